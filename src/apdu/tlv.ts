// BER-TLV (ISO/IEC 8825-1), and the plain length-value fields of AUTHENTICATE and EF_GBABP.
import { concat, copy, copyInto, fromUint, toUint } from "../core/bytes.js";
import { InputError, RefusedError } from "../core/errors.js";
import { LIMITS, overLimit } from "../core/limits.js";
import { malformed } from "./malformed.js";

export interface Tlv {
  /** All the bytes of the tag as one number, such as 0x62 or 0x5f50. */
  readonly tag: number;
  readonly value: Uint8Array;
  /** What a constructed value holds. Only `decodeTlvTree` fills it. */
  readonly children?: readonly Tlv[];
}

function shortest(value: number): Uint8Array {
  return fromUint(value, Math.ceil(value.toString(16).length / 2));
}

/**
 * One data object, whose value is the parts joined.
 *
 * @example
 * encodeTlv(0x73, encodeTlv(0x80, [0x02])); // 73 03 80 01 02
 */
export function encodeTlv(tag: number, ...parts: readonly ArrayLike<number>[]): Uint8Array {
  let length = 0;
  for (const part of parts) length += part.length;
  if (tag <= 0xff && length < 0x80) return concat([tag, length], ...parts);
  const lengthBytes = shortest(length);
  return concat(shortest(tag), length < 0x80 ? [] : [0x80 | lengthBytes.length], lengthBytes, ...parts);
}

/** The tag at `offset`, and where its value starts and ends. Undefined while the header is not complete. */
export function tlvHeader(
  bytes: Uint8Array,
  offset = 0,
): { tag: number; start: number; end: number } | undefined {
  let at = offset + 1;
  if ((bytes[offset] & 0x1f) === 0x1f) while (bytes[at++] & 0x80);
  if (at - offset > 3) throw malformed("a TLV", "its tag has more than 3 bytes");
  if (at >= bytes.length) return undefined;
  const tag = at === offset + 1 ? bytes[offset] : toUint(copy(bytes, offset, at));
  const first = bytes[at++];
  if (first < 0x80) return { tag, start: at, end: at + first };
  if (first === 0x80 || first > 0x84) throw malformed("a TLV", "its length is not in a definite form");
  const start = at + (first & 0x7f);
  return start > bytes.length ? undefined : { tag, start, end: start + toUint(copy(bytes, at, start)) };
}

/**
 * The data objects of one level. Bytes `00` and `ff` between them are padding.
 *
 * @example
 * const [{ tag, value }] = decodeTlvs(response.data);
 */
export function decodeTlvs(bytes: Uint8Array): Tlv[] {
  const list: Tlv[] = [];
  for (let offset = 0; offset < bytes.length;) {
    if (bytes[offset] === 0x00 || bytes[offset] === 0xff) {
      offset++;
      continue;
    }
    const header = tlvHeader(bytes, offset);
    if (!header || header.end > bytes.length) throw malformed("a TLV", "it runs past the end of the data");
    list.push({ tag: header.tag, value: copy(bytes, header.start, header.end) });
    offset = header.end;
  }
  return list;
}

/** `decodeTlvs`, going down into constructed objects. */
export function decodeTlvTree(bytes: Uint8Array, depth = 1): Tlv[] {
  if (depth > LIMITS.tlvNesting) throw overLimit(RefusedError, "TLV nesting", `${LIMITS.tlvNesting} levels`);
  return decodeTlvs(bytes).map((tlv) =>
    shortest(tlv.tag)[0] & 0x20 ? { ...tlv, children: decodeTlvTree(tlv.value, depth + 1) } : tlv,
  );
}

export function findTlv(list: readonly Tlv[], tag: number): Uint8Array | undefined {
  return list.find((tlv) => tlv.tag === tag)?.value;
}

/** The value of a mandatory object of `what`, with `least` to `most` bytes. */
export function needTlv(
  what: string,
  list: readonly Tlv[],
  tag: number,
  least = 0,
  most = least || Infinity,
): Uint8Array {
  const value = findTlv(list, tag);
  if (value && value.length >= least && value.length <= most) return value;
  throw malformed(what, `tag ${tag.toString(16)} ${value ? `has ${value.length} bytes` : "is missing"}`);
}

/** Each value behind one length byte, and all of them behind `tag` if there is one. */
export function encodeLvs(values: readonly Uint8Array[], tag?: number): Uint8Array {
  let offset = tag === undefined ? 0 : 1;
  const bytes = new Uint8Array(values.reduce((length, value) => length + 1 + value.length, offset));
  if (tag !== undefined) bytes[0] = tag;
  for (const value of values) {
    if (value.length > 0xff) {
      throw new InputError(
        "bad-length",
        `a field of ${value.length} bytes is over the 255 that a card takes`,
      );
    }
    bytes[offset] = value.length;
    copyInto(bytes, value, offset + 1);
    offset += 1 + value.length;
  }
  return bytes;
}

/** The length-value fields from `start` to the end. */
export function decodeLvs(what: string, bytes: Uint8Array, start = 0): Uint8Array[] {
  const values: Uint8Array[] = [];
  for (let offset = start; offset < bytes.length;) {
    const end = offset + 1 + bytes[offset];
    if (end > bytes.length) throw malformed(what, "a field runs past the end of the data");
    values.push(copy(bytes, offset + 1, end));
    offset = end;
  }
  return values;
}
