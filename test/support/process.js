import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const BIN = fileURLToPath(new URL("../../bin/simstrap.js", import.meta.url));

const scratchRoot = mkdtempSync(join(tmpdir(), "simstrap-test-"));
process.on("exit", () => rmSync(scratchRoot, { recursive: true, force: true }));

/** A new empty folder, removed when the test file ends. */
export const scratch = () => mkdtempSync(join(scratchRoot, "d"));

/** The environment without the user's own SIMSTRAP_ settings and proxies, and with a home of its own. */
export function cleanEnv(extra = {}) {
  const kept = Object.entries(process.env).filter(([name]) => !/^SIMSTRAP_|_proxy$/i.test(name));
  return { ...Object.fromEntries(kept), SIMSTRAP_HOME: scratch(), ...extra };
}

/** Runs a program to its end. One that is missing fails the test. */
export function run(program, args, { input = "", env, cwd, timeout = 120_000 } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { env: cleanEnv(env), cwd, timeout, killSignal: "SIGKILL" });
    const [out, err] = [[], []];
    child.stdout.on("data", (chunk) => out.push(chunk));
    child.stderr.on("data", (chunk) => err.push(chunk));
    child.stdin.on("error", () => {}).end(input);
    child.on("error", reject);
    child.on("close", (status, signal) => {
      const [stdout, stderr] = [out, err].map((chunks) => Buffer.concat(chunks).toString());
      resolve({ status, signal, stdout, stderr });
    });
  });
}

/** Runs the command line. With --json, the result's `json` is the first document that it printed. */
export async function simstrap(args, options) {
  const result = await run(process.execPath, [BIN, ...args], options);
  const printedJson = args.includes("--json") && result.stdout.startsWith("{");
  return { ...result, json: printedJson ? JSON.parse(result.stdout.split("\n")[0]) : undefined };
}
