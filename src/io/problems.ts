import { SimstrapError } from "../core/errors.js";
import { printable } from "../core/text.js";

const MAX_SHOWN = 100;

/** Collects a file's problems for one message. After the first few it only counts them. */
export class ProblemList {
  count = 0;
  readonly #file: string;
  readonly #shown: string[] = [];

  constructor(file: string) {
    this.#file = file;
  }

  add(place: string, cause: string): void {
    if (++this.count <= MAX_SHOWN) this.#shown.push(`${this.#file}, ${place}: ${cause}`);
  }

  /** The value of `read`, or undefined if it is refused. */
  attempt<Value>(place: string, read: () => Value): Value | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SimstrapError)) throw error;
      this.add(place, error.message);
      return undefined;
    }
  }

  text(): string {
    const title = this.count > 1 ? [`${this.#file} has ${this.count} problems:`] : [];
    const rest = this.count > MAX_SHOWN ? [`and ${this.count - MAX_SHOWN} more`] : [];
    return [...title, ...this.#shown, ...rest].map(printable).join("\n");
  }
}
