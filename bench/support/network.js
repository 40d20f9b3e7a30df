// The real `simstrap lab` and `simstrap load`, on loopback, each on a core of its own.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "#test/support/process.js";
import { SIMSTRAP, background } from "#test/support/served.js";
import { outputOf, pinned, program } from "./programs.js";

/** Requests under way at once, for simstrap and for every reference. */
export const CONCURRENCY = 128;
/** No run of the load generator is longer. */
const MOST_SECONDS = 1800;

/** Resolves to the path of a new subscriber file. */
export async function fleetFile(count) {
  const path = join(scratch(), "fleet.csv");
  await outputOf([...SIMSTRAP, "subscribers", "generate", "--count", String(count), "--out", path]);
  return path;
}

async function server(t, words) {
  const running = background(t, [...pinned("server"), ...words]);
  const [line] = await running.prints(/^\{.*\n/);
  return { ...JSON.parse(line), pid: running.child.pid };
}

/** Resolves to its `url`. */
export const bareServer = (t, ...words) => server(t, program("bare-server.js", ...words));

/** Resolves to the fields of the ready line, with `pid` and `subscribers`. With no `store`, it has the default, LMDB. */
export async function lab(t, { subscribers, store, config = {} }) {
  const dir = scratch();
  writeFileSync(join(dir, "lab.yaml"), JSON.stringify(config));
  const flags = ["--json", "--port", "0", "--dir", dir, "--config", join(dir, "lab.yaml")];
  if (subscribers) flags.push("--subscribers", subscribers);
  if (store) flags.push("--store", store);
  return { subscribers, ...(await server(t, [...SIMSTRAP, "lab", ...flags])) };
}

/** Starts `count` bootstraps. `result` is the command's JSON, and rejects unless all were GBA_U and succeeded at once. */
export function load(t, { bsf, subscribers }, count) {
  const bounds = ["--count", count, "--duration", MOST_SECONDS, "--concurrency", CONCURRENCY];
  const flags = ["--json", "--bsf", bsf, "--subscribers", subscribers, ...bounds];
  const running = background(t, [...pinned("client"), ...SIMSTRAP, "load", ...flags]);
  const result = running.ended.then((status) => {
    const printed = JSON.parse(running.stdout() || "{}");
    if (status === 0 && printed.modes.GBA_U === count && printed.resynchronised === 0) return printed;
    const cause = printed.error?.message ?? printed.errors?.[0]?.message ?? running.stderr();
    throw new Error(
      `${printed.completed ?? 0} of ${count} bootstraps succeeded, ${printed.resynchronised} after a resynchronisation: ${cause}`,
    );
  });
  return { pid: running.child.pid, result };
}

/** Bootstraps a second, over the whole seconds that began after the first `warmUp` bootstraps. */
export async function bootstrapRate(t, target, { warmUp, measured }) {
  const { timeline } = await load(t, target, warmUp + measured).result;
  let [before, completed, seconds] = [0, 0, 0];
  for (const point of timeline) {
    if (before >= warmUp) [completed, seconds] = [completed + point.completed, seconds + point.seconds];
    before += point.completed;
  }
  if (seconds === 0) throw new Error("the run was over before its warm-up");
  return completed / seconds;
}
