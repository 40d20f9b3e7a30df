import { type Clock, systemClock } from "../../core/clock.js";
import { type Entry, type Operation, OperationStore, SWEPT_PER_WRITE, apply } from "./table.js";

/** State for one process, gone when it ends. */
export class MemoryStore extends OperationStore {
  readonly #entries = new Map<string, Entry>();
  readonly #clock: Clock;
  #sweep = this.#entries.entries();

  constructor(clock: Clock = systemClock) {
    super();
    this.#clock = clock;
  }

  /** The number of entries, including expired ones that are not yet removed. */
  get size(): number {
    return this.#entries.size;
  }

  protected run(operation: Operation): Promise<string | undefined> {
    const now = this.#clock();
    const { size } = this.#entries;
    const result = apply(this.#entries, operation, now);
    // Only a new entry takes more memory, so only a new entry triggers a sweep.
    if (this.#entries.size > size) this.#removeSomeExpired(now);
    return Promise.resolve(result);
  }

  #removeSomeExpired(now: number): void {
    for (let i = 0; i < SWEPT_PER_WRITE; i++) {
      const next = this.#sweep.next();
      if (next.done) this.#sweep = this.#entries.entries();
      else if (next.value[1].expires <= now) this.#entries.delete(next.value[0]);
    }
  }

  close(): Promise<void> {
    this.#entries.clear();
    return Promise.resolve();
  }
}
