// The operations of a Store as data, and their meaning for a table that this process can lock.
import type { CounterChange, Store } from "./store.js";

export type Operation =
  | { readonly kind: "get" | "take"; readonly key: string }
  | { readonly kind: "set"; readonly key: string; readonly value: string; readonly lifetimeMs?: number }
  | {
      readonly kind: "compare-and-set";
      readonly key: string;
      readonly expected?: string;
      readonly value: string;
    }
  | ({ readonly kind: "advance"; readonly key: string } & CounterChange);

/** A store that has one way to run every operation. A counter is kept as its decimal text. */
export abstract class OperationStore implements Store {
  protected abstract run(operation: Operation): Promise<string | undefined>;
  abstract close(): Promise<void>;

  get transient(): Store {
    return this;
  }

  get(key: string): Promise<string | undefined> {
    return this.run({ kind: "get", key });
  }

  set(key: string, value: string, lifetimeMs?: number): Promise<unknown> {
    return this.run({ kind: "set", key, value, lifetimeMs });
  }

  async compareAndSet(key: string, expected: string | undefined, value: string): Promise<boolean> {
    return (await this.run({ kind: "compare-and-set", key, expected, value })) === expected;
  }

  take(key: string): Promise<string | undefined> {
    return this.run({ kind: "take", key });
  }

  advance(key: string, { step, floor, lifetimeMs }: CounterChange): Promise<number> {
    return this.run({ kind: "advance", key, step, floor, lifetimeMs }).then(Number);
  }

  nextInSequence(key: string, floor: number): Promise<number> {
    return this.advance(key, { step: 1, floor });
  }

  async lastInSequence(key: string): Promise<number | undefined> {
    const last = await this.get(key);
    return last === undefined ? undefined : Number(last);
  }
}

export interface Entry {
  value: string;
  /** Infinity for a value that never expires. */
  expires: number;
}

export interface Table {
  get(key: string): Entry | undefined;
  set(key: string, entry: Entry): void;
  delete(key: string): void;
}

/**
 * Each write that may later expire also checks this many entries for expiry, cycling through the table. That keeps
 * expired entries to a fixed share of the live ones, without an index of lifetimes.
 */
export const SWEPT_PER_WRITE = 3;

export function apply(table: Table, operation: Operation, now: number): string | undefined {
  const { key } = operation;
  if (operation.kind === "set") {
    table.set(key, { value: operation.value, expires: now + (operation.lifetimeMs ?? Infinity) });
    return undefined;
  }
  const entry = table.get(key);
  const current = entry && entry.expires > now ? entry.value : undefined;
  if (operation.kind === "advance") {
    // A counter's entry is updated in place, so that a busy counter makes no garbage.
    const counter = entry ?? { value: "", expires: Infinity };
    counter.value = String(Math.max(Number(current ?? 0), operation.floor ?? -Infinity) + operation.step);
    counter.expires = now + (operation.lifetimeMs ?? Infinity);
    table.set(key, counter);
    return counter.value;
  }
  if (operation.kind === "compare-and-set" && current === operation.expected)
    table.set(key, { value: operation.value, expires: Infinity });
  if (entry && operation.kind === "take") table.delete(key);
  return current;
}
