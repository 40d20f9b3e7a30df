// Between the bytes of a file on a card and its value.
import { isDeepStrictEqual } from "node:util";
import type { CardFile } from "../../apdu/catalogue/declare.js";
import { pathText } from "../../apdu/catalogue/paths.js";
import { badValue, padded } from "../../apdu/codecs/codec.js";
import { decodeTlvs, findTlv } from "../../apdu/tlv.js";
import { EMPTY, concat, fromHex, hex, toUint } from "../../core/bytes.js";
import { InputError, RefusedError, codeOf } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import type { Selected } from "./navigator.js";
import { declarationAt } from "./places.js";
import { type Parts, hasRecords, splitObjects } from "./transfer.js";

export interface FileContent {
  readonly path: string;
  /** The number of the one record that was asked for. */
  readonly record?: number;
  /** The bytes of a transparent or BER-TLV file, or of the one record. */
  readonly hex?: string;
  readonly records?: readonly string[];
  /** Null is blank. A whole file of records has a list. It is absent if the content cannot be decoded. */
  readonly value?: unknown;
  /** Why content that should decode does not. */
  readonly malformed?: string;
}

/** The value of a whole file or of one record. It is empty for a file that the catalogue does not know. */
export function decodePart(
  file: CardFile | undefined,
  bytes: Uint8Array,
): Pick<FileContent, "value" | "malformed"> {
  try {
    return file ? { value: file.decode(bytes) } : {};
  } catch (error) {
    if (error instanceof RefusedError) return { malformed: error.message };
    throw error;
  }
}

export function contentOf(file: Selected, parts: Parts, record?: number): FileContent {
  const [path, declaration] = [pathText(file.path), declarationAt(file.path)];
  if (!hasRecords(file) || record !== undefined) {
    const bytes = concat(...parts);
    const ofRecord = record !== undefined && { record, records: [hex(bytes)] };
    return { path, hex: hex(bytes), ...ofRecord, ...decodePart(declaration, bytes) };
  }
  const records = parts.map(hex);
  if (!declaration) return { path, records };
  const decoded = parts.map((part) => decodePart(declaration, part));
  const faulty = decoded.findIndex(({ malformed }) => malformed !== undefined);
  if (faulty >= 0) return { path, records, malformed: `record ${faulty + 1}: ${decoded[faulty].malformed}` };
  return { path, records, value: decoded.map(({ value }) => value) };
}

export interface WriteOptions {
  /** Counted from 1. Without it, a file of records takes a list, and the records after that become blank. */
  readonly record?: number;
  /** The value is the bytes in hex, which are filled up to the size. A file that is not known always takes hex. */
  readonly hex?: boolean;
}

/** TS 102 221 11.1.1.4.6: a BER-TLV file may state its maximum size, or else its free memory. */
function roomIn({ fcp }: Selected): number {
  if (fcp.structure !== "ber-tlv") return fcp.recordLength ?? fcp.size ?? 0;
  const details = decodeTlvs(fcp.proprietary ?? EMPTY);
  const [most, free] = [findTlv(details, 0x86), findTlv(details, 0x83)];
  return most ? toUint(most) : free ? toUint(free) + (fcp.size ?? 0) : 0xffff;
}

function encodePart(file: Selected, value: unknown, asHex: boolean, before?: Uint8Array): Uint8Array {
  const [declaration, room, name] = [declarationAt(file.path), roomIn(file), pathText(file.path)];
  if (declaration && !asHex) {
    // Decoding keeps the meaning but not always the bytes, so a value that has not changed keeps its own.
    if (before && value !== undefined && isDeepStrictEqual(decodePart(declaration, before).value, value))
      return before;
    const bytes = declaration.encode(value, room);
    // Some cards hold as a transparent file what the specification has as BER-TLV.
    return file.fcp.structure === "ber-tlv" ? bytes : padded(bytes, room);
  }
  if (typeof value !== "string" && value !== null) throw badValue(name, "takes its bytes as text in hex");
  const bytes = value ? fromHex(value) : EMPTY;
  if (bytes.length > room) throw badValue(name, `needs ${bytes.length} bytes, and has room for ${room}`);
  return file.fcp.structure === "ber-tlv" ? bytes : padded(bytes, room, declaration?.codec.fill);
}

/** All of a value is encoded before any of it is written. */
export function encodeParts(file: Selected, value: unknown, options: WriteOptions, before?: Parts): Parts {
  const { record, hex: asHex = false } = options;
  const { structure, recordCount = 0 } = file.fcp;
  const name = pathText(file.path);
  if (!hasRecords(file) || record !== undefined) {
    const bytes = encodePart(file, value, asHex, before && concat(...before));
    const parts = structure === "ber-tlv" ? splitObjects(bytes) : [bytes];
    if (parts) return parts;
    throw badValue(name, "must be whole context-specific objects, each with a tag of its own");
  }
  if (!Array.isArray(value) && value !== null) {
    throw new InputError("bad-file-value", `${name} has records, so its value is a list`, {
      hint: `Give a list, or name one record with ${option("record")}.`,
    });
  }
  const values: readonly unknown[] = value ?? [];
  if (values.length > recordCount)
    throw badValue(name, `has ${recordCount} records, and got ${values.length}`);
  return Array.from({ length: recordCount }, (_, i) => {
    try {
      return encodePart(file, values[i] ?? null, asHex, before?.[i]);
    } catch (error) {
      if (codeOf(error) === "bad-file-value")
        (error as Error).message = `record ${i + 1}: ${(error as Error).message}`;
      throw error;
    }
  });
}
