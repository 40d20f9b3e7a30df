// The proactive commands that a tester has queued. They outlast a reset, but are never stored.
import {
  COMMAND_TYPE,
  type ProactiveCommand,
  type TerminalResponse,
  commandTypeOf,
  encodeProactiveCommand,
} from "../../apdu/toolkit/proactive.js";

/** TS 102 223 6.5.1: commands are numbered 01 to FE. */
const LAST_NUMBER = 0xfe;

interface Queued {
  readonly bytes: Uint8Array;
  readonly settle?: (response: TerminalResponse | undefined) => void;
}

export class ProactiveQueue {
  readonly #waiting: Queued[] = [];
  /** It has been fetched, and its TERMINAL RESPONSE has not come. */
  #ongoing: Queued | undefined;
  /** The last SET UP MENU that was fetched since the reset. */
  #menu: Uint8Array | undefined;
  #number = 0;

  add(command: ProactiveCommand): Promise<TerminalResponse | undefined> {
    const number = (this.#number % LAST_NUMBER) + 1;
    const bytes = encodeProactiveCommand(command, number);
    this.#number = number;
    return new Promise((settle) => this.#waiting.push({ bytes, settle }));
  }

  /** What FETCH would get. TS 102 223 6.3: only one command is ongoing at a time. */
  get next(): Uint8Array | undefined {
    return this.#ongoing ? undefined : this.#waiting.at(0)?.bytes;
  }

  get isOngoing(): boolean {
    return this.#ongoing !== undefined;
  }

  markFetched(): void {
    this.#ongoing = this.#waiting.shift();
    const bytes = this.#ongoing?.bytes;
    if (bytes && commandTypeOf(bytes) === COMMAND_TYPE["set-up-menu"]) this.#menu = bytes;
  }

  finish(response: TerminalResponse | undefined): void {
    this.#ongoing?.settle?.(response);
    this.#ongoing = undefined;
  }

  /** A terminal forgets the menu at a reset, so the card sets it up again, as an applet would. */
  reset(): void {
    this.finish(undefined);
    if (this.#menu) this.#waiting.unshift({ bytes: this.#menu });
    this.#menu = undefined;
  }
}
