// Files and applications on a card that the ME knows only as bytes.
import { type Command, INS, channelOf, onChannel } from "../../apdu/command.js";
import { exchange } from "../../apdu/exchange.js";
import { type Fcp, decodeFcp } from "../../apdu/fcp.js";
import { type Place, fileIn } from "../../apdu/catalogue/by-application.js";
import type { CardFile } from "../../apdu/catalogue/declare.js";
import { EF_GBABP } from "../../apdu/catalogue/usim/gba.js";
import { padded } from "../../apdu/codecs/codec.js";
import {
  CURRENT_ADF_ID,
  STATUS_P2,
  askStatus,
  readBinary,
  readRecord,
  selectApplication,
  selectFile,
  selectPath,
  updateBinary,
} from "../../apdu/file-commands.js";
import type { Response } from "../../apdu/response.js";
import { AID_PREFIX, type Application } from "../../apdu/services.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { EMPTY, concat, copy, equal } from "../../core/bytes.js";
import type { CardLink } from "../../apdu/card-link.js";
import { RefusedError } from "../../core/errors.js";
import { traceHint } from "../../core/option-names.js";
import { lenient } from "./decoding.js";
import { PinGuard, type PinOptions, type UserPin, userPinOf } from "./pin.js";

/** A short APDU's data field. */
const CHUNK = 255;
/** Above this, the top bit of P1 would turn an offset into a short file identifier. */
const MAX_OFFSET = 0x7fff;

export function cardRefused(what: string, sw: number): RefusedError {
  return new RefusedError("card-refused", `the card refused ${what} (${describeStatus(sw)})`, {
    hint:
      sw === SW.secureChannelRequired
        ? "A program has left a secure channel open. Reset the card, or take it out and put it back."
        : traceHint("the APDUs"),
  });
}

export class CardAccess {
  readonly #pin: PinGuard;
  /** A file of the MF was selected last, so the application's ADF is not the current directory. */
  #inMf = false;
  /** Of the selected application's EF_GBABP, once its FCP has told it. */
  #gbabpSize: number | undefined;
  /** While EF_GBABP is known to be the current file: the length of the entry that was last written to it. */
  #gbabpUsed: number | undefined;
  /** The selected application's PIN, if its FCP names one. It is null while that FCP has not been asked for. */
  #pinStatus: UserPin | null | undefined;

  /** `isOwnCard` promises a software card that nothing else uses, so that its selection and files stay as they were left. */
  constructor(
    readonly link: CardLink,
    options: PinOptions,
    private readonly isOwnCard = false,
  ) {
    this.#pin = new PinGuard(options);
  }

  get pinStatus(): UserPin | undefined {
    return this.#pinStatus ?? undefined;
  }

  /** Whether a short file identifier would name a file of `place`. */
  isIn(place: Place): boolean {
    return this.#inMf === (place === "mf");
  }

  /** Sends a command. If the card denies access, it presents the PIN and sends the command again. */
  async send(command: Command | Uint8Array): Promise<Response> {
    if (command instanceof Uint8Array || command.ins !== INS.authenticate) this.#gbabpUsed = undefined;
    const response = await exchange(this.link, command);
    if (response.sw !== SW.accessDenied) return response;
    return this.#retry(command, response, this.#pinStatus === null ? await this.#askPin(0) : this.#pinStatus);
  }

  /** `send`, for a user's commands. They may have selected anything, so the card is asked which PIN applies. */
  async relay(command: Uint8Array): Promise<Response> {
    const response = await exchange(this.link, command);
    if (response.sw !== SW.accessDenied) return response;
    return this.#retry(command, response, await this.#askPin(channelOf(command[0])));
  }

  /** The PIN of a channel's current directory. */
  async #askPin(channel: number): Promise<UserPin | undefined> {
    const { data, sw } = await exchange(this.link, onChannel(askStatus(STATUS_P2.fcp), channel));
    return isOk(sw) && data.length > 0 ? userPinOf(decodeFcp(data)) : undefined;
  }

  async #retry(command: Command | Uint8Array, response: Response, pin?: UserPin): Promise<Response> {
    const unlocked = await this.#pin.unlock((verify) => exchange(this.link, verify), pin);
    return unlocked ? exchange(this.link, command) : response;
  }

  /** The response's data, or an error that names `what` was refused. */
  async demand(command: Command, what: string): Promise<Uint8Array> {
    const { data, sw } = await this.send(command);
    if (isOk(sw) || sw === SW.endReached) return data;
    throw cardRefused(what, sw);
  }

  /**
   * Tries the full AID, which some cards insist on, and then the prefix. Resolves to the one that worked.
   * The FCP costs an exchange under T=0, and tells only which PIN applies.
   */
  async selectApplication(
    type: Application,
    aid: Uint8Array = AID_PREFIX[type],
    withFcp = this.#pin.hasPin,
  ): Promise<Uint8Array | undefined> {
    for (const name of equal(aid, AID_PREFIX[type]) ? [aid] : [aid, AID_PREFIX[type]]) {
      let { data, sw } = await exchange(this.link, selectApplication(name, withFcp));
      // Some cards select only with an FCP.
      if (!withFcp && !isOk(sw) && sw !== SW.fileNotFound)
        ({ data, sw } = await exchange(this.link, selectApplication(name)));
      if (!isOk(sw)) continue;
      this.#inMf = false;
      this.#gbabpSize = this.#gbabpUsed = undefined;
      this.#pinStatus = data.length > 0 ? userPinOf(decodeFcp(data)) : withFcp ? undefined : null;
      return name;
    }
    return undefined;
  }

  /** TS 31.102 7.1.1: AUTHENTICATE, like an application's files, needs the ADF to be the current directory. */
  async returnToApplication(): Promise<void> {
    if (!this.#inMf) return;
    await this.demand(selectFile(CURRENT_ADF_ID, false), "to select the current application");
    this.#inMf = false;
  }

  /** Undefined when the card has no such file, or has it deactivated. An application's file needs that application selected. */
  async select(place: Place, file: CardFile): Promise<Fcp | undefined> {
    const id = fileIn(place, file)?.id;
    if (id === undefined) return undefined;
    const { data, sw } = await this.#selectId(place, id, true);
    if (isOk(sw)) return decodeFcp(data);
    if (sw === SW.fileNotFound || sw === 0x6283) return undefined;
    throw cardRefused(`to select ${file.name}`, sw);
  }

  async #selectId(place: Place, id: number, fcp: boolean): Promise<Response> {
    if (place === "mf") this.#inMf = true;
    else await this.returnToApplication();
    return this.send(place === "mf" ? selectPath([id], fcp) : selectFile(id, fcp));
  }

  /**
   * `read`, for a file whose value is within its first `length` bytes, so that no FCP need tell its size.
   * If the card refuses that, or those bytes hold no value, the file is read whole.
   */
  async readStart<Value>(place: Place, file: CardFile<Value>, length: number): Promise<Value | undefined> {
    const selected = await this.#selectId(place, file.id, false);
    if (selected.sw === SW.fileNotFound) return undefined;
    const { data, sw } = isOk(selected.sw) ? await this.send(readBinary(0, length)) : selected;
    const isRead = data.length > 0 && (isOk(sw) || sw === SW.endReached);
    return (isRead ? lenient(file).decode(data) : null) ?? this.read(place, file);
  }

  /** A transparent file's value; undefined when the file is absent or blank. */
  async read<Value>(place: Place, file: CardFile<Value>): Promise<Value | undefined> {
    const size = Math.min((await this.select(place, file))?.size ?? 0, MAX_OFFSET);
    let content = EMPTY;
    while (content.length < size) {
      const length = Math.min(CHUNK, size - content.length);
      const part = await this.demand(readBinary(content.length, length), `to read ${file.name}`);
      if (part.length === 0) break;
      content = concat(content, part);
    }
    return content.length > 0 ? (file.decode(content) ?? undefined) : undefined;
  }

  /** The values of a file's records that are not blank. */
  async readRecords<Value>(place: Place, file: CardFile<Value>): Promise<Value[]> {
    const { recordCount = 0, recordLength = 0 } = (await this.select(place, file)) ?? {};
    const values: Value[] = [];
    for (let record = 1; record <= recordCount && recordLength > 0; record++) {
      const value = file.decode(await this.demand(readRecord(record, recordLength), `to read ${file.name}`));
      if (value !== null) values.push(value);
    }
    return values;
  }

  /**
   * The ME's only write. `entry` replaces EF_GBABP from `offset` on, whole or not at all.
   * Resolves to the reason if it could not.
   */
  async updateGbabp(type: Application, entry: Uint8Array, offset: number): Promise<string | undefined> {
    const used = this.#gbabpUsed;
    const size = used === undefined ? await this.#selectGbabp(type) : this.#gbabpSize;
    if (size === undefined) return "the card has no EF_GBABP";
    if (entry.length > size) return `EF_GBABP has ${size} bytes, and the entry needs ${entry.length}`;
    const content = padded(entry, used ?? Math.min(size, MAX_OFFSET));
    for (let at = offset; at < content.length; at += CHUNK) {
      const { sw } = await this.send(updateBinary(at, copy(content, at, at + CHUNK)));
      if (isOk(sw)) continue;
      if (at > offset) throw cardRefused("to update the rest of EF_GBABP", sw);
      return `the card refused to update EF_GBABP (${describeStatus(sw)})`;
    }
    if (this.isOwnCard) this.#gbabpUsed = entry.length;
    return undefined;
  }

  /** Resolves to its size. Only the first time needs the FCP, which under T=0 costs one more exchange. */
  async #selectGbabp(type: Application): Promise<number | undefined> {
    const id = fileIn(type, EF_GBABP)?.id;
    if (this.#gbabpSize !== undefined && id !== undefined && !this.#inMf) {
      const { sw } = await this.send(selectFile(id, false));
      if (isOk(sw)) return this.#gbabpSize;
    }
    return (this.#gbabpSize = (await this.select(type, EF_GBABP))?.size);
  }
}
