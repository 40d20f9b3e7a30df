/** Larger batches gain little more, and would leave the peer idle while they are handled. */
const MAX_BATCH = 128;

/**
 * Holds the messages of one turn of the event loop, and releases them together. Each step then runs for all of
 * them in a row, while its code is still in the processor's caches. A lone message waits only for the end of the turn.
 * Without it, a bootstrap under load takes about 50% more CPU time.
 */
export class Batcher {
  #size = 0;
  #released: Promise<void> | undefined;
  #resolve: (() => void) | undefined;
  #endOfTurn: NodeJS.Immediate | undefined;

  join(): Promise<void> {
    const released = (this.#released ??= new Promise((resolve) => (this.#resolve = resolve)));
    if (++this.#size === MAX_BATCH) this.#release();
    else this.#endOfTurn ??= setImmediate(() => this.#release());
    return released;
  }

  #release(): void {
    clearImmediate(this.#endOfTurn);
    this.#resolve?.();
    this.#size = 0;
    this.#released = this.#endOfTurn = undefined;
  }
}
