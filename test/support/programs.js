// Runs users' programs, all in one process, as if simstrap and Express were installed beside them.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT, runnable } from "./compiler.js";
import { run, scratch } from "./process.js";

const RUNNER = fileURLToPath(new URL("program-runner.js", import.meta.url));

/** `sources` are by name. The result's `failures` has the error of each program that failed, under its name. */
export async function runPrograms(sources) {
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/simstrap"));
  symlinkSync(join(ROOT, "node_modules/express"), join(cwd, "node_modules/express"));
  const files = Object.entries(sources).map(([name, source], i) => {
    // The runner watches TCP only, and a real card is reached in other ways.
    if (/openCard\(\s*["'`](pcsc|at):/i.test(source)) throw new Error(`${name} would open a real card`);
    const path = join(cwd, `program-${i}.mjs`);
    writeFileSync(path, runnable(source));
    return [name, path];
  });
  const env = { PCSCLITE_CSOCK_NAME: join(cwd, "no-pcscd") };
  const { status, stdout, stderr } = await run(process.execPath, [RUNNER, JSON.stringify(files)], {
    cwd,
    env,
  });
  const report = /^failures: (.*)$/m.exec(stderr)?.[1];
  return { status, output: stdout + stderr, failures: report && JSON.parse(report) };
}
