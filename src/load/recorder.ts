import { performance } from "node:perf_hooks";
import { type EncodedTally, TICK_MS, Tally } from "./tally.js";

/** What happened in one tick of one generator. */
export interface Report {
  readonly type: "report";
  readonly tick: number;
  /** Since the generator's start. */
  readonly elapsedMs: number;
  /** Event loop utilisation since the last report, from 0 to 1. */
  readonly busy: number;
  readonly tally: EncodedTally;
}

/** Sends a generator's counts at each tick. Empty ticks are sent too, to show that it is alive. */
export class Recorder {
  readonly #startedAt = performance.now();
  readonly #timer = setInterval(() => this.tallyAt(this.now()), TICK_MS / 2);
  #utilisation = performance.eventLoopUtilization();
  #tally = new Tally();
  #tick = 0;

  constructor(private readonly send: (report: Report) => void) {}

  now(): number {
    return performance.now() - this.#startedAt;
  }

  tallyAt(now: number): Tally {
    const tick = Math.floor(now / TICK_MS);
    if (tick > this.#tick) {
      this.#report(now);
      this.#tick = tick;
    }
    return this.#tally;
  }

  close(): void {
    clearInterval(this.#timer);
    this.#report(this.now());
  }

  #report(elapsedMs: number): void {
    const earlier = this.#utilisation;
    this.#utilisation = performance.eventLoopUtilization();
    const busy = performance.eventLoopUtilization(this.#utilisation, earlier).utilization || 0;
    const tally = this.#tally.encode();
    this.#tally = new Tally();
    this.send({ type: "report", tick: this.#tick, elapsedMs, busy, tally });
  }
}
