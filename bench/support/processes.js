// Whole processes, timed from their start to their end.
import { reportedCpuTime, reportingCpuTime } from "./cpu.js";
import { succeed } from "./programs.js";

/** Runs a Node program once. The sample is in milliseconds. */
export async function timedProcess(words, env) {
  const start = performance.now();
  const { stderr } = await succeed(reportingCpuTime(words), { env });
  return { value: performance.now() - start, cpu: { process: reportedCpuTime(stderr) } };
}
