// Installs what is missing and builds, so that `npm start`, `npm test` and `npm pack` work on a fresh clone.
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

// `npm ci` builds too, since this is also the "prepare" script. It must not inherit the flags of the npm that called us.
const isInstalling = process.env.npm_command === "ci";
npm(installed || isInstalling ? "run --silent build" : "ci --include=dev --no-dry-run --no-global");
