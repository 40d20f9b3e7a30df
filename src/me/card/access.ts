// Files and applications on a card that the ME knows only as bytes.
import type { Command } from "../../apdu/command.js";
import { exchange } from "../../apdu/exchange.js";
import { type Fcp, decodeFcp } from "../../apdu/fcp.js";
import {
  readBinary,
  readRecord,
  selectApplication,
  selectFile,
  selectPath,
  updateBinary,
} from "../../apdu/file-commands.js";
import type { FileDeclaration, Place } from "../../apdu/files.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import type { Response } from "../../apdu/response.js";
import { AID_PREFIX, type Application } from "../../apdu/services.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { EMPTY, concat, copy, equal } from "../../core/bytes.js";
import type { CardLink } from "../../core/card-link.js";
import { RefusedError } from "../../core/errors.js";
import { PinGuard, type PinOptions } from "./pin.js";

/** A short APDU's data field. */
const CHUNK = 255;
/** Above this, the top bit of P1 would turn an offset into a short file identifier. */
const MOST_OFFSET = 0x7fff;

export function cardRefused(what: string, sw: number): RefusedError {
  return new RefusedError("card-refused", `the card refused ${what} (${describeStatus(sw)})`, {
    hint: "Add -v to see the APDUs.",
  });
}

/** TS 102 221 9.5.1: the key reference of an application's PIN is 01 to 08, unless the universal PIN replaces it. */
function pinReference({ pins = [] }: Fcp): number | undefined {
  const isUserPin = (reference: number): boolean =>
    reference <= 0x08 || reference === KEY_REFERENCE.universalPin;
  return pins.find(({ reference, enabled }) => enabled && isUserPin(reference))?.reference;
}

export class CardAccess {
  readonly #pin: PinGuard;
  /** The key reference of the selected application's PIN, if its FCP names one. */
  pinReference: number | undefined;

  constructor(
    readonly link: CardLink,
    options: PinOptions,
  ) {
    this.#pin = new PinGuard(options);
  }

  /** Sends a command. If the card denies access, it presents the PIN and sends the command again. */
  async send(command: Command | Uint8Array): Promise<Response> {
    const response = await exchange(this.link, command);
    if (response.sw !== SW.accessDenied) return response;
    const unlocked = await this.#pin.unlock((verify) => exchange(this.link, verify), this.pinReference);
    return unlocked ? exchange(this.link, command) : response;
  }

  /** The response's data, or an error that names `what` was refused. */
  async demand(command: Command, what: string): Promise<Uint8Array> {
    const { data, sw } = await this.send(command);
    if (isOk(sw) || sw === SW.endReached) return data;
    throw cardRefused(what, sw);
  }

  /** Tries the full AID, which some cards insist on, and then the prefix. Resolves to the one that worked. */
  async selectApplication(
    type: Application,
    aid: Uint8Array = AID_PREFIX[type],
  ): Promise<Uint8Array | undefined> {
    for (const name of equal(aid, AID_PREFIX[type]) ? [aid] : [aid, AID_PREFIX[type]]) {
      const { data, sw } = await exchange(this.link, selectApplication(name));
      if (!isOk(sw)) continue;
      this.pinReference = data.length > 0 ? pinReference(decodeFcp(data)) : undefined;
      return name;
    }
    return undefined;
  }

  /** Undefined when the card has no such file, or has it deactivated. An application's file needs that application selected. */
  async select(place: Place, file: FileDeclaration): Promise<Fcp | undefined> {
    const id = file.id[place];
    if (id === undefined) return undefined;
    const { data, sw } = await this.send(place === "mf" ? selectPath([id]) : selectFile(id));
    if (isOk(sw)) return decodeFcp(data);
    if (sw === SW.fileNotFound || sw === 0x6283) return undefined;
    throw cardRefused(`to select ${file.name}`, sw);
  }

  /** A transparent file's value; undefined when the file is absent or blank. */
  async read<Value>(place: Place, file: FileDeclaration<Value>): Promise<Value | undefined> {
    const size = Math.min((await this.select(place, file))?.size ?? 0, MOST_OFFSET);
    let content = EMPTY;
    while (content.length < size) {
      const length = Math.min(CHUNK, size - content.length);
      const part = await this.demand(readBinary(content.length, length), `to read ${file.name}`);
      if (part.length === 0) break;
      content = concat(content, part);
    }
    return content.length > 0 ? file.codec.decode(content) : undefined;
  }

  /** The values of a file's records that are not blank. */
  async readRecords<Value>(place: Place, file: FileDeclaration<Value>): Promise<Value[]> {
    const { recordCount = 0, recordLength = 0 } = (await this.select(place, file)) ?? {};
    const values: Value[] = [];
    for (let record = 1; record <= recordCount && recordLength > 0; record++) {
      const value = file.codec.decode(
        await this.demand(readRecord(record, recordLength), `to read ${file.name}`),
      );
      if (value !== undefined) values.push(value);
    }
    return values;
  }

  /** Writes into the selected transparent file. */
  async update(file: FileDeclaration, offset: number, data: Uint8Array): Promise<void> {
    for (let done = 0; done < data.length; done += CHUNK) {
      await this.demand(
        updateBinary(offset + done, copy(data, done, done + CHUNK)),
        `to update ${file.name}`,
      );
    }
  }
}
