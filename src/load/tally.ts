// What a generator counts. It hands over a tally for each tick, and the tallies add up to the run.
import { type EncodedLatencies, Latencies } from "./latencies.js";

export const TICK_MS = 250;
/** Warnings can quote a peer, so the number of distinct ones must be limited. */
const MAX_WARNINGS = 20;

export const MEASURES = ["visit", "bootstrap", "naf"] as const;
export const COUNTERS = ["gbaU", "gbaMe", "resynchronised", "delayed", "unfinished"] as const;

export interface Cause {
  readonly step: "start" | "bootstrap" | "naf";
  readonly code: string;
  /** The HTTP status, if the failure was an HTTP refusal. */
  readonly status?: number;
  /** The message and hint of the first failure with this cause. */
  readonly message: string;
  readonly hint?: string;
  readonly count: number;
}

export interface EncodedMeasure {
  readonly completed: number;
  readonly failed: number;
  readonly latencies?: EncodedLatencies;
}

export class Measure {
  completed = 0;
  failed = 0;

  constructor(readonly latencies = new Latencies()) {}

  succeed(ms: number): void {
    this.completed++;
    this.latencies.record(ms);
  }

  /**
   * Timeouts count as latency, so that a stalled server shows in the percentiles. Refusals do not: they
   * would lower them.
   */
  fail(waitedMs: number | undefined): void {
    this.failed++;
    if (waitedMs !== undefined) this.latencies.record(waitedMs);
  }

  add({ completed, failed, latencies }: EncodedMeasure): void {
    this.completed += completed;
    this.failed += failed;
    this.latencies.add(latencies);
  }

  encode(): EncodedMeasure {
    return { completed: this.completed, failed: this.failed, latencies: this.latencies.encode() };
  }
}

export interface EncodedTally extends Readonly<Record<(typeof MEASURES)[number], EncodedMeasure>> {
  readonly counters: Readonly<Record<(typeof COUNTERS)[number], number>>;
  readonly causes: readonly Cause[];
  readonly warnings: readonly (readonly [text: string, count: number])[];
}

export class Tally {
  readonly visit = new Measure();
  /** These two are kept only when a visit goes on to a NAF. */
  readonly bootstrap = new Measure();
  readonly naf = new Measure();
  /** `delayed` visits found every lane busy when they were due. `unfinished` ones were cut off by a stop. */
  readonly counters = { gbaU: 0, gbaMe: 0, resynchronised: 0, delayed: 0, unfinished: 0 };
  readonly causes = new Map<string, Cause>();
  readonly warnings = new Map<string, number>();

  blame(cause: Cause): void {
    const key = `${cause.step} ${cause.code} ${cause.status}`;
    const first = this.causes.get(key);
    this.causes.set(key, first ? { ...first, count: first.count + cause.count } : cause);
  }

  warn(text: string, count = 1): void {
    const earlier = this.warnings.get(text) ?? 0;
    if (earlier > 0 || this.warnings.size < MAX_WARNINGS) this.warnings.set(text, earlier + count);
  }

  add(other: EncodedTally): void {
    for (const name of MEASURES) this[name].add(other[name]);
    for (const name of COUNTERS) this.counters[name] += other.counters[name];
    for (const cause of other.causes) this.blame(cause);
    for (const [text, count] of other.warnings) this.warn(text, count);
  }

  encode(): EncodedTally {
    return {
      visit: this.visit.encode(),
      bootstrap: this.bootstrap.encode(),
      naf: this.naf.encode(),
      counters: this.counters,
      causes: [...this.causes.values()],
      warnings: [...this.warnings],
    };
  }
}
