// AT commands and their answers, among a modem's echo and its unsolicited lines.
import { setTimeout as sleep } from "node:timers/promises";
import { UnreachableError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import type { Trace } from "../../core/trace.js";
import { within } from "../waits.js";
import { type Port, WHICH_PORT } from "./port.js";
import { LineSplitter, cmeErrorOf } from "./syntax.js";
import { traceLine } from "./traced-lines.js";

export interface AtResponse {
  /** Whatever came before the final result. Callers pick theirs by its prefix. */
  readonly lines: readonly string[];
  /** `ERROR`, or the meaning of a +CME ERROR. Absent after OK. */
  readonly error?: string;
}

const MAX_LINES = 64;
/** Time for the answers that an earlier program left unread to drain. */
const DRAIN_MS = 30;

/** The rest of the last line that starts with `+NAME:`. */
export function valueOf({ lines }: AtResponse, name: string): string | undefined {
  return lines
    .findLast((line) => line.startsWith(`${name}:`))
    ?.slice(name.length + 1)
    .trim();
}

export class Dialogue {
  readonly name: string;
  /** Commands that have no final result yet. One that timed out stays, so its late answer is not taken for another's. */
  readonly #waiting: { resolve(answer: AtResponse): void; reject(error: Error): void }[] = [];
  #lines: string[] = [];
  #lost: UnreachableError | undefined;
  /** Whether a bare `0` is the result OK. At other times it could be a session. */
  #takesNumericResult = false;
  #foundNumericResults = false;

  constructor(
    private readonly port: Port,
    device: string,
    private readonly timeoutMs: number,
    private readonly trace?: Trace,
  ) {
    this.name = `the modem ${quote(device)}`;
    const splitter = new LineSplitter();
    const lose = (): void => {
      this.#lost ??= new UnreachableError("modem-lost", `the connection to ${this.name} was lost`, {
        hint: "It may have been unplugged, or have restarted.",
      });
      for (const command of this.#waiting.splice(0)) command.reject(this.#lost);
    };
    port.stream
      .on("data", (chunk: Buffer) => splitter.push(chunk).forEach((line) => this.#take(line)))
      .on("error", lose)
      .on("close", lose);
  }

  /** Makes sure that a modem is there, and that the next answer will be to the next command. */
  async greet(): Promise<void> {
    this.#takesNumericResult = true;
    await this.ask("AT");
    this.#takesNumericResult = false;
    await sleep(DRAIN_MS);
    // 4.1: after ATV0 the results are numbers, which cannot be told from the answer to +CCHO.
    if (this.#foundNumericResults) await this.ask("ATV1");
  }

  /** Puts back what `greet` changed. */
  async takeLeave(): Promise<void> {
    if (!this.#foundNumericResults) return;
    this.#takesNumericResult = true;
    await this.ask("ATV0");
  }

  /** Errors never quote `command`, which may hold a PIN. */
  ask(command: string): Promise<AtResponse> {
    if (this.#lost) return Promise.reject(this.#lost);
    const answer = new Promise<AtResponse>((resolve, reject) => this.#waiting.push({ resolve, reject }));
    traceLine(this.trace, "command", command);
    this.port.stream.write(`${command}\r`);
    return within(
      this.timeoutMs,
      answer,
      this.name,
      command === "AT" ? WHICH_PORT : `For a slow one, raise ${option("timeoutMs")}.`,
    );
  }

  #take(received: string): void {
    // The echo of a command adds nothing.
    if (!/^AT/i.test(received)) traceLine(this.trace, "answer", received);
    if (this.#waiting.length === 0) return;
    const isNumericOk = this.#takesNumericResult && received === "0";
    this.#foundNumericResults ||= isNumericOk;
    const line = isNumericOk ? "OK" : received;
    const [final, value] = /^(?:OK|ERROR|COMMAND NOT SUPPORT|\+CM[ES] ERROR:(.*))$/.exec(line) ?? [];
    if (final === undefined) {
      this.#lines = [...this.#lines.slice(-MAX_LINES), line];
      return;
    }
    const error = final === "OK" ? undefined : (cmeErrorOf(value ?? "") ?? final);
    this.#waiting.shift()?.resolve({ lines: this.#lines.splice(0), error });
  }
}
