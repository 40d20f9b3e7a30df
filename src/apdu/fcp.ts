// File control parameters, TS 102 221 11.1.1.3.
import { concat, copy, fromUint, toUint } from "../core/bytes.js";
import { decodeTlvs, encodeTlv, findTlv, needTlv } from "./tlv.js";

export interface PinStatus {
  readonly reference: number;
  readonly enabled: boolean;
  /** 9.5.2: 08 says that the PIN is used here, and 00 that it is not. With none, an enabled PIN is used. */
  readonly usageQualifier?: number;
}

export interface Fcp {
  readonly structure: "df" | "transparent" | "linear-fixed" | "cyclic" | "ber-tlv" | "unknown";
  readonly id?: number;
  readonly aid?: Uint8Array;
  /** The value of tag A5. */
  readonly proprietary?: Uint8Array;
  /** 05 is activated, 04 deactivated. */
  readonly lifeCycle?: number;
  /** The record of an EF_ARR that holds the access rules. */
  readonly rules?: { readonly fileId: number; readonly record: number };
  readonly pins?: readonly PinStatus[];
  readonly size?: number;
  readonly recordLength?: number;
  readonly recordCount?: number;
  readonly sfi?: number;
}

const DESCRIPTORS = { df: 0x38, transparent: 0x01, "linear-fixed": 0x02, cyclic: 0x06, "ber-tlv": 0x39 };
const STRUCTURES = new Map(
  Object.entries(DESCRIPTORS).map(([name, type]) => [type, name as Fcp["structure"]]),
);
const SHAREABLE = 0x40;
const DATA_CODING = 0x21;

function encodePins(pins: readonly PinStatus[]): Uint8Array {
  const bitmap = pins.reduce((bits, { enabled }, i) => (enabled ? bits | (0x80 >> i) : bits), 0);
  return concat(encodeTlv(0x90, [bitmap]), ...pins.map(({ reference }) => encodeTlv(0x83, [reference])));
}

function decodePins(template: Uint8Array): PinStatus[] {
  const list = decodeTlvs(template);
  const bitmap = findTlv(list, 0x90) ?? [];
  const pins: PinStatus[] = [];
  let position = 0;
  for (const [i, { tag, value }] of list.entries()) {
    if (tag !== 0x83) continue;
    // Every key reference has its bit, even one that cannot be read.
    const enabled = (bitmap[position >> 3] & (0x80 >> (position & 7))) !== 0;
    position++;
    if (value.length !== 1) continue;
    const usageQualifier = list[i - 1]?.tag === 0x95 ? list[i - 1].value.at(0) : undefined;
    pins.push({ reference: value[0], enabled, ...(usageQualifier !== undefined && { usageQualifier }) });
  }
  return pins;
}

export function encodeFcp(fcp: Fcp): Uint8Array {
  const { structure, id, aid, proprietary, lifeCycle, rules, pins, size, recordLength, sfi } = fcp;
  const descriptor = SHAREABLE | (structure === "unknown" ? 0 : DESCRIPTORS[structure]);
  const records = recordLength ? [recordLength >> 8, recordLength & 0xff, fcp.recordCount ?? 0] : [];
  const objects = [
    encodeTlv(0x82, [descriptor, DATA_CODING], records),
    id !== undefined && encodeTlv(0x83, fromUint(id, 2)),
    aid && encodeTlv(0x84, aid),
    proprietary && encodeTlv(0xa5, proprietary),
    lifeCycle !== undefined && encodeTlv(0x8a, [lifeCycle]),
    rules && encodeTlv(0x8b, fromUint(rules.fileId, 2), [rules.record]),
    pins && encodeTlv(0xc6, encodePins(pins)),
    size !== undefined && encodeTlv(0x80, fromUint(size, 2)),
    structure !== "df" && encodeTlv(0x88, sfi ? [sfi << 3] : []),
  ];
  return encodeTlv(0x62, ...objects.filter((object) => object instanceof Uint8Array));
}

/**
 * Reads the answer to SELECT or STATUS. Tags that it does not know are passed over.
 *
 * @example
 * const { size, recordLength } = decodeFcp(response.data);
 */
export function decodeFcp(bytes: Uint8Array): Fcp {
  const list = decodeTlvs(needTlv("the FCP", decodeTlvs(bytes), 0x62));
  const descriptor = needTlv("the FCP", list, 0x82, 1, Infinity);
  const type = descriptor[0] & 0x3f;
  // Bit 4 alone tells an internal EF from a working one.
  const structure = STRUCTURES.get(type) ?? STRUCTURES.get(type & ~0x08) ?? "unknown";
  const number = (tag: number): number | undefined => {
    const value = findTlv(list, tag);
    return value && toUint(value);
  };
  const [id, rules, pins, sfi] = [number(0x83), findTlv(list, 0x8b), findTlv(list, 0xc6), number(0x88)];
  const hasRecords = descriptor.length >= 5;
  // 11.1.1.4.8: without tag 88, the SFI is the low five bits of the identifier.
  const impliedSfi = structure === "df" ? 0 : (id ?? 0) & 0x1f;
  return {
    structure,
    id,
    aid: findTlv(list, 0x84),
    proprietary: findTlv(list, 0xa5),
    lifeCycle: number(0x8a),
    rules: rules?.length === 3 ? { fileId: toUint(copy(rules, 0, 2)), record: rules[2] } : undefined,
    pins: pins && decodePins(pins),
    size: number(0x80),
    recordLength: hasRecords ? toUint(copy(descriptor, 2, 4)) : undefined,
    recordCount: hasRecords ? descriptor[4] : undefined,
    sfi: (sfi === undefined ? impliedSfi : sfi >> 3) || undefined,
  };
}
