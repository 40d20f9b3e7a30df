import { Latencies, type LatencyMs } from "./latencies.js";
import { type EncodedMeasure, Measure, TICK_MS } from "./tally.js";

const MAX_POINTS = 240;

/** The visits that ended in the `seconds` from `at`. */
export interface Point {
  readonly at: number;
  readonly seconds: number;
  readonly completed: number;
  readonly failed: number;
  readonly latencyMs: LatencyMs | null;
}

/** A run over time. When it has too many points, neighbours are joined, so its size does not grow with the run. */
export class Timeline {
  #ticksPerPoint = 1;
  #points: (Measure | undefined)[] = [];

  add(tick: number, measure: EncodedMeasure): void {
    while (tick >= MAX_POINTS * this.#ticksPerPoint) {
      const earlier = this.#points;
      this.#points = [];
      this.#ticksPerPoint *= 2;
      earlier.forEach((point, i) => point && this.#at(i >> 1).add(point.encode()));
    }
    this.#at(Math.floor(tick / this.#ticksPerPoint)).add(measure);
  }

  points(elapsedMs: number): Point[] {
    const width = this.#ticksPerPoint * TICK_MS;
    const count = Math.max(1, Math.round(elapsedMs / width));
    // A very short last interval would show a misleading rate, so it is merged into the previous point.
    for (const sliver of this.#points.splice(count)) if (sliver) this.#at(count - 1).add(sliver.encode());
    return Array.from({ length: count }, (_, i) => {
      const { completed, failed, latencies } = this.#at(i);
      const ms = i < count - 1 ? width : Math.max(1, Math.round(elapsedMs - i * width));
      return {
        at: (i * width) / 1000,
        seconds: ms / 1000,
        completed,
        failed,
        latencyMs: latencies.summary(),
      };
    });
  }

  #at(index: number): Measure {
    return (this.#points[index] ??= new Measure(new Latencies(2)));
  }
}
