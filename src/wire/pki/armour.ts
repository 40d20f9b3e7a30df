// Base64, "optionally surrounded by tags" (TS 24.109 6.2.1).
import { tlvHeader } from "../../apdu/tlv.js";
import { base64, fromBase64 } from "../../core/bytes.js";
import { decodeUserText, withoutPasteMarks } from "../../io/user-text.js";

export interface Block {
  /** Absent for bare base64 and for DER. */
  readonly label?: string;
  /** Absent when the text between the tags is not base64, or the closing tag is missing. */
  readonly bytes?: Uint8Array;
}

export const SEQUENCE = 0x30;

/** TS 24.109 writes its tags with a space inside the dashes, and RFC 7468 without. */
const TAGGED = /-{5} ?BEGIN ([A-Z0-9 ]{1,40}?) ?-{5}([^-]*)(-{5} ?END )?/g;

export function armour(label: string, bytes: Uint8Array): string {
  return `-----BEGIN ${label}-----\n${base64(bytes).replace(/.{1,64}/g, "$&\n")}-----END ${label}-----\n`;
}

/** Whether `bytes` are one SEQUENCE and nothing more. */
export function isSequence(bytes: Uint8Array): boolean {
  try {
    return bytes[0] === SEQUENCE && tlvHeader(bytes)?.end === bytes.length;
  } catch {
    return false;
  }
}

/** What PEM, bare base64 or DER holds. Text around PEM's tags is passed over. */
export function unarmour(content: Uint8Array): Block[] {
  if (isSequence(content)) return [{ bytes: content }];
  const text = withoutPasteMarks(decodeUserText(content));
  const decode = (part: string): Uint8Array | undefined => fromBase64(part.replace(/\s/g, ""));
  const tagged = [...text.matchAll(TAGGED)];
  if (tagged.length > 0)
    return tagged.map(([, label, body, end]) => ({ label, bytes: end ? decode(body) : undefined }));
  const bytes = decode(text);
  return bytes?.length ? [{ bytes }] : [];
}
