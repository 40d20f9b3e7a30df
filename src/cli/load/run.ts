import type { Subscriber } from "../../core/subscriber.js";
import { coordinate } from "../../load/coordinator.js";
import { localCrew } from "../../load/local-crew.js";
import { mostShares } from "../../load/plan.js";
import { type Result, faultOf, resultOf } from "../../load/result.js";
import { settingsText, tablesOf, verdictText } from "../../load/tables.js";
import { type ReadOptions, readSubscribers } from "../../subscribers/read.js";
import { badUsage } from "../arguments.js";
import { reportFailure } from "../failure.js";
import { type Interrupted, onStopSignal } from "../interrupt.js";
import { print, table, warn } from "../output.js";
import { type LoadFlags, plannerOf } from "./flags.js";
import { Progress } from "./progress.js";

/** However short --timeout is, a busy worker gets this long to speak. */
const LEAST_SILENCE_MS = 5000;

export async function readFleet(flags: ReadOptions & { subscribers?: string }): Promise<Subscriber[]> {
  if (flags.subscribers === undefined)
    throw badUsage(
      "load needs --subscribers",
      "simstrap subscribers generate makes a file for the lab and for load.",
    );
  const { subscribers, warnings } = await readSubscribers(flags.subscribers, flags);
  warnings.forEach(warn);
  return subscribers;
}

function linesOf(result: Result): string[] {
  const { bsf, naf } = result.settings;
  return [
    `Load on ${bsf}${naf === undefined ? "" : ` and ${naf}`}`,
    settingsText(result),
    ...tablesOf(result).flatMap(({ head, rows }) => ["", ...table([head, ...rows])]),
    "",
    ...result.notices.map(({ message }) => message),
    `${verdictText(result)}.`,
  ];
}

export async function runLoad(flags: LoadFlags): Promise<void> {
  const planFor = await plannerOf(flags);
  const subscribers = await readFleet(flags);
  const wanted = flags.workers ?? 1;
  const plan = planFor(wanted);
  const size = Math.min(wanted, mostShares(plan, subscribers.length));
  if (size < wanted) warn(`there are cards, concurrency or visits for only ${size} of the ${wanted} workers`);
  const crew = localCrew(plan, subscribers, size);

  const stop = new AbortController();
  const stopListening = onStopSignal((interruption) => stop.abort(interruption));
  const progress = process.stderr.isTTY ? new Progress(plan, process.stderr) : undefined;
  const run = await coordinate(crew, {
    silenceMs: Math.max(plan.timeoutMs, LEAST_SILENCE_MS),
    stop: stop.signal,
    onProgress: (soFar) => progress?.show(soFar),
  }).finally(() => (stopListening(), progress?.clear()));

  const interruption = stop.signal.reason as Interrupted | undefined;
  const fault = faultOf(run, stop.signal.aborted);
  if (!run.startedAt) throw interruption ?? fault ?? new Error("the run did not start");
  const result = resultOf(run, plan, subscribers.length, flags, stop.signal.aborted);
  const error = fault && { code: fault.code, message: fault.message, hint: fault.hint ?? null };
  print(flags, { ...result, error }, linesOf(result));
  // With --json, the one document is out already, so this goes to standard error.
  const status = fault ? reportFailure(fault, false) : result.passed ? 0 : 1;
  process.exitCode = interruption?.exitStatus ?? status;
}
