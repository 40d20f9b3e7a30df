// A result in words and tables, which the terminal and the HTML page both show.
import type { Figures, Result } from "./result.js";

export interface Table {
  readonly title: string;
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** Formats a number: as an integer from 100 up, and with three significant digits below that. */
export function figure(value: number | null | undefined): string {
  if (value === null || value === undefined) return "-";
  return (value >= 100 ? Math.round(value) : Number(value.toPrecision(3))).toLocaleString("en-US");
}

export function titleText({ settings: { bsf, naf } }: Result): string {
  return `Load on ${bsf}${naf === undefined ? "" : ` and ${naf}`}`;
}

export function settingsText({ settings, seconds }: Result): string {
  const { rate, concurrency, rampUp, connections, subscribers } = settings;
  return [
    `${figure(seconds)} s`,
    rate === undefined ? `concurrency ${concurrency}` : `${figure(rate)} a second planned`,
    ...(rampUp > 0 ? [`ramp-up ${rampUp} s`] : []),
    `${figure(subscribers)} ${subscribers === 1 ? "card" : "cards"}`,
    `${connections === "keep" ? "kept" : "fresh"} connections`,
  ].join(", ");
}

export function verdictText({ passed, interrupted, unfinished, thresholds, workers }: Result): string {
  if (interrupted) return `Interrupted, with ${figure(unfinished)} unfinished`;
  if (passed) return "Passed";
  if (workers.some(({ state }) => state === "lost")) return "Failed: a worker was lost";
  const broken = thresholds.filter((check) => !check.passed).map(({ name }) => `--${name}`);
  return `Failed: ${broken.join(", ") || "no visit succeeded"}`;
}

function figuresRow(name: string, { completed, failed, perSecond, latencyMs: ms }: Figures): string[] {
  return [name, ...[completed, failed, perSecond, ms?.p50, ms?.p95, ms?.p99, ms?.max].map(figure)];
}

export function tablesOf(result: Result): Table[] {
  const { bootstrap, naf, errors, thresholds, workers, modes, resynchronised } = result;
  const tables: Table[] = [
    {
      title: "Figures",
      head: ["", "Completed", "Failed", "Per second", "p50 ms", "p95 ms", "p99 ms", "Max ms"],
      rows:
        bootstrap && naf
          ? [
              figuresRow("Visits", result),
              figuresRow("Bootstraps", bootstrap),
              figuresRow("NAF requests", naf),
            ]
          : [figuresRow("Bootstraps", result)],
    },
    {
      title: "Bootstraps",
      head: ["GBA_U", "GBA_ME", "Resynchronised"],
      rows:
        modes.GBA_ME + resynchronised > 0 ? [[modes.GBA_U, modes.GBA_ME, resynchronised].map(figure)] : [],
    },
    {
      title: "Errors",
      head: ["Errors", "Step", "Cause", "First message"],
      rows: errors.map(({ count, step, code, status, message }) => [
        figure(count),
        step,
        status ? `${code} (${status})` : code,
        message,
      ]),
    },
    {
      title: "Thresholds",
      head: ["Threshold", "Limit", "Measured", "Verdict"],
      rows: thresholds.map(({ name, limit, value, unit, passed }) => [
        `--${name}`,
        ...[limit, value].map((number) => `${figure(number)} ${unit}`.trim()),
        passed ? "met" : "NOT MET",
      ]),
    },
    {
      title: "Workers",
      head: ["Worker", "Completed", "Failed", "Busy", "State"],
      rows: workers.map(({ name, completed, failed, busy, state, reason }) => [
        name,
        figure(completed),
        figure(failed),
        `${Math.round(busy * 100)}%`,
        state === "lost" ? `LOST: ${reason}` : state,
      ]),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}
