// The terminal's Ks_local keys, to and from the ME's state.
import { fromHex, hex } from "../../core/bytes.js";
import type { LocalKeyId } from "../../crypto/local-key.js";
import type { StoredLocalKey } from "../keys/state.js";

export interface HeldLocalKey extends LocalKeyId {
  readonly btid: string;
  /** Ks_local. */
  readonly key: Uint8Array;
  readonly expires: Date;
  /** The 16 bytes that bound the card's use of the key. */
  readonly counterLimit: Uint8Array;
}

const BYTE_FIELDS = [
  "key",
  "counterLimit",
  "nafId",
  "terminalId",
  "terminalAppId",
  "uiccAppId",
  "randx",
] as const;
type ByteField = (typeof BYTE_FIELDS)[number];

function converted<From, To>(
  key: Record<ByteField, From>,
  convert: (value: From) => To,
): Record<ByteField, To> {
  return Object.fromEntries(BYTE_FIELDS.map((field) => [field, convert(key[field])])) as Record<
    ByteField,
    To
  >;
}

export function toRecord(key: HeldLocalKey): StoredLocalKey {
  return { btid: key.btid, validUntil: key.expires.getTime(), ...converted(key, hex) };
}

export function fromRecord(record: StoredLocalKey): HeldLocalKey {
  return { btid: record.btid, expires: new Date(record.validUntil), ...converted(record, fromHex) };
}
