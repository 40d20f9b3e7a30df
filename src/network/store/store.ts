export interface CounterChange {
  readonly step: number;
  readonly floor?: number;
  readonly lifetimeMs?: number;
}

/**
 * The network's state. Each operation is atomic, also between processes that share the store, and a
 * write is durable once its promise resolves. A store that is down rejects with the code `store-unavailable`.
 */
export interface Store {
  /**
   * For what must be shared but need not be durable, such as challenges. A restart of the machine or of Redis may
   * drop all of it, but never only a part.
   */
  readonly transient: Store;
  get(key: string): Promise<string | undefined>;
  /** Without a lifetime, the value never expires. */
  set(key: string, value: string, lifetimeMs?: number): Promise<unknown>;
  /**
   * Writes a value that never expires, if the key still holds `expected` (undefined for none). Resolves to whether
   * it did.
   */
  compareAndSet(key: string, expected: string | undefined, value: string): Promise<boolean>;
  /** Reads and deletes. Of several callers, one gets the value. */
  take(key: string): Promise<string | undefined>;
  /** Sets a counter, 0 when absent, to `max(counter, floor) + step`, and returns that. A lifetime starts anew. */
  advance(key: string, change: CounterChange): Promise<number>;
  /**
   * The next number of a sequence: above `floor`, and above all that it gave before, also after a crash. It may skip
   * a few. The key holds a counter, which is never below the last number; writing a lower one sets the sequence back.
   */
  nextInSequence(key: string, floor: number): Promise<number>;
  /** The last number that a sequence gave or skipped. */
  lastInSequence(key: string): Promise<number | undefined>;
  close(): Promise<void>;
}
