// Installs what is missing and builds, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const root = new URL("..", import.meta.url);

function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { cwd: root, stdio: ["ignore", 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(new URL(`node_modules/${name}/package.json`, root)),
);

// `npm ci` builds too, through the "prepare" script.
npm(installed ? "run --silent build" : "ci --include=dev");
