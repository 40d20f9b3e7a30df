// AT commands and their answers, among a modem's echo and its unsolicited lines.
import { setTimeout as sleep } from "node:timers/promises";
import { UnreachableError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import { within } from "../waits.js";
import { type Port, WHICH_PORT } from "./port.js";
import { LineSplitter, cmeErrorOf } from "./syntax.js";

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

  constructor(
    private readonly port: Port,
    device: string,
    private readonly timeoutMs: number,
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
    await this.ask("AT");
    await sleep(DRAIN_MS);
  }

  /** Errors never quote `command`, which may hold a PIN. */
  ask(command: string): Promise<AtResponse> {
    if (this.#lost) return Promise.reject(this.#lost);
    const answer = new Promise<AtResponse>((resolve, reject) => this.#waiting.push({ resolve, reject }));
    this.port.stream.write(`${command}\r`);
    return within(
      this.timeoutMs,
      answer,
      this.name,
      command === "AT" ? WHICH_PORT : `For a slow one, raise ${option("timeoutMs")}.`,
    );
  }

  #take(line: string): void {
    if (this.#waiting.length === 0) return;
    const [final, value] = /^(?:OK|ERROR|COMMAND NOT SUPPORT|\+CM[ES] ERROR:(.*))$/.exec(line) ?? [];
    if (final === undefined) {
      this.#lines = [...this.#lines.slice(-MAX_LINES), line];
      return;
    }
    const error = final === "OK" ? undefined : (cmeErrorOf(value ?? "") ?? final);
    this.#waiting.shift()?.resolve({ lines: this.#lines.splice(0), error });
  }
}
