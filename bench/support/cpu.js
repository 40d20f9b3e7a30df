// CPU time in microseconds: user and system, over all threads.
import { readFileSync, readdirSync } from "node:fs";
import { programPath } from "./programs.js";

/** Of a process that is running, on Linux. Unlike `stat`, `schedstat` is not rounded to 10 ms. */
export function cpuTimeOf(pid) {
  const threads = `/proc/${pid}/task`;
  const nanoseconds = (thread) => parseInt(readFileSync(`${threads}/${thread}/schedstat`, "utf8"));
  return readdirSync(threads).reduce((sum, thread) => sum + nanoseconds(thread), 0) / 1000;
}

/** Makes the words of a Node program print its CPU time as it ends. `reportedCpuTime` reads that. */
export const reportingCpuTime = ([node, ...args]) => [
  node,
  "--require",
  programPath("cpu-time.cjs"),
  ...args,
];

export const reportedCpuTime = (stderr) => Number(/^CPU time: (\d+)$/m.exec(stderr)[1]);
