import { randomFillSync } from "node:crypto";
import { copy } from "./bytes.js";

/** A source of random bytes. Passed in, so that tests can repeat a run. */
export type Random = (length: number) => Uint8Array;

// A call into OpenSSL costs more than a Milenage vector, so bytes are drawn in batches.
const pool = new Uint8Array(4096);
let used = pool.length;

export const systemRandom: Random = (length) => {
  if (length > pool.length) return randomFillSync(new Uint8Array(length));
  if (used + length > pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  used += length;
  return copy(pool, used - length, used);
};
