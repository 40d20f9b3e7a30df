// The DER of a package. Unlike the data objects of a card, it has no padding.
import { type Tlv, findTlv, tlvHeader } from "../../apdu/tlv.js";
import { toUint } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { unlessMalformed } from "../dumped-files.js";

export const damaged = (problem: string): InputError => new InputError("bad-profile", problem);

/** The object at an offset, and the offset of the next. */
export function objectAt(bytes: Uint8Array, offset: number): Tlv & { end: number } {
  const header = unlessMalformed(() => tlvHeader(bytes, offset));
  if (!header || header.end > bytes.length) throw damaged("it is cut short, or a length in it is wrong");
  return { tag: header.tag, value: bytes.subarray(header.start, header.end), end: header.end };
}

/** What a constructed value holds. An absent one holds nothing. */
export function fieldsOf(value: Uint8Array | undefined): Tlv[] {
  const fields: Tlv[] = [];
  for (let offset = 0; value && offset < value.length;) {
    const field = objectAt(value, offset);
    fields.push(field);
    offset = field.end;
  }
  return fields;
}

export function optionalBytes(
  fields: readonly Tlv[],
  tag: number,
  name: string,
  least: number,
  most = least,
): Uint8Array | undefined {
  const value = findTlv(fields, tag);
  if (!value || (value.length >= least && value.length <= most)) return value;
  throw damaged(
    `its ${name} has ${value.length} bytes, and needs ${least === most ? least : `${least} to ${most}`}`,
  );
}

export function neededBytes(
  fields: readonly Tlv[],
  tag: number,
  name: string,
  least: number,
  most = least,
): Uint8Array {
  const value = optionalBytes(fields, tag, name, least, most);
  if (value) return value;
  throw damaged(`its ${name} is missing`);
}

/** An INTEGER of 0 to 255, which from 128 on takes two bytes. */
export function smallNumber(fields: readonly Tlv[], tag: number, name: string, byDefault?: number): number {
  const value = (byDefault === undefined ? neededBytes : optionalBytes)(fields, tag, name, 1, 2);
  const number = value ? toUint(value) : (byDefault ?? 0);
  if (number > 0xff) throw damaged(`its ${name} is over 255`);
  return number;
}
