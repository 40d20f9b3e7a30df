/** A cache that drops the entry that was set longest ago. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  readonly #capacity: number;
  // A Map's iterator is live, and keeping one avoids walking over deleted entries at each eviction.
  #oldest: Iterator<Key, undefined> | undefined;

  constructor(capacity: number) {
    super();
    this.#capacity = capacity;
  }

  override set(key: Key, value: Value): this {
    this.setAndEvict(key, value);
    return this;
  }

  /** Returns the key that was evicted, if any. */
  setAndEvict(key: Key, value: Value): Key | undefined {
    this.delete(key);
    super.set(key, value);
    if (this.size <= this.#capacity) {
      // An iterator that never advances keeps the Map's old hash tables from being freed.
      this.#oldest = undefined;
      return undefined;
    }
    const evicted = (this.#oldest ??= this.keys()).next().value as Key;
    this.delete(evicted);
    return evicted;
  }
}
