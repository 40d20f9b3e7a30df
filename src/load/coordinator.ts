// Starts a pool's workers together, adds up their reports, and detects workers that stop reporting.
import type { WorkerPool, Message } from "./worker-pool.js";
import type { Report } from "./recorder.js";
import { Tally } from "./tally.js";
import { Timeline } from "./timeline.js";

const WATCH_MS = 250;
/** Above this utilisation, the event loop itself adds to the measured latencies. */
const SATURATED = 0.9;
/** Errors of address, trust or protocol, which a retry cannot fix. */
const PERMANENT_ERRORS = ["unreachable", "bad-certificate", "tls-failed", "bad-http", "no-aka"];

export interface WorkerState {
  name: string;
  state: "waiting" | "ready" | "done" | "lost";
  reason?: string;
  completed: number;
  failed: number;
  elapsedMs: number;
  busyMs: number;
  saturatedMs: number;
  silentMs: number;
}

export interface Run {
  readonly tally: Tally;
  readonly timeline: Timeline;
  readonly workers: readonly WorkerState[];
  /** Absent if the workers never all became ready. */
  startedAt?: Date;
  elapsedMs: number;
}

export interface RunOptions {
  /** A worker that sends no message for this long counts as lost. */
  readonly silenceMs: number;
  readonly stop: AbortSignal;
  readonly onProgress?: (run: Run) => void;
}

/** True if no bootstrap has succeeded and every failure is permanent. */
function cannotSucceed({ counters, causes }: Tally): boolean {
  if (counters.gbaU + counters.gbaMe > 0 || causes.size === 0) return false;
  return [...causes.values()].every(({ code }) => PERMANENT_ERRORS.includes(code));
}

function addReport(run: Run, worker: WorkerState, { tick, elapsedMs, busy, tally }: Report): void {
  run.tally.add(tally);
  run.timeline.add(tick, tally.visit);
  run.elapsedMs = Math.max(run.elapsedMs, elapsedMs);
  const span = elapsedMs - worker.elapsedMs;
  worker.completed += tally.visit.completed;
  worker.failed += tally.visit.failed;
  worker.elapsedMs = elapsedMs;
  worker.busyMs += busy * span;
  if (busy > SATURATED) worker.saturatedMs += span;
}

const hasEnded = ({ state }: WorkerState): boolean => state === "done" || state === "lost";

/** A lost worker's share is never reassigned, since that worker may still be using its cards. */
export async function coordinate(
  pool: WorkerPool,
  { silenceMs, stop, onProgress }: RunOptions,
): Promise<Run> {
  const workers = Array.from({ length: pool.size }, (_, index): WorkerState => {
    const zeros = { completed: 0, failed: 0, elapsedMs: 0, busyMs: 0, saturatedMs: 0, silentMs: 0 };
    return { name: `share ${index + 1}`, state: "waiting", ...zeros };
  });
  const run: Run = { tally: new Tally(), timeline: new Timeline(), workers, elapsedMs: 0 };
  let finish!: () => void;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  const halt = (): void => (run.startedAt ? pool.command("stop") : finish());

  const onMessage = (index: number, message: Message): void => {
    const worker = workers[index];
    if (hasEnded(worker)) return;
    worker.silentMs = 0;
    if (message.type === "report") {
      addReport(run, worker, message);
      if (cannotSucceed(run.tally)) halt();
      return;
    }
    worker.state = message.type;
    if (message.type === "ready") worker.name = message.name;
    if (message.type === "lost") worker.reason = message.reason;
    if (run.startedAt ? workers.every(hasEnded) : hasEnded(worker)) return finish();
    if (run.startedAt || stop.aborted || !workers.every(({ state }) => state === "ready")) return;
    run.startedAt = new Date();
    pool.command("start");
  };

  // Silence is counted in timer ticks, so that a pause of this process is not blamed on a worker.
  const watch = setInterval(() => {
    workers.forEach((worker, index) => {
      if (worker.state === "ready" && !run.startedAt) return;
      if ((worker.silentMs += WATCH_MS) <= silenceMs) return;
      const what = worker.state === "waiting" ? "no worker took it up" : "it said nothing";
      onMessage(index, { type: "lost", reason: `${what} for ${silenceMs / 1000} s` });
    });
    if (run.startedAt) onProgress?.(run);
  }, WATCH_MS);
  stop.addEventListener("abort", halt);
  try {
    await pool.assign(onMessage);
    if (!stop.aborted || run.startedAt) await finished;
    return run;
  } finally {
    stop.removeEventListener("abort", halt);
    clearInterval(watch);
    await pool.close();
  }
}
