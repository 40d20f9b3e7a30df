// Text as cards store it: the GSM alphabet, UCS2 and UTF-8.
import { concat, equal, fromUtf8, utf8 } from "../../core/bytes.js";
import { malformed } from "../malformed.js";
import { type Codec, asText, badValue, isBlank, unpadded } from "./codec.js";

const ESCAPE = 0x1b;

/** TS 23.038 6.2.1, in the order of the codes. */
const ALPHABET =
  "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
  "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";

/** TS 23.038 6.2.1.1: the characters behind an escape, and their codes. */
const EXTENSION = "\f^{}\\[~]|€";
const EXTENSION_CODES = [0x0a, 0x14, 0x28, 0x29, 0x2f, 0x3c, 0x3d, 0x3e, 0x40, 0x65];

function codesOf(character: string): number[] | undefined {
  const code = ALPHABET.indexOf(character);
  if (code !== -1 && code !== ESCAPE) return [code];
  return EXTENSION.includes(character) ? [ESCAPE, EXTENSION_CODES[EXTENSION.indexOf(character)]] : undefined;
}

/** The 7-bit codes of `text`, or undefined if the GSM alphabet lacks one of its characters. */
export function toGsmCodes(text: string): Uint8Array | undefined {
  const codes = text.split("").map(codesOf);
  return codes.every((each) => each !== undefined) ? Uint8Array.from(codes.flat()) : undefined;
}

/** The text of 7-bit codes. With a `base`, a code above 7F is that far into the half-page of UCS2 at `base`. */
export function fromGsmCodes(codes: Uint8Array, path: string, base?: number): string {
  let text = "";
  for (let i = 0; i < codes.length; i++) {
    const code = codes[i];
    if (code === ESCAPE) {
      const index = EXTENSION_CODES.indexOf(codes[++i]);
      if (index === -1) throw malformed(path, "it has an escape that the GSM alphabet does not define");
      text += EXTENSION[index];
    } else if (code < 0x80) text += ALPHABET[code];
    else if (base !== undefined && base + code - 0x80 < 0xffff)
      text += String.fromCharCode(base + code - 0x80);
    else throw malformed(path, `byte ${i + 1} of its text is not a character`);
  }
  return text;
}

/** Two bytes to a character, the more significant first. */
export function toUcs2(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text, "utf16le").swap16());
}

export function fromUcs2(bytes: Uint8Array): string {
  return Buffer.from(bytes.subarray(0, bytes.length & ~1))
    .swap16()
    .toString("utf16le");
}

/** TS 102 221 annex A, forms 81 and 82: one byte to a character, if those that need it share a half-page. */
function halfPageForm(text: string, needsPage: (character: string) => boolean): Uint8Array | undefined {
  const characters = text.split("");
  const points = characters.filter(needsPage).map((character) => character.charCodeAt(0));
  if (points.length === 0 || characters.length > 0xff) return undefined;
  const [lowest, highest] = [Math.min(...points), Math.max(...points)];
  const isAligned = lowest >> 7 === highest >> 7 && highest < 0x8000;
  const base = isAligned ? lowest & ~0x7f : lowest;
  const codes = characters.flatMap((character) => {
    const offset = character.charCodeAt(0) - base;
    const own = codesOf(character);
    return own?.length !== 1 && offset >= 0 && offset < 0x80 ? [0x80 + offset] : (own ?? []);
  });
  if (highest - base > 0x7f || codes.length > 0xff) return undefined;
  return concat(isAligned ? [0x81, codes.length, base >> 7] : [0x82, codes.length, base >> 8, base], codes);
}

function readAlpha(bytes: Uint8Array, path: string): string {
  const form = bytes[0];
  if (form === 0x80) {
    let end = 1;
    while (end + 1 < bytes.length && (bytes[end] & bytes[end + 1]) !== 0xff) end += 2;
    if (!isBlank(bytes.subarray(end))) throw malformed(path, "its text is followed by more than padding");
    return fromUcs2(bytes.subarray(1, end));
  }
  if (form !== 0x81 && form !== 0x82) return fromGsmCodes(unpadded(bytes), path);
  const start = form === 0x81 ? 3 : 4;
  const end = start + (bytes[1] ?? 0);
  if (end > bytes.length) throw malformed(path, "its text runs past the end of the field");
  if (!isBlank(bytes.subarray(end))) throw malformed(path, "its text is followed by more than padding");
  return fromGsmCodes(
    bytes.subarray(start, end),
    path,
    form === 0x81 ? bytes[2] << 7 : (bytes[2] << 8) | bytes[3],
  );
}

/** An alpha field of TS 102 221 annex A. It is written in the GSM alphabet, or else in the shortest UCS2 form. */
export function alphaText(size?: number): Codec<string> {
  return {
    size,
    read: readAlpha,
    write(value, path, room) {
      const text = asText(value, path);
      if (text.includes("\uffff")) throw badValue(path, "has the character FFFF, which marks padding");
      const gsm = toGsmCodes(text);
      if (gsm && gsm.length <= room) return gsm;
      const forms = [
        gsm,
        concat([0x80], toUcs2(text)),
        halfPageForm(text, (character) => !codesOf(character)),
        halfPageForm(text, (character) => codesOf(character)?.length !== 1),
      ];
      return forms.filter((form) => form !== undefined).reduce((a, b) => (b.length < a.length ? b : a));
    },
  };
}

/** The GSM alphabet only, one character to a byte. */
export function gsmText(size?: number): Codec<string> {
  return {
    size,
    read: (bytes, path) => fromGsmCodes(unpadded(bytes), path),
    write(value, path) {
      const codes = toGsmCodes(asText(value, path));
      if (!codes) throw badValue(path, "has a character that the GSM alphabet lacks");
      return codes;
    },
  };
}

export function utf8Text(size?: number): Codec<string> {
  return {
    size,
    read(bytes, path) {
      const used = unpadded(bytes);
      const text = fromUtf8(used);
      if (!equal(utf8(text), used)) throw malformed(path, "its text is not UTF-8");
      return text;
    },
    write: (value, path) => utf8(asText(value, path, /^\P{Cs}*$/u)),
  };
}
