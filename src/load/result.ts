// Checks a finished run against its thresholds. A Result is the JSON that the command prints.
import { RefusedError, type SimstrapError, UnreachableError } from "../core/errors.js";
import { option } from "../core/option-names.js";
import type { Run, WorkerState } from "./coordinator.js";
import type { LatencyMs } from "./latencies.js";
import type { Plan } from "./plan.js";
import type { Cause, Measure } from "./tally.js";
import type { Point } from "./timeline.js";

export interface Thresholds {
  /** A number of visits, or with `percent`, a percentage of them. */
  readonly maxFailed: { readonly limit: number; readonly percent: boolean };
  readonly minRate?: number;
  readonly maxP50?: number;
  readonly maxP95?: number;
  readonly maxP99?: number;
}

export interface Figures {
  readonly completed: number;
  readonly failed: number;
  readonly perSecond: number;
  readonly latencyMs: LatencyMs | null;
}

interface Check {
  readonly name: string;
  readonly limit: number;
  readonly value: number | null;
  readonly unit: "" | "%" | "/s" | "ms";
  readonly passed: boolean;
}

interface Notice {
  readonly code: "generator-bottleneck" | "too-few-cards" | "concurrency-limit" | "handset-warning";
  readonly message: string;
}

export interface Result extends Figures {
  readonly passed: boolean;
  readonly interrupted: boolean;
  readonly unfinished: number;
  readonly started?: Date;
  readonly seconds: number;
  readonly settings: Pick<Plan, "bsf" | "naf" | "count" | "concurrency" | "rate"> & {
    readonly duration?: number;
    readonly rampUp: number;
    readonly connections: "keep" | "fresh";
    readonly subscribers: number;
  };
  readonly modes: { readonly GBA_U: number; readonly GBA_ME: number };
  readonly resynchronised: number;
  readonly bootstrap?: Figures;
  readonly naf?: Figures;
  readonly errors: readonly Cause[];
  readonly thresholds: readonly Check[];
  readonly notices: readonly Notice[];
  readonly workers: readonly (Pick<WorkerState, "name" | "state" | "reason" | "completed" | "failed"> & {
    readonly busy: number;
  })[];
  readonly timeline: readonly Point[];
  /** Its histogram of latencies in microseconds, in HdrHistogram's encoding. */
  readonly histogram?: string;
}

const rounded = (value: number): number => Math.round(value * 1000) / 1000;

function figuresOf({ completed, failed, latencies }: Measure, elapsedMs: number): Figures {
  return {
    completed,
    failed,
    perSecond: rounded((completed * 1000) / (elapsedMs || 1)),
    latencyMs: latencies.summary(),
  };
}

function checksOf({ completed, failed, perSecond, latencyMs }: Figures, thresholds: Thresholds): Check[] {
  const { maxFailed, minRate, maxP50, maxP95, maxP99 } = thresholds;
  const failures = maxFailed.percent ? (100 * failed) / (completed + failed || 1) : failed;
  const rows = [
    ["max-failed", maxFailed.limit, failures, maxFailed.percent ? "%" : ""],
    ["min-rate", minRate, perSecond, "/s"],
    ["max-p50", maxP50, latencyMs?.p50, "ms"],
    ["max-p95", maxP95, latencyMs?.p95, "ms"],
    ["max-p99", maxP99, latencyMs?.p99, "ms"],
  ] as const;
  return rows.flatMap(([name, limit, value, unit]) => {
    if (limit === undefined) return [];
    const passed = value !== undefined && (name === "min-rate" ? value >= limit : value <= limit);
    return [{ name, limit, value: value === undefined ? null : rounded(value), unit, passed }];
  });
}

function noticesOf({ workers, tally }: Run, { concurrency, rate }: Plan, cards: number): Notice[] {
  const notices: Notice[] = [];
  // Saturation at the very start is ignored: every process is busy while its code is compiled.
  const saturated = workers.filter(
    ({ saturatedMs, elapsedMs }) => saturatedMs > Math.max(600, elapsedMs / 5),
  );
  if (saturated.length > 0) {
    const share = Math.round(
      100 * Math.max(...saturated.map((worker) => worker.saturatedMs / worker.elapsedMs)),
    );
    notices.push({
      code: "generator-bottleneck",
      message: `The generator was the bottleneck: a worker had no time to spare for ${share}% of the run. The server may be quicker than these figures. Add ${option("workers")}, or machines.`,
    });
  }
  const { delayed } = tally.counters;
  const waited = `${delayed} visits started late, and their wait is in the latency`;
  if (cards < concurrency && (rate === undefined || delayed > 0)) {
    const effect = rate === undefined ? `the concurrency was ${cards}, not ${concurrency}` : waited;
    notices.push({
      code: "too-few-cards",
      message: `Every card was in use, so ${effect}. A card is in one bootstrap at a time: give more subscribers.`,
    });
  } else if (delayed > 0) {
    notices.push({
      code: "concurrency-limit",
      message: `The limit of ${option("concurrency")} ${concurrency} was reached, so ${waited}.`,
    });
  }
  for (const [text, count] of tally.warnings)
    notices.push({ code: "handset-warning", message: `Handsets warned (${count}): ${text}` });
  return notices;
}

/** The error that makes the run's figures invalid, whatever its thresholds say. */
export function faultOf({ workers, tally }: Run, interrupted: boolean): SimstrapError | undefined {
  const lost = workers.filter(({ state }) => state === "lost");
  if (lost.length > 0) {
    const reasons = lost.map(({ name, reason }) => `${name}: ${reason}`).join("; ");
    return new UnreachableError(
      "worker-lost",
      `${lost.length} of ${workers.length} workers did not finish (${reasons})`,
      {
        hint: "The figures hold only what a worker reported before it was lost.",
      },
    );
  }
  if (tally.visit.completed > 0 || interrupted) return undefined;
  const causes = [...tally.causes.values()]
    .filter(({ step }) => step !== "start")
    .sort((a, b) => b.count - a.count);
  if (causes.length === 0)
    return new RefusedError("nothing-completed", "the run ended before any visit started");
  const [{ message, hint }] = causes;
  const silent = causes.every((cause) =>
    ["unreachable", "timeout", "connection-closed", "bsf-unavailable"].includes(cause.code),
  );
  const text = `no visit succeeded: ${message}`;
  return silent
    ? new UnreachableError("unreachable", text, { hint })
    : new RefusedError("nothing-completed", text, { hint });
}

export function resultOf(
  run: Run,
  plan: Plan,
  subscribers: number,
  thresholds: Thresholds,
  interrupted: boolean,
): Result {
  const { tally, elapsedMs } = run;
  const { bsf, naf, count, concurrency, rate, durationMs, rampUpMs, fresh } = plan;
  const { gbaU, gbaMe, resynchronised, unfinished } = tally.counters;
  const figures = figuresOf(tally.visit, elapsedMs);
  const checks = checksOf(figures, thresholds);
  return {
    ...figures,
    passed: !interrupted && !faultOf(run, interrupted) && checks.every(({ passed }) => passed),
    interrupted,
    unfinished,
    started: run.startedAt,
    seconds: rounded(elapsedMs / 1000),
    settings: {
      bsf,
      naf,
      duration: durationMs && durationMs / 1000,
      count,
      concurrency,
      rate,
      rampUp: rampUpMs / 1000,
      connections: fresh ? "fresh" : "keep",
      subscribers,
    },
    modes: { GBA_U: gbaU, GBA_ME: gbaMe },
    resynchronised,
    ...(naf === undefined
      ? {}
      : { bootstrap: figuresOf(tally.bootstrap, elapsedMs), naf: figuresOf(tally.naf, elapsedMs) }),
    errors: [...tally.causes.values()].sort((a, b) => b.count - a.count),
    thresholds: checks,
    notices: noticesOf(run, plan, subscribers),
    workers: run.workers.map(({ name, state, reason, completed, failed, busyMs, elapsedMs: ms }) => {
      return { name, state, reason, completed, failed, busy: rounded(busyMs / (ms || 1)) };
    }),
    timeline: run.timeline.points(elapsedMs),
    histogram: tally.visit.latencies.encode()?.histogram,
  };
}
