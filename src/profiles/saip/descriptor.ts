// One file of a package: its descriptor over its template's row, and the steps that fill it.
import { SECURITY_TAG } from "../../apdu/access-rules.js";
import { decodeFcp } from "../../apdu/fcp.js";
import { type Tlv, encodeTlv, findTlv } from "../../apdu/tlv.js";
import { copy, fromHex, fromUint, toUint } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { LARGEST_FILE, trimmed } from "../../uicc/files/content.js";
import { MF_PATH, type Structure } from "../../uicc/files/tree.js";
import { MF_ARR } from "../../uicc/templates/rows.js";
import { blank } from "../dumped-files.js";
import { type ProfileFile, type ProfileFiles, idText } from "../profile.js";
import { damaged, fieldsOf, objectAt, optionalBytes } from "./der.js";
import type { Row } from "./row.js";

/** Bytes to write, or a number of bytes to skip. */
export type FillStep = Uint8Array | number;

export interface FileRequest {
  readonly descriptor: readonly Tlv[];
  readonly steps: FillStep[];
  /** Generic file management has none. */
  readonly row?: Row;
}

export interface DescribedFile extends ProfileFile {
  /** The identifiers that lead from the MF to the file whose content it shares. */
  readonly linkPath?: Uint8Array;
}

const ADF_ARR = 0x6f06;
const [SHAREABLE, USABLE_WHEN_DEACTIVATED] = [0x40, 0x40];

function securityOf({ descriptor, row }: FileRequest, directory: string): Uint8Array | undefined {
  const given =
    optionalBytes(descriptor, 0x8b, "securityAttributesReferenced", 1, 32) ?? (row && Uint8Array.of(row[3]));
  if (given?.length !== 1) return given && encodeTlv(SECURITY_TAG.referenced, given);
  const isAtTop = directory === MF_PATH || directory === "";
  return encodeTlv(SECURITY_TAG.referenced, fromUint(isAtTop ? MF_ARR : ADF_ARR, 2), given);
}

/** A pattern whose last byte repeats, before a suffix. */
function stretched(start: Uint8Array, length: number, suffix: Uint8Array = new Uint8Array()): Uint8Array {
  const bytes = Uint8Array.from({ length }, (_, i) => start[Math.min(i, start.length - 1)]);
  if (suffix.length <= length) bytes.set(suffix, length - suffix.length);
  return bytes;
}

const repeated = (pattern: Uint8Array, length: number): Uint8Array =>
  Uint8Array.from({ length }, (_, i) => pattern[i % pattern.length]);

/** What a transparent file or each record holds before it is written. */
function firstBytes(details: readonly Tlv[], fill: string | undefined, length: number): Uint8Array {
  const [filling, repeating] = [findTlv(details, 0xc1), findTlv(details, 0xc2)];
  if (filling?.length) return stretched(filling, length);
  if (repeating?.length) return repeated(repeating, length);
  if (fill === undefined) return blank(length);
  const [start, end] = fill.split("...").map((digits) => fromHex(digits));
  return fill.includes("...") ? stretched(start, length, end) : repeated(start, length);
}

function filled(bytes: Uint8Array, steps: readonly FillStep[]): Uint8Array {
  let at = 0;
  for (const step of steps) {
    const end = at + (typeof step === "number" ? step : step.length);
    if (typeof step !== "number") {
      if (end > bytes.length) throw damaged(`its content runs past its size of ${bytes.length} bytes`);
      bytes.set(step, at);
    }
    at = end;
  }
  return bytes;
}

function objectsIn(bytes: Uint8Array): Uint8Array[] {
  const objects: Uint8Array[] = [];
  for (let at = 0, used = trimmed(bytes).length; at < used && bytes[at] !== 0;) {
    const { end } = objectAt(bytes, at);
    objects.push(copy(bytes, at, end));
    at = end;
  }
  return objects;
}

/** It has no records if nothing gives its size. */
function contentOf(
  { descriptor, steps, row }: FileRequest,
  structure: Structure,
  files: ProfileFiles,
): Partial<ProfileFile> {
  const defaults = row?.[4] ?? {};
  const details = fieldsOf(findTlv(descriptor, 0xa5));
  const [kind, stated, most] = [
    findTlv(descriptor, 0x82),
    optionalBytes(descriptor, 0x80, "efFileSize", 0, 4),
    findTlv(details, 0x86),
  ];
  const statedLength = kind && kind.length >= 4 ? toUint(copy(kind, 2, 4)) : undefined;
  const recordLength = statedLength ?? defaults.size ?? 0;
  const hasRecords = structure === "linear-fixed" || structure === "cyclic";
  const written = steps.reduce<number>(
    (sum, step) => sum + (typeof step === "number" ? step : step.length),
    0,
  );
  const byDefault = hasRecords
    ? recordLength * (defaults.records ?? Math.ceil(written / recordLength))
    : (defaults.size ?? written);
  const size = (stated ? toUint(stated) : byDefault) || 0;
  if (structure === "ber-tlv") {
    files.reserve(written);
    const capacity = Math.min(LARGEST_FILE, Math.max(size, written, most ? toUint(most) : 0) || LARGEST_FILE);
    return { capacity, records: objectsIn(filled(blank(written), steps)) };
  }
  const length = hasRecords ? recordLength : size;
  if (length === 0 || size === 0) return { records: [] };
  if (size % length !== 0)
    throw damaged(`its size of ${size} bytes is no whole number of records of ${length}`);
  files.reserve(size);
  const bytes = filled(repeated(firstBytes(details, defaults.fill, length), size), steps);
  return {
    records: Array.from({ length: size / length }, (_, i) => bytes.subarray(i * length, (i + 1) * length)),
  };
}

function describe(
  request: FileRequest,
  id: number | undefined,
  directory: string,
  files: ProfileFiles,
): DescribedFile {
  const { descriptor, row } = request;
  const kind = optionalBytes(descriptor, 0x82, "fileDescriptor", 1, 5);
  const structure = kind ? decodeFcp(encodeTlv(0x62, encodeTlv(0x82, kind))).structure : row?.[2];
  if (structure === undefined || structure === "unknown")
    throw damaged("its fileDescriptor gives no known structure");
  const common = {
    structure,
    id,
    security: securityOf(request, directory),
    lifeCycle: optionalBytes(descriptor, 0x8a, "lcsi", 1)?.[0],
    shareable: !kind || (kind[0] & SHAREABLE) !== 0,
  };
  const linkPath = optionalBytes(descriptor, 0xc7, "linkPath", 0, 16);
  if (structure === "df") {
    const pins = findTlv(descriptor, 0xc6);
    return {
      ...common,
      linkPath,
      aid: optionalBytes(descriptor, 0x84, "dfName", 5, 16),
      pins: pins && [...pins],
    };
  }
  const sfi = optionalBytes(descriptor, 0x88, "shortEFID", 0, 1);
  const flags = findTlv(fieldsOf(findTlv(descriptor, 0xa5)), 0xc0)?.at(0) ?? 0;
  return {
    ...common,
    sfi: (sfi ? (sfi.at(0) ?? 0) >> 3 : row ? row[4]?.sfi : (id ?? 0) & 0x1f) || undefined,
    usableWhenDeactivated: (flags & USABLE_WHEN_DEACTIVATED) !== 0 || undefined,
    ...(linkPath?.length ? { linkPath } : contentOf(request, structure, files)),
  };
}

/** `directory` is the path of the one that it will be in, and empty for the MF and an ADF. */
export function describeFile(request: FileRequest, directory: string, files: ProfileFiles): DescribedFile {
  const given = optionalBytes(request.descriptor, 0x83, "fileID", 2);
  const id = given ? toUint(given) : request.row?.[1];
  try {
    return describe(request, id, directory, files);
  } catch (error) {
    if (error instanceof InputError && error.code === "bad-profile")
      throw damaged(`file ${request.row?.[0] ?? idText(id ?? 0)}: ${error.message}`);
    throw error;
  }
}
