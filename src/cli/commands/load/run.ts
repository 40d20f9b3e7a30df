import { accessSync, constants } from "node:fs";
import { dirname } from "node:path";
import { writeFailure, writeFileAtomic } from "../../../io/atomic-file.js";
import { coordinate } from "../../../load/coordinator.js";
import type { WorkerPool } from "../../../load/worker-pool.js";
import { localPool } from "../../../load/local-pool.js";
import { pageOf } from "../../../load/page.js";
import { type Plan, maxShares } from "../../../load/plan.js";
import { type Result, faultOf, resultOf } from "../../../load/result.js";
import { settingsText, tablesOf, titleText, verdictText } from "../../../load/tables.js";
import { badUsage } from "../../flags/values.js";
import { reportFailure } from "../../runtime/failure.js";
import { type Interrupted, onStopSignal } from "../../runtime/interrupt.js";
import { print, table, warn } from "../../runtime/output.js";
import { type LoadFlags, plannerOf } from "./flags.js";
import { readFleet, redisQueueOf } from "./inputs.js";
import { Progress } from "./progress.js";

/** A worker may be silent for at least this long before it counts as lost, even with a short --timeout. */
const MIN_SILENCE_MS = 10_000;

function linesOf(result: Result): string[] {
  return [
    titleText(result),
    settingsText(result),
    ...tablesOf(result).flatMap(({ head, rows }) => ["", ...table([head, ...rows])]),
    "",
    ...result.notices.map(({ message }) => message),
    `${verdictText(result)}.`,
  ];
}

/** Checks the report's path first, so that a long run is not wasted. */
function checkPagePath(path: string): void {
  if (!/\.html?$/i.test(path)) throw badUsage("--html takes a name that ends in .html");
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw writeFailure(path, error);
  }
}

async function preparePool(flags: LoadFlags): Promise<{ pool: WorkerPool; plan: Plan; cards: number }> {
  const planFor = await plannerOf(flags);
  if (flags.html !== undefined) checkPagePath(flags.html);
  if (flags.queue !== undefined && flags.redis === undefined) throw badUsage("--queue needs --redis");
  const redisQueue = flags.redis === undefined ? undefined : await redisQueueOf(flags.redis, flags);
  const subscribers = await readFleet(flags);
  const cards = subscribers.length;
  const divide = (workers: number): { plan: Plan; size: number } => {
    const plan = planFor(workers);
    const size = Math.min(workers, maxShares(plan, cards));
    if (size < workers)
      warn(`there are cards, concurrency or visits for only ${size} of the ${workers} workers`);
    return { plan, size };
  };
  if (!redisQueue) {
    const { plan, size } = divide(flags.workers ?? 1);
    return { pool: localPool(plan, subscribers, size), plan, cards };
  }
  const { redisPool } = await import("../../../load/redis/pool.js");
  return { ...(await redisPool(redisQueue, flags.workers, subscribers, divide)), cards };
}

export async function runLoad(flags: LoadFlags): Promise<void> {
  const { pool, plan, cards } = await preparePool(flags);
  const stop = new AbortController();
  const stopListening = onStopSignal((interruption) => stop.abort(interruption));
  const progress = process.stderr.isTTY ? new Progress(plan, process.stderr) : undefined;
  const run = await coordinate(pool, {
    silenceMs: Math.max(plan.timeoutMs, MIN_SILENCE_MS),
    stop: stop.signal,
    onProgress: (soFar) => progress?.show(soFar),
  }).finally(() => (stopListening(), progress?.clear()));

  const interruption = stop.signal.reason as Interrupted | undefined;
  const fault = faultOf(run, stop.signal.aborted);
  if (!run.startedAt) throw interruption ?? fault ?? new Error("the run did not start");
  const result = resultOf(run, plan, cards, flags, stop.signal.aborted);
  const error = fault && { code: fault.code, message: fault.message, hint: fault.hint ?? null };
  print(flags, { ...result, error }, linesOf(result));
  // With --json the result is already printed, so these failures go to standard error.
  let status = fault ? reportFailure(fault, false) : result.passed ? 0 : 1;
  try {
    if (flags.html !== undefined) writeFileAtomic(flags.html, pageOf(result), { mode: 0o644 });
  } catch (unwritten) {
    status = reportFailure(unwritten, false);
  }
  process.exitCode = interruption?.exitStatus ?? status;
}
