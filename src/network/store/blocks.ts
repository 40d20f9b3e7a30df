// Sequences for a store whose durable writes wait for the disk, and whose transient ones do not.
//
// The durable counter holds the end of the latest block, so it is never below a number that was given out. How many
// numbers of that block are left is transient, and shared: processes that take turns still get rising numbers, and a
// killed one takes none with it. The count is named by the block's end, so any other write to the counter, or the loss
// of the count, only skips the rest of the block. Without blocks, a BSF on LMDB makes about 20% fewer bootstraps.
import type { Store } from "./store.js";

/** One more than a card's 32 values of IND, so that blocks which are reserved at once do not start on the same. */
export const BLOCK_SIZE = 33;
const BLOCK_LIFETIME_MS = 24 * 3600 * 1000;

const leftKey = (key: string, end: number): string => `left:${end}:${key}`;

export class BlockSequences {
  /** Callers that find a block used up share one reservation, or a burst of them would skip a block each. */
  readonly #reserving = new Map<string, Promise<number>>();

  constructor(private readonly store: Store) {}

  async next(key: string, floor: number): Promise<number> {
    for (;;) {
      const end = Number((await this.store.get(key)) ?? 0);
      if (end > floor) {
        const change = { step: -1, lifetimeMs: BLOCK_LIFETIME_MS };
        const left = await this.store.transient.advance(leftKey(key, end), change);
        if (left >= 0 && end - left > floor) return end - left;
      }
      const underWay = this.#reserving.get(key);
      if (underWay) await underWay;
      else {
        const first = this.#reserve(key, floor, end).finally(() => this.#reserving.delete(key));
        this.#reserving.set(key, first);
        return first;
      }
    }
  }

  async last(key: string): Promise<number | undefined> {
    const end = await this.store.get(key);
    if (end === undefined) return undefined;
    const left = Number((await this.store.transient.get(leftKey(key, Number(end)))) ?? 0);
    return Number(end) - Math.max(left, 0);
  }

  /** Resolves to the first number of a new block, once the block is on disk. */
  async #reserve(key: string, floor: number, oldEnd: number): Promise<number> {
    const { transient } = this.store;
    const end = await this.store.advance(key, { step: BLOCK_SIZE, floor });
    const left = BLOCK_SIZE - 1;
    await Promise.all([
      transient.take(leftKey(key, oldEnd)),
      transient.set(leftKey(key, end), String(left), BLOCK_LIFETIME_MS),
    ]);
    return end - left;
  }
}
