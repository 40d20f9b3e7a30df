// What a 2G SIM says of a file after SELECT or STATUS, TS 51.011 9.2.1 and 9.3.
import { concat, fromUint, toUint } from "../../core/bytes.js";
import { MF_ID } from "../file-commands.js";
import { malformed } from "../malformed.js";

export interface DirectoryHeader {
  readonly id: number;
  readonly structure: "df";
  readonly chv1Enabled: boolean;
  readonly directories: number;
  readonly files: number;
  /** The number of CHVs, unblocking codes and ADM codes. */
  readonly codes: number;
  /** Of CHV1, its unblocking code, CHV2 and its unblocking code. Undefined for a code that the card lacks. */
  readonly triesLeft: readonly (number | undefined)[];
}

export interface FileHeader {
  readonly id: number;
  readonly structure: "transparent" | "linear-fixed" | "cyclic";
  readonly size: number;
  /** 0 for a transparent file. */
  readonly recordLength: number;
  /** Each is a level of table 10. */
  readonly access: Readonly<Record<"read" | "update" | "increase" | "activate" | "deactivate", number>>;
  readonly invalidated: boolean;
  readonly usableWhenInvalidated: boolean;
}

/** Table 10. The levels 4 to 14 are ADM. */
export const LEVEL = { always: 0, chv1: 1, chv2: 2, firstAdm: 4, never: 15 } as const;

const TYPE = { mf: 1, df: 2, ef: 4 };
const STRUCTURES = ["transparent", "linear-fixed", undefined, "cyclic"] as const;
/** The clock may stop, and 1.8 V and 3 V will do. With these bits clear, a phone takes the card for one of 5 V only. */
const CHARACTERISTICS = 0x31;
const [CHV1_DISABLED, INITIALISED, INCREASE_ALLOWED] = [0x80, 0x80, 0x40];
const [NOT_INVALIDATED, USABLE_WHEN_INVALIDATED] = [0x01, 0x04];

export function encodeDirectoryHeader(header: DirectoryHeader): Uint8Array {
  const { id, chv1Enabled, directories, files, codes, triesLeft } = header;
  const specific = concat(
    [CHARACTERISTICS | (chv1Enabled ? 0 : CHV1_DISABLED)],
    [directories, files, codes].map((count) => Math.min(count, 0xff)),
    [0],
    triesLeft.map((tries) => (tries === undefined ? 0 : INITIALISED | Math.min(tries, 0x0f))),
    [0],
  );
  // No file can be created, so no memory is free.
  const type = id === MF_ID ? TYPE.mf : TYPE.df;
  return concat([0, 0, 0, 0], fromUint(id, 2), [type, 0, 0, 0, 0, 0, specific.length], specific);
}

export function encodeFileHeader(header: FileHeader): Uint8Array {
  const { id, structure, size, recordLength, access, invalidated, usableWhenInvalidated } = header;
  return concat(
    [0, 0],
    fromUint(Math.min(size, 0xffff), 2),
    fromUint(id, 2),
    [TYPE.ef, structure === "cyclic" && access.increase !== LEVEL.never ? INCREASE_ALLOWED : 0],
    [
      (access.read << 4) | access.update,
      (access.increase << 4) | 0x0f,
      (access.activate << 4) | access.deactivate,
    ],
    [(invalidated ? 0 : NOT_INVALIDATED) | (usableWhenInvalidated ? USABLE_WHEN_INVALIDATED : 0)],
    [2, STRUCTURES.indexOf(structure), recordLength],
  );
}

export function decodeHeader(bytes: Uint8Array): DirectoryHeader | FileHeader {
  const [id, type] = [toUint(bytes.subarray(4, 6)), bytes[6]];
  if ((type === TYPE.mf || type === TYPE.df) && bytes.length >= 22) {
    const [characteristics, directories, files, codes] = bytes.subarray(13);
    const triesLeft = [...bytes.subarray(18, 22)].map((code) =>
      code & INITIALISED ? code & 0x0f : undefined,
    );
    const chv1Enabled = !(characteristics & CHV1_DISABLED);
    return { id, structure: "df", chv1Enabled, directories, files, codes, triesLeft };
  }
  const structure = type === TYPE.ef && bytes.length >= 14 ? STRUCTURES.at(bytes[13]) : undefined;
  if (!structure)
    throw malformed("the SIM's answer to SELECT", "it describes neither a file nor a directory");
  return {
    id,
    structure,
    size: toUint(bytes.subarray(2, 4)),
    recordLength: bytes.at(14) ?? 0,
    access: {
      read: bytes[8] >> 4,
      update: bytes[8] & 0x0f,
      increase: bytes[9] >> 4,
      activate: bytes[10] >> 4,
      deactivate: bytes[10] & 0x0f,
    },
    invalidated: !(bytes[11] & NOT_INVALIDATED),
    usableWhenInvalidated: (bytes[11] & USABLE_WHEN_INVALIDATED) !== 0,
  };
}
