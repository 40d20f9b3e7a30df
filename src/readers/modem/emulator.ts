// A modem that has a card and no radio: the commands of TS 27.007 that reach a UICC.
//
// Where TS 27.007 leaves a choice:
// - `+CFUN=0` switches the card off, and `+CFUN=1,1` restarts it. Both end the sessions, and the PIN is needed again.
// - `+CSCS` applies to the names of `+CNUM` and to `+CGSN=1`. What the modem is sent is never converted.
// - The card gets no terminal profile until `+CUSATA=3`, so a client may also run the toolkit through `+CSIM`. After
//   that, each command of `--proactive` comes as `+CUSATP`. The modem performs the resets that REFRESH asks for. It
//   takes `+CUSATD` in any state, and does not report state 3, the wait for the PIN.
import type { CardLink } from "../../apdu/card-link.js";
import { RefusedError } from "../../core/errors.js";
import type { Trace } from "../../core/trace.js";
import { accessCommands } from "./commands/card-access.js";
import { CommandFailure, type Definition, badValue, integer } from "./commands/definition.js";
import { type AtCommand, commandsOf } from "./commands/line.js";
import { Pins } from "./commands/pins.js";
import { Settings, settingCommands } from "./commands/settings.js";
import { Slot } from "./commands/slot.js";
import { subscriptionCommands } from "./commands/subscription.js";
import { Toolkit } from "./commands/toolkit.js";
import { CME, type CmeError } from "./syntax.js";
import { traceLine } from "./traced-lines.js";

export interface ModemOptions {
  /** oFono departs from TS 27.007 in ways that other clients cannot take. */
  readonly dialect?: "standard" | "ofono";
  readonly trace?: Trace;
}

/** 8.2: the card is off at the minimum. At every other level only the radio would differ. */
const FUNCTIONALITY = { minimum: 0, full: 1, radioOff: 4 } as const;
/** 4.1: the final results after ATV0. */
const NUMERIC_RESULTS: Readonly<Record<string, string | undefined>> = { OK: "0", ERROR: "4" };
/** These leave a request for PIN2 or PUK2 standing. */
const PIN_QUESTIONS = ["+CPIN", "+CPINR"];

export class ModemEmulator {
  readonly #settings = new Settings();
  readonly #slot: Slot;
  readonly #pins: Pins;
  readonly #toolkit: Toolkit;
  readonly #commands: ReadonlyMap<string, Definition>;
  readonly #forOfono: boolean;
  readonly #trace: Trace | undefined;
  #functionality: number = FUNCTIONALITY.full;
  #imsiWasRead = false;

  private constructor(card: CardLink, { dialect, trace }: ModemOptions) {
    this.#forOfono = dialect === "ofono";
    this.#trace = trace;
    this.#slot = new Slot(card);
    this.#pins = new Pins(this.#slot);
    this.#toolkit = new Toolkit(this.#slot, this.#forOfono);
    this.#commands = new Map(
      Object.entries<Definition>({
        ...settingCommands(this.#settings),
        ...subscriptionCommands(this.#slot, this.#pins, this.#settings),
        ...this.#pins.commands(),
        ...accessCommands(this.#slot, this.#forOfono),
        ...this.#toolkit.commands(),
        "+CFUN": {
          takes: 2,
          run: ([level, reset]) => this.#setFunctionality(level, reset),
          read: () => [`+CFUN: ${this.#functionality}`],
          test: `(${Object.values(FUNCTIONALITY).join()}),(0,1)`,
        },
        "+CLAC": { run: () => [...this.#commands.keys()].map((name) => `AT${name}`) },
      }),
    );
  }

  static async start(card: CardLink, options: ModemOptions = {}): Promise<ModemEmulator> {
    const modem = new ModemEmulator(card, options);
    await modem.#slot.switchOn();
    return modem;
  }

  get echo(): boolean {
    return this.#settings.echo;
  }

  /** What follows the echo of a command line. Text with no AT prefix gets no answer. */
  async answer(line: string): Promise<string> {
    if (!/^at/i.test(line)) return "";
    traceLine(this.#trace, "command", line);
    const lines: string[] = [];
    const result = await this.#runAll(line.slice(2), lines);
    return this.#information(lines) + this.#result(result) + (await this.#unsolicited());
  }

  /** The unsolicited results for a proactive command that the card has had no response to announce in. */
  async poll(): Promise<string> {
    await this.#toolkit.poll();
    return this.#unsolicited();
  }

  /** Gives the final result. 4.1: the first command that fails ends the line. */
  async #runAll(body: string, lines: string[]): Promise<string> {
    try {
      for (const command of commandsOf(body)) {
        const action = command && this.#actionFor(command);
        if (!action) return "ERROR";
        if (!PIN_QUESTIONS.includes(command.name)) this.#pins.lastFailure = undefined;
        lines.push(...((await action()) ?? []));
        if (this.#forOfono) await this.#followOfono(command);
      }
      return "OK";
    } catch (error) {
      // The card gave something that the modem cannot read, such as a malformed FCP.
      if (error instanceof RefusedError) return this.#errorResult("SIM failure");
      if (!(error instanceof CommandFailure)) throw error;
      lines.push(...error.lines);
      if (error.reason.endsWith("2 required")) this.#pins.lastFailure = error.reason;
      return this.#errorResult(error.reason);
    }
  }

  /** Undefined for a command, or a form of one, that the modem does not have. */
  #actionFor({ name, form, values }: AtCommand): Definition["read"] {
    const definition = this.#commands.get(name);
    if (!definition || values.length > (definition.takes ?? 0)) return undefined;
    const { run, read, test } = definition;
    if (form !== "test") return form === "run" ? () => run(values) : read;
    return async () => (test ? [`${name}: ${typeof test === "string" ? test : await test()}`] : []);
  }

  /** oFono never asks for the toolkit. It is listening by the time that it reads a file after the IMSI. */
  async #followOfono({ name }: AtCommand): Promise<void> {
    if (name === "+CIMI") this.#imsiWasRead = true;
    if (name === "+CRSM" && this.#imsiWasRead && this.#slot.isOn) await this.#toolkit.activateForOfono();
  }

  async #setFunctionality(levelText: string | undefined, resetText: string | undefined): Promise<void> {
    const level = integer(levelText, FUNCTIONALITY.radioOff, FUNCTIONALITY.full);
    const resets = integer(resetText, 1, 0) === 1;
    if (!Object.values<number>(FUNCTIONALITY).includes(level)) badValue();
    this.#functionality = level;
    if (resets) this.#settings.restoreDefaults();
    if (resets || level === FUNCTIONALITY.minimum) {
      await this.#slot.switchOff();
      this.#toolkit.stopped();
    }
    if (level !== FUNCTIONALITY.minimum && !this.#slot.isOn) {
      await this.#slot.switchOn();
      await this.#toolkit.started();
    }
  }

  #errorResult(reason: CmeError): string {
    const { errors } = this.#settings;
    return errors === 0 ? "ERROR" : `+CME ERROR: ${errors === 1 ? CME[reason] : reason}`;
  }

  async #unsolicited(): Promise<string> {
    return (await this.#toolkit.takeResults()).map((line) => this.#result(line)).join("");
  }

  /** 4.2: the lines of an answer stand together. */
  #information(lines: readonly string[]): string {
    for (const line of lines) traceLine(this.#trace, "answer", line);
    return lines.length === 0 ? "" : `${this.#settings.verbose ? "\r\n" : ""}${lines.join("\r\n")}\r\n`;
  }

  #result(text: string): string {
    const { quiet, verbose } = this.#settings;
    if (quiet) return "";
    const number = verbose ? undefined : NUMERIC_RESULTS[text];
    traceLine(this.#trace, "answer", number ?? text);
    return number === undefined ? `\r\n${text}\r\n` : `${number}\r`;
  }
}
