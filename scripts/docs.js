// Runs every generator of the manual. A generator is a script of this folder that takes --check, with which it fails
// on a stale page and writes nothing. That flag is passed on.
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const SELF = fileURLToPath(import.meta.url);
const generators = readdirSync(dirname(SELF))
  .map((name) => join(dirname(SELF), name))
  .filter(
    (path) => path.endsWith(".js") && path !== SELF && readFileSync(path, "utf8").includes('"--check"'),
  );

for (const generator of generators) {
  const { status } = spawnSync(process.execPath, [generator, ...process.argv.slice(2)], { stdio: "inherit" });
  if (status !== 0) process.exitCode = 1;
}
