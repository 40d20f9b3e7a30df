// Other programs, and the cores that they run on.
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { run } from "#test/support/process.js";

/** What a row needs is not on this machine, so it has no figure. */
export class Missing extends Error {}

export const isInstalled = (program) =>
  process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));

export function need(...programs) {
  const absent = programs.filter((program) => !isInstalled(program));
  if (absent.length > 0) throw new Missing(`it needs ${absent.join(", ")}`);
}

export const programPath = (name) => fileURLToPath(new URL(`../programs/${name}`, import.meta.url));

/** The words that run one of bench/programs. */
export const program = (name, ...args) => [process.execPath, programPath(name), ...args.map(String)];

function statusField(pid, name) {
  if (process.platform !== "linux") throw new Missing("it needs Linux");
  return new RegExp(`^${name}:\\s*(\\S+)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1];
}

/** The words that hold a program, with all its threads, to the client's core or to the server's. */
export function pinned(side) {
  need("taskset");
  const cores = statusField("self", "Cpus_allowed_list").split(/[,-]/);
  if (cores.length < 2) throw new Missing("it needs two cores");
  return ["taskset", "--cpu-list", side === "client" ? cores[0] : cores.at(-1)];
}

/** `field` is VmRSS for the resident size now, or VmHWM for its peak. Undefined once the process has ended. */
export function megabytesOf(pid, field) {
  try {
    const kibibytes = statusField(pid, field);
    return kibibytes && (kibibytes * 1024) / 1e6;
  } catch (error) {
    if (error.code === "ENOENT" || error.code === "ESRCH") return undefined;
    throw error;
  }
}

/** Runs a program that must succeed, and resolves to its `stdout` and `stderr`. */
export async function succeed([name, ...args], options) {
  const { status, signal, stdout, stderr } = await run(name, args, options);
  if (status === 0) return { stdout, stderr };
  throw new Error(`${[name, ...args].join(" ")} ended with ${signal ?? status}: ${stderr}`);
}

export const outputOf = async (words, options) => (await succeed(words, options)).stdout;
