// The served modem's card: its power, its channels and the USIM's files.
import type { CardLink } from "../../../apdu/card-link.js";
import type { CardFile } from "../../../apdu/catalogue/declare.js";
import { MF } from "../../../apdu/catalogue/directories.js";
import { type Command, LE_ALL } from "../../../apdu/command.js";
import { type Fcp, decodeFcp } from "../../../apdu/fcp.js";
import {
  CURRENT_ADF_ID,
  readBinary,
  readRecord,
  selectApplication,
  terminateApplication,
} from "../../../apdu/file-commands.js";
import type { Response } from "../../../apdu/response.js";
import { AID_PREFIX } from "../../../apdu/services.js";
import { SW, isOk } from "../../../apdu/status.js";
import { concat, toUint } from "../../../core/bytes.js";
import { CardAccess } from "../../../me/card/access.js";
import { readDirectory } from "../../../me/card/discovery.js";
import { CardChannel } from "./card-channel.js";
import { fail } from "./definition.js";

export class Slot {
  /** Channels by their sessions of 8.45. */
  readonly sessions = new Map<number, CardChannel>();
  /** The USIM's FCP when the card was started. A card may have no USIM. */
  usim: Fcp | undefined;
  /** The status word of the card's last response, whoever asked. */
  lastStatus: number = SW.ok;
  #basic: CardChannel | undefined;

  constructor(private readonly card: CardLink) {}

  get atr(): Uint8Array | undefined {
    return this.card.atr;
  }

  get isOn(): boolean {
    return this.#basic !== undefined;
  }

  get basic(): CardChannel {
    return this.#basic ?? fail("SIM failure");
  }

  async transmit(command: Uint8Array): Promise<Uint8Array> {
    const response = await this.card.transmit(command);
    this.lastStatus = toUint(response.subarray(-2));
    return response;
  }

  /** Like a real modem, it keeps the USIM selected on the basic channel. */
  async switchOn(): Promise<void> {
    const entry = (await readDirectory(new CardAccess(this.card, {}))).find(({ type }) => type === "usim");
    this.#basic = new CardChannel(this, 0, entry?.aid ?? AID_PREFIX.usim);
    await this.#selectUsim();
  }

  async switchOff(): Promise<void> {
    this.#basic = undefined;
    this.sessions.clear();
    await this.card.reset();
  }

  async restartUsim(): Promise<void> {
    await this.basic.home();
    await this.basic.send(terminateApplication(this.basic.aid));
    await this.#selectUsim();
  }

  async #selectUsim(): Promise<void> {
    const { data, sw } = await this.basic.send(selectApplication(this.basic.aid));
    this.usim = isOk(sw) ? decodeFcp(data) : undefined;
  }

  /** Selects a file of the MF or the USIM. Undefined if the card does not have it, or has deactivated it. */
  async select({ parent, id }: CardFile): Promise<Fcp | undefined> {
    const { data, sw } = await this.basic.select([parent === MF ? [id] : [CURRENT_ADF_ID, id]], true);
    return isOk(sw) ? decodeFcp(data) : undefined;
  }

  /** The content of a transparent file. */
  async read(file: CardFile): Promise<Uint8Array | undefined> {
    const size = (await this.select(file))?.size;
    if (size === undefined) return undefined;
    const parts: Uint8Array[] = [];
    for (let offset = 0; offset < size; offset += LE_ALL) {
      parts.push(await this.#dataOf(readBinary(offset, Math.min(LE_ALL, size - offset))));
    }
    return concat(...parts);
  }

  /** No records if the card does not have the file. */
  async readRecords(file: CardFile): Promise<Uint8Array[]> {
    const { recordCount = 0, recordLength = 0 } = (await this.select(file)) ?? {};
    const records: Uint8Array[] = [];
    while (records.length < recordCount) {
      records.push(await this.#dataOf(readRecord(records.length + 1, recordLength)));
    }
    return records;
  }

  async #dataOf(command: Command): Promise<Uint8Array> {
    return succeeded(await this.basic.send(command));
  }
}

/** The data of a response to one of the modem's own commands. */
export function succeeded({ data, sw }: Response): Uint8Array {
  return isOk(sw) ? data : fail(sw === SW.accessDenied ? "operation not allowed" : "SIM failure");
}
