/** Runs actions one at a time, in the order in which they came. One that fails does not stop the next. */
export class Mutex {
  #last: Promise<unknown> = Promise.resolve();

  run<Result>(action: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(action);
    // The result is not kept, since it may be a key or a large body.
    this.#last = result.then(nothing, nothing);
    return result;
  }
}

function nothing(): void {}
