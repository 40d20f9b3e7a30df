// The data objects of the toolkit, TS 102 223 clause 8 and annex C. Their tags are in TS 101 220 7.2.
import { copy } from "../../core/bytes.js";
import { malformed } from "../malformed.js";
import type { Tlv } from "../tlv.js";

/** COMPREHENSION-TLV tags, without the flag that asks for comprehension. */
export const OBJECT = {
  commandDetails: 0x01,
  deviceIdentities: 0x02,
  result: 0x03,
  alphaIdentifier: 0x05,
  textString: 0x0d,
  item: 0x0f,
  itemIdentifier: 0x10,
  fileList: 0x12,
  aid: 0x2f,
} as const;

export const COMPREHENSION_REQUIRED = 0x80;
export const PROACTIVE_COMMAND_TAG = 0xd0;
const THREE_BYTE_TAG = 0x7f;

/** Table C.1: the value behind the length at `at`, and where it ends. */
function valueAt(what: string, bytes: Uint8Array, at: number): { value: Uint8Array; end: number } {
  const start = at + (bytes[at] === 0x81 ? 2 : 1);
  if (start === at + 1 && bytes[at] > 0x7f) throw malformed(what, "a length has more than two bytes");
  const end = start + bytes[start - 1];
  if (!(end <= bytes.length)) throw malformed(what, "an object runs past the end of the data");
  return { value: copy(bytes, start, end), end };
}

/** Unlike in BER-TLV, a tag such as 1F is whole in one byte. Each tag is given without its flag. */
export function decodeObjects(what: string, bytes: Uint8Array): Tlv[] {
  const objects: Tlv[] = [];
  for (let at = 0; at < bytes.length;) {
    const isLong = bytes[at] === THREE_BYTE_TAG;
    const tag = isLong ? 0x7f0000 | ((bytes[at + 1] & 0x7f) << 8) | bytes[at + 2] : bytes[at] & 0x7f;
    const { value, end } = valueAt(what, bytes, at + (isLong ? 3 : 1));
    objects.push({ tag, value });
    at = end;
  }
  return objects;
}

/** The one BER-TLV object of a proactive command or an ENVELOPE. */
export function decodeMessage(what: string, bytes: Uint8Array): Tlv {
  const { value, end } = valueAt(what, bytes, 1);
  if (end < bytes.length) throw malformed(what, "more bytes follow its end");
  return { tag: bytes[0], value };
}
