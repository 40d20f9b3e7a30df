// The objects that a BER-TLV file can hold, TS 102 221 11.3.0.
import { copy, toUint } from "../../core/bytes.js";

/** The length of the tag that starts `bytes`, if it is whole and of the context-specific class. */
export function tagLength(bytes: Uint8Array): number | undefined {
  if (bytes.length === 0 || bytes[0] >> 6 !== 0b10) return undefined;
  if ((bytes[0] & 0x1f) !== 0x1f) return 1;
  if (bytes[1] >= 0x1f && bytes[1] <= 0x7f) return 2;
  return bytes[1] >= 0x81 && bytes[2] <= 0x7f ? 3 : undefined;
}

export const tagOf = (object: Uint8Array): number => toUint(copy(object, 0, tagLength(object)));

/** The least value for which DER takes one, two and three further bytes of length. */
const LEAST_LENGTHS = [0x80, 0x100, 0x10000];

/** The whole length of the object that starts `bytes`, if its tag is right and its length is whole and in DER. */
export function objectLength(bytes: Uint8Array): number | undefined {
  const at = tagLength(bytes);
  if (at === undefined || at >= bytes.length) return undefined;
  if (bytes[at] < 0x80) return at + 1 + bytes[at];
  const count = bytes[at] & 0x7f;
  const start = at + 1 + count;
  const length = toUint(copy(bytes, at + 1, start));
  return start <= bytes.length && length >= (LEAST_LENGTHS[count - 1] ?? Infinity)
    ? start + length
    : undefined;
}
