// The real `simstrap lab` and `simstrap load`, on loopback, each on a core of its own.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "#test/support/process.js";
import { background } from "#test/support/served.js";
import { cpuTimeOf, reportedCpuTime, reportingCpuTime } from "./cpu.js";
import { outputOf, pinned, program } from "./programs.js";
import { SIMSTRAP } from "./subject.js";

/** Requests under way at once, for simstrap and for every reference. */
export const CONCURRENCY = 128;
/** No run of the load generator is longer. */
const MAX_SECONDS = 1800;

/** Resolves to the path of a new subscriber file. */
export async function fleetFile(count) {
  const path = join(scratch(), "fleet.csv");
  await outputOf([...SIMSTRAP, "subscribers", "generate", "--count", String(count), "--out", path]);
  return path;
}

async function server(t, words, anyCore = false) {
  const running = background(t, anyCore ? words : [...pinned("server"), ...words]);
  const [line] = await running.prints(/^\{.*\n/);
  return { ...JSON.parse(line), pid: running.child.pid };
}

/** Resolves to its `url`. */
export const bareServer = (t, ...words) => server(t, program("bare-server.js", ...words));

/** Resolves to the fields of the ready line, with `pid` and `subscribers`. With no `store`, it has the default, LMDB. */
export async function lab(t, { subscribers, store, config = {}, anyCore }) {
  const dir = scratch();
  writeFileSync(join(dir, "lab.yaml"), JSON.stringify(config));
  const flags = ["--json", "--port", "0", "--dir", dir, "--config", join(dir, "lab.yaml")];
  if (subscribers) flags.push("--subscribers", subscribers);
  if (store) flags.push("--store", store);
  return { subscribers, ...(await server(t, [...SIMSTRAP, "lab", ...flags], anyCore)) };
}

/**
 * Starts `count` bootstraps. `result` is the command's JSON, with the `cpu` of one bootstrap over the whole run.
 * It rejects unless all were GBA_U and succeeded at once.
 */
export function load(t, { bsf, subscribers, pid }, count) {
  const bounds = ["--count", count, "--duration", MAX_SECONDS, "--concurrency", CONCURRENCY];
  const flags = ["--json", "--bsf", bsf, "--subscribers", subscribers, ...bounds];
  const labBefore = cpuTimeOf(pid);
  const running = background(t, [...pinned("client"), ...reportingCpuTime(SIMSTRAP), "load", ...flags]);
  const result = running.ended.then((status) => {
    const printed = JSON.parse(running.stdout() || "{}");
    if (status === 0 && printed.modes.GBA_U === count && printed.resynchronised === 0) {
      const generator = reportedCpuTime(running.stderr()) / count;
      return { ...printed, cpu: { generator, lab: (cpuTimeOf(pid) - labBefore) / count } };
    }
    const cause = printed.error?.message ?? printed.errors?.[0]?.message ?? running.stderr();
    throw new Error(
      `${printed.completed ?? 0} of ${count} bootstraps succeeded, ${printed.resynchronised} after a resynchronisation: ${cause}`,
    );
  });
  return { pid: running.child.pid, result };
}

/** A sample of bootstraps a second, over the whole seconds that began after the first `warmUp` bootstraps. */
export async function bootstrapRate(t, target, { warmUp, measured }) {
  const { timeline, cpu } = await load(t, target, warmUp + measured).result;
  let [before, completed, seconds] = [0, 0, 0];
  for (const point of timeline) {
    if (before >= warmUp) [completed, seconds] = [completed + point.completed, seconds + point.seconds];
    before += point.completed;
  }
  if (seconds === 0) throw new Error("the run was over before its warm-up");
  return { value: completed / seconds, cpu };
}
