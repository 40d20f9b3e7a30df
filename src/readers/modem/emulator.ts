// A modem that has a card and no radio: the commands of TS 27.007 that reach a UICC.
import { INS, LE_ALL, classOnChannel, makeCommand, onChannel } from "../../apdu/command.js";
import { exchange } from "../../apdu/exchange.js";
import {
  CURRENT_ADF_ID,
  closeChannel,
  openChannel,
  selectApplication,
  selectFile,
  selectPath,
} from "../../apdu/file-commands.js";
import { EF_IMSI } from "../../apdu/catalogue/usim/identity.js";
import { verifyPin } from "../../apdu/pin.js";
import { SW, isOk } from "../../apdu/status.js";
import { EMPTY, concat, copy, fromHex } from "../../core/bytes.js";
import type { CardLink } from "../../apdu/card-link.js";
import { CardAccess } from "../../me/card/access.js";
import { readDirectory } from "../../me/card/discovery.js";
import { pinTriesLeft } from "../../me/card/pin.js";
import { CME, type CmeError, decodePayload, encodePayload, quotedHex } from "./syntax.js";

/** The lines before OK, or a +CME ERROR. */
type Outcome = readonly string[] | CmeError;
type Handler = (...values: string[]) => Outcome | Promise<Outcome>;

const GSM_CONTEXT = [0x00, 0x80];

export class ModemEmulator {
  /** V.250 6.2.4: on until ATE0. */
  echo = true;
  /** +CMEE: 0 for a bare ERROR, 1 for numbers, 2 for words. */
  #errors = 0;
  readonly #channels = new Map<string, number>();
  #lastSession = 0;

  readonly #commands: readonly (readonly [RegExp, Handler])[] = [
    [/^$/, () => []],
    [/^(?:Z0?|&F0?)$/, () => this.#configure(true, 0)],
    [/^E([01]?)$/, (on) => this.#configure(on === "1", this.#errors)],
    [/^(?:I0?|\+C?GM[IM])$/, () => ["simstrap"]],
    [/^\+CMEE=([012])$/, (level) => this.#configure(this.echo, Number(level))],
    [/^\+CMEE\?$/, () => [`+CMEE: ${this.#errors}`]],
    [/^\+(?:CSIM|CGLA|CCHO|CCHC|CRSM|CPIN|CIMI)=\?$/, () => []],
    [/^\+CPIN\?$/, async () => [`+CPIN: ${await this.#lock()}`]],
    [/^\+CPIN="?(\d{4,8})"?$/, (pin) => this.#verify(pin)],
    [/^\+CIMI$/, () => this.#imsi()],
    [/^\+CSIM=(.*)$/, (payload) => this.#pass("+CSIM", payload)],
    [/^\+CCHO="?((?:[\dA-F]{2}){1,16})"?$/, (aid) => this.#open(fromHex(aid))],
    [/^\+CGLA=(\d+),(.*)$/, (session, payload) => this.#passInSession(session, payload)],
    [/^\+CCHC=(\d+)$/, (session) => this.#close(session)],
    [
      /^\+CRSM=(176|178),(\d{1,5}),(\d{1,3}),(\d{1,3}),(\d{1,3})$/,
      (...values) => this.#read(values.map(Number)),
    ],
  ];

  private constructor(
    private readonly card: CardLink,
    private readonly access: CardAccess,
  ) {}

  /** Like a real modem, it keeps the USIM selected on the basic channel. */
  static async start(card: CardLink): Promise<ModemEmulator> {
    const access = new CardAccess(card, {});
    const usim = (await readDirectory(access)).find(({ type }) => type === "usim");
    await access.selectApplication("usim", usim?.aid);
    return new ModemEmulator(card, access);
  }

  /** What follows the echo of a command line. V.250 5.2.1: text with no AT prefix gets no answer. */
  async answer(line: string): Promise<string> {
    if (!/^at/i.test(line)) return "";
    const body = line.slice(2).replaceAll(" ", "").toUpperCase();
    const [pattern, handler] = this.#commands.find(([candidate]) => candidate.test(body)) ?? [];
    const outcome = await handler?.(...(pattern?.exec(body)?.slice(1) ?? []));
    const lines = typeof outcome === "object" ? [...outcome, "OK"] : [this.#errorLine(outcome)];
    return lines.map((text) => `\r\n${text}\r\n`).join("");
  }

  #errorLine(error: CmeError | undefined): string {
    if (error === undefined || this.#errors === 0) return "ERROR";
    return `+CME ERROR: ${this.#errors === 1 ? CME[error] : error}`;
  }

  #configure(echo: boolean, errors: number): Outcome {
    this.echo = echo;
    this.#errors = errors;
    return [];
  }

  /** 8.3. The card's state is asked for each time, since +CSIM can change it behind the modem's back. */
  async #lock(): Promise<"READY" | "SIM PIN" | "SIM PUK"> {
    const { sw } = await exchange(
      this.card,
      makeCommand(INS.readBinary, 0x80 | (EF_IMSI.sfi ?? 0), 0, EMPTY, 1),
    );
    if (sw !== SW.accessDenied) return "READY";
    return (await pinTriesLeft((command) => exchange(this.card, command))) === 0 ? "SIM PUK" : "SIM PIN";
  }

  async #verify(pin: string): Promise<Outcome> {
    const lock = await this.#lock();
    if (lock !== "SIM PIN") return lock === "READY" ? "operation not allowed" : "SIM PUK required";
    return isOk((await exchange(this.card, verifyPin(pin))).sw) ? [] : "incorrect password";
  }

  async #imsi(): Promise<Outcome> {
    const lock = await this.#lock();
    if (lock !== "READY") return `${lock} required`;
    const imsi = await this.access.read("usim", EF_IMSI).catch(() => undefined);
    return imsi === undefined ? "SIM failure" : [imsi];
  }

  async #pass(name: string, payload: string, channel?: number): Promise<Outcome> {
    const command = decodePayload(payload);
    if (!command || command.length < 4) return "incorrect parameters";
    if (channel === undefined) return [`${name}: ${encodePayload(await this.card.transmit(command))}`];
    // 8.43 forbids the GSM context, and 8.45 confines a session to its channel.
    const [cla, ins, , p2] = command;
    if (ins === INS.manageChannel || (ins === INS.authenticate && GSM_CONTEXT.includes(p2))) {
      return "operation not allowed";
    }
    const response = await this.card.transmit(concat([classOnChannel(cla, channel)], copy(command, 1)));
    return [`${name}: ${encodePayload(response)}`];
  }

  #passInSession(session: string, payload: string): Outcome | Promise<Outcome> {
    const channel = this.#channels.get(session);
    return channel === undefined ? "not found" : this.#pass("+CGLA", payload, channel);
  }

  async #open(aid: Uint8Array): Promise<Outcome> {
    const { data, sw } = await exchange(this.card, openChannel());
    if (!isOk(sw)) return sw === SW.channelNotSupported ? "operation not supported" : "memory full";
    const session = String(++this.#lastSession);
    this.#channels.set(session, data[0]);
    if (isOk((await exchange(this.card, onChannel(selectApplication(aid, false), data[0]))).sw))
      return [session];
    await this.#close(session);
    return "not found";
  }

  async #close(session: string): Promise<Outcome> {
    const channel = this.#channels.get(session);
    if (channel === undefined) return "not found";
    this.#channels.delete(session);
    await exchange(this.card, closeChannel(channel));
    return [];
  }

  /** +CRSM's READ BINARY and READ RECORD, of a file of the USIM or the MF. */
  async #read([ins, id, p1, p2, p3]: readonly number[]): Promise<Outcome> {
    if (id > 0xffff || Math.max(p1, p2, p3) > 0xff) return "incorrect parameters";
    const inMf = id >> 8 === 0x2f;
    const selected = await exchange(this.card, inMf ? selectPath([id], false) : selectFile(id, false));
    const read = makeCommand(ins, p1, p2, EMPTY, p3 || LE_ALL);
    const { data, sw } = isOk(selected.sw) ? await exchange(this.card, read) : selected;
    if (inMf) await exchange(this.card, selectFile(CURRENT_ADF_ID, false));
    return [`+CRSM: ${sw >> 8},${sw & 0xff}${data.length > 0 ? `,${quotedHex(data)}` : ""}`];
  }
}
