import {
  type Histogram,
  build,
  decodeFromCompressedBase64,
  encodeIntoCompressedBase64,
} from "hdr-histogram-js";

/** In microseconds. The histogram is in HdrHistogram's own encoding. */
export interface EncodedLatencies {
  readonly histogram: string;
  readonly min: number;
  readonly max: number;
  readonly sum: number;
}

export type LatencyMs = Readonly<
  Record<"min" | "mean" | "p50" | "p90" | "p95" | "p99" | "p999" | "max", number>
>;

/** A histogram of latencies. All workers use the same buckets, so histograms merge without loss. */
export class Latencies {
  readonly #histogram: Histogram;
  #min = Infinity;
  #max = 0;
  #sum = 0;

  /** Two significant digits take an eighth of the memory of three. */
  constructor(digits: 2 | 3 = 3) {
    this.#histogram = build({ bitBucketSize: 64, numberOfSignificantValueDigits: digits });
  }

  record(ms: number): void {
    const micros = Math.max(1, Math.round(ms * 1000));
    this.#histogram.recordValue(micros);
    this.#include(micros, micros, micros);
  }

  add(other: EncodedLatencies | undefined): void {
    if (!other) return;
    this.#histogram.add(decodeFromCompressedBase64(other.histogram, 64));
    this.#include(other.min, other.max, other.sum);
  }

  /** Undefined when nothing was recorded. */
  encode(): EncodedLatencies | undefined {
    if (this.#histogram.totalCount === 0) return undefined;
    // The lowest compression level is the fastest, and the encoding already shortens runs of empty buckets.
    const histogram = encodeIntoCompressedBase64(this.#histogram, 1);
    return { histogram, min: this.#min, max: this.#max, sum: this.#sum };
  }

  summary(): LatencyMs | null {
    const count = this.#histogram.totalCount;
    if (count === 0) return null;
    const at = (percentile: number): number =>
      Math.min(this.#histogram.getValueAtPercentile(percentile), this.#max) / 1000;
    return {
      min: this.#min / 1000,
      mean: Math.round(this.#sum / count) / 1000,
      p50: at(50),
      p90: at(90),
      p95: at(95),
      p99: at(99),
      p999: at(99.9),
      max: this.#max / 1000,
    };
  }

  #include(min: number, max: number, sum: number): void {
    this.#min = Math.min(this.#min, min);
    this.#max = Math.max(this.#max, max);
    this.#sum += sum;
  }
}
