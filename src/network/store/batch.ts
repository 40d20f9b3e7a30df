import { setImmediate as nextTurn } from "node:timers/promises";
import type { Operation } from "./table.js";

type Result = string | undefined;
type Commit = (operations: readonly Operation[]) => readonly Result[] | Promise<readonly Result[]>;

/** Keeps one transaction or script short, so that other users of the store get their turn. */
const MAX_OPERATIONS = 1000;

/** Gathers the operations of a few turns of the event loop, so that they share a commit or a round trip. */
export class OperationBatcher {
  readonly #commit: Commit;
  readonly #running = new Set<Promise<unknown>>();
  #open: { operations: Operation[]; results: Promise<readonly Result[]> } | undefined;

  constructor(
    commit: Commit,
    private readonly turns = 1,
  ) {
    this.#commit = commit;
  }

  add(operation: Operation): Promise<Result> {
    if (!this.#open || this.#open.operations.length === MAX_OPERATIONS) {
      const operations: Operation[] = [];
      const results = this.#gather().then(() => {
        if (this.#open?.operations === operations) this.#open = undefined;
        return this.#commit(operations);
      });
      const done = (): boolean => this.#running.delete(results);
      this.#running.add(results);
      results.then(done, done);
      this.#open = { operations, results };
    }
    const index = this.#open.operations.push(operation) - 1;
    return this.#open.results.then((results) => results[index]);
  }

  async #gather(): Promise<void> {
    for (let turn = 0; turn < this.turns; turn++) await nextTurn();
  }

  async drained(): Promise<void> {
    await Promise.allSettled(this.#running);
  }
}
