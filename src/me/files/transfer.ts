// Reading and updating the selected file in each of the four structures, TS 102 221 11.1.3 to 11.1.6 and 11.3.
import { pathText } from "../../apdu/catalogue/paths.js";
import { type Command, INS, LE_ALL, makeCommand } from "../../apdu/command.js";
import { RECORD_MODE, readBinary, readRecord, updateBinary } from "../../apdu/file-commands.js";
import { malformed } from "../../apdu/malformed.js";
import type { Response } from "../../apdu/response.js";
import { SW, isOk } from "../../apdu/status.js";
import { decodeTlvs, findTlv, tlvHeader } from "../../apdu/tlv.js";
import { EMPTY, concat, copy, equal } from "../../core/bytes.js";
import { InputError, RefusedError } from "../../core/errors.js";
import { LIMITS, overLimit } from "../../core/limits.js";
import { cardRefused } from "../card/access.js";
import type { Selected } from "./navigator.js";
import type { Unlocker } from "./unlock.js";

/** A transparent file as one part, the records of a file, or the objects of a BER-TLV file. */
export type Parts = readonly Uint8Array[];

const CHUNK = 255;
/** Offsets have 15 bits. */
const LARGEST_FILE = 0x8000;
const TAG_LIST = 0x5c;
/** Table 11.35 */
const [FIRST_BLOCK, NEXT_BLOCK] = [0x80, 0x00];
/** Warnings with which a card still gives or takes data. */
const GOES_ON: readonly number[] = [SW.endReached, SW.moreResponse, 0x62f2, SW.moreExpected, 0x63f2];

export const hasRecords = ({ fcp }: Selected): boolean =>
  fcp.structure === "linear-fixed" || fcp.structure === "cyclic";

/** Refuses what has no content that a short APDU can carry, and a record that the file does not have. */
export function checkTarget(file: Selected, record: number | undefined): void {
  const { structure, size = 0, recordLength = 0, recordCount = 0 } = file.fcp;
  const name = pathText(file.path);
  if (structure === "df") {
    throw new InputError("bad-usage", `${name} is a directory`, {
      hint: "`simstrap card ls` lists its files.",
    });
  }
  if (structure === "unknown") throw malformed(name, "its FCP states no known structure");
  if (structure === "transparent" && size > LARGEST_FILE) throw overLimit(RefusedError, name, "32 KiB");
  if (recordLength > CHUNK) throw overLimit(RefusedError, `a record of ${name}`, `${CHUNK} bytes`);
  if (record === undefined) return;
  if (!hasRecords(file)) throw new InputError("bad-usage", `${name} has no records`);
  if (!Number.isInteger(record) || record < 1 || record > recordCount) {
    throw new InputError("bad-usage", `${name} has records 1 to ${recordCount}, and no record ${record}`);
  }
}

/** The length of the tag at `start`. */
function tagLength(bytes: Uint8Array, start: number): number {
  let end = start + 1;
  if ((bytes[start] & 0x1f) === 0x1f) while (bytes[end++] & 0x80);
  return end - start;
}

const tagOf = (object: Uint8Array): Uint8Array => copy(object, 0, tagLength(object, 0));

/** Undefined unless the bytes are whole objects of the context-specific class, each with a tag of its own (11.3.0). */
export function splitObjects(bytes: Uint8Array): Uint8Array[] | undefined {
  const objects = new Map<number, Uint8Array>();
  for (let at = 0; at < bytes.length;) {
    const header = bytes[at] >> 6 === 0b10 ? tlvHeader(bytes, at) : undefined;
    if (!header || header.end > bytes.length || objects.has(header.tag)) return undefined;
    objects.set(header.tag, copy(bytes, at, header.end));
    at = header.end;
  }
  return [...objects.values()];
}

const dataCommand = (ins: number, p2: number, data: Uint8Array, le?: number): Command => ({
  ...makeCommand(ins, 0, p2, data, le),
  cla: 0x80,
});

export class Transfer {
  constructor(private readonly unlocker: Unlocker) {}

  async read(file: Selected, record?: number): Promise<Parts> {
    checkTarget(file, record);
    const { structure, size = 0, recordLength = 0, recordCount = 0 } = file.fcp;
    if (structure === "ber-tlv") return this.#readObjects(file);
    const parts: Uint8Array[] = [];
    if (hasRecords(file)) {
      for (let number = record ?? 1; number <= (record ?? recordCount); number++) {
        parts.push((await this.#demand(file, "read", readRecord(number, recordLength))).data);
      }
      return parts;
    }
    for (let at = 0; at < size;) {
      const { data } = await this.#demand(file, "read", readBinary(at, Math.min(CHUNK, size - at)));
      if (data.length === 0) break;
      parts.push(data);
      at += data.length;
    }
    return [concat(...parts)];
  }

  /** Sends only what differs from `before`, if that is known. With `record`, both hold only that record. */
  async write(file: Selected, parts: Parts, before: Parts | undefined, record?: number): Promise<void> {
    const update = (command: Command): Promise<Response> => this.#demand(file, "update", command);
    const { structure } = file.fcp;
    if (structure === "ber-tlv") return this.#writeObjects(file, parts, before ?? []);
    if (structure === "cyclic") {
      // 8.2.2.3: only the oldest record can be updated, and it then becomes the first. So all go round once.
      const all = record ? (await this.read(file)).with(record - 1, parts[0]) : parts;
      for (const part of all.toReversed())
        await update(makeCommand(INS.updateRecord, 0, RECORD_MODE.previous, part));
    } else if (structure === "linear-fixed") {
      for (const [i, part] of parts.entries()) {
        if (before && equal(part, before[i])) continue;
        await update(makeCommand(INS.updateRecord, record ?? i + 1, RECORD_MODE.absolute, part));
      }
    } else {
      for (let at = 0; at < parts[0].length; at += CHUNK) {
        const chunk = parts[0].subarray(at, at + CHUNK);
        if (!before || !equal(chunk, before[0].subarray(at, at + CHUNK)))
          await update(updateBinary(at, chunk));
      }
    }
  }

  async #demand(file: Selected, operation: "read" | "update", command: Command): Promise<Response> {
    const response = await this.unlocker.send(file, operation, command);
    if (isOk(response.sw) || GOES_ON.includes(response.sw)) return response;
    throw cardRefused(`to ${operation} ${pathText(file.path)}`, response.sw);
  }

  async #retrieve(file: Selected, tag: Uint8Array): Promise<Uint8Array> {
    let object = EMPTY;
    for (let round = 0; round < LIMITS.getResponseRounds; round++) {
      const [p2, data] = round === 0 ? [FIRST_BLOCK, tag] : [NEXT_BLOCK, EMPTY];
      const answer = await this.#demand(file, "read", dataCommand(INS.retrieveData, p2, data, LE_ALL));
      object = concat(object, answer.data);
      if ((tlvHeader(object)?.end ?? Infinity) <= object.length) return object;
    }
    throw overLimit(
      RefusedError,
      `an object of ${pathText(file.path)}`,
      `${LIMITS.getResponseRounds} blocks`,
    );
  }

  async #readObjects(file: Selected): Promise<Parts> {
    const tags = findTlv(decodeTlvs(await this.#retrieve(file, Uint8Array.of(TAG_LIST))), TAG_LIST) ?? EMPTY;
    const objects: Uint8Array[] = [];
    for (let at = 0; at < tags.length; at += tagLength(tags, at)) {
      objects.push(await this.#retrieve(file, copy(tags, at, at + tagLength(tags, at))));
    }
    return objects;
  }

  /** Old objects go first, to make room. A tag with no length deletes its object. */
  async #writeObjects(file: Selected, objects: Parts, before: Parts): Promise<void> {
    const lacking = (list: Parts, others: Parts): Parts =>
      list.filter((object) => !others.some((other) => equal(object, other)));
    for (const data of [...lacking(before, objects).map(tagOf), ...lacking(objects, before)]) {
      for (let at = 0; at < data.length; at += CHUNK) {
        const block = dataCommand(
          INS.setData,
          at === 0 ? FIRST_BLOCK : NEXT_BLOCK,
          data.subarray(at, at + CHUNK),
        );
        await this.#demand(file, "update", block);
      }
    }
  }
}
