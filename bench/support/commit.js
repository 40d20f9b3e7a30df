// Builds another commit in the user's cache folder, where later runs find it again.
import { spawnSync } from "node:child_process";
import { hash } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "simstrap-bench");

function run(program, args, options) {
  const { status, error, stdout } = spawnSync(program, args, {
    cwd: ROOT,
    stdio: ["pipe", "pipe", 2],
    maxBuffer: Infinity,
    ...options,
  });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${error?.message ?? stdout}`);
  return stdout;
}

/** The full hash of a commit, branch or tag. */
function hashOf(name) {
  try {
    const args = ["rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`];
    return String(run("git", args)).trim();
  } catch (cause) {
    throw new Error(`git finds no commit ${JSON.stringify(name)} in this clone`, { cause });
  }
}

/** Whether our node_modules has each package of the commit's lock file, in the same version. */
function canSharePackages(commit) {
  const { packages } = JSON.parse(run("git", ["show", `${commit}:package-lock.json`]));
  return Object.entries(packages).every(([path, { version, optional }]) => {
    if (path === "") return true;
    const manifest = join(ROOT, path, "package.json");
    return fs.existsSync(manifest) ? JSON.parse(fs.readFileSync(manifest)).version === version : optional;
  });
}

function build(commit, folder, sharedPackages) {
  run("tar", ["-x"], { cwd: folder, input: run("git", ["archive", commit]) });
  if (sharedPackages) fs.symlinkSync(sharedPackages, join(folder, "node_modules"));
  else run("npm", ["ci", "--include=dev"], { cwd: folder });
  run("npm", ["run", "--silent", "build"], { cwd: folder });
}

/** Returns the commit's hash, and the folder of its build. */
export function buildCommit(name) {
  const commit = hashOf(name);
  const sharedPackages = canSharePackages(commit) && fs.realpathSync(join(ROOT, "node_modules"));
  // Bytecode and native packages fit only the Node that built them.
  const setting = hash("sha256", [process.version, process.platform, process.arch, sharedPackages].join());
  const folder = join(CACHE, `${commit}-${setting.slice(0, 8)}`);
  if (fs.existsSync(folder)) return { commit, folder };

  console.error(`Building ${commit.slice(0, 7)} in ${folder}`);
  fs.mkdirSync(CACHE, { recursive: true });
  // The folder gets its name only once the build is whole, so that an interrupted one is never used.
  const unfinished = fs.mkdtempSync(`${folder}.`);
  try {
    build(commit, unfinished, sharedPackages);
    if (!fs.existsSync(folder)) fs.renameSync(unfinished, folder);
  } finally {
    fs.rmSync(unfinished, { recursive: true, force: true });
  }
  return { commit, folder };
}
