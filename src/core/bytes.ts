import { InputError } from "./errors.js";

export const EMPTY: Uint8Array = new Uint8Array(0);

/** A Buffer with the same content, for Node's APIs. Do not write to it. */
export function toBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes);
}

/** Short values pass through here on their way to text. Without it, a card's GBA_U bootstrap takes 8% longer. */
const scratch = Buffer.alloc(1024);

function encode(bytes: Uint8Array, encoding: BufferEncoding): string {
  if (bytes.length > scratch.length) return toBuffer(bytes).toString(encoding);
  scratch.set(bytes);
  return scratch.toString(encoding, 0, bytes.length);
}

function decode(text: string, encoding: BufferEncoding): Uint8Array {
  return new Uint8Array(Buffer.from(text, encoding));
}

export function hex(bytes: Uint8Array): string {
  return encode(bytes, "hex");
}

/**
 * Reads hex as people type it: any letter case, with spaces, colons or `0x`.
 * Errors name `what` and never quote the text, which may be a key. `lengths` are in bytes.
 */
export function fromHex(text: string, what = "the value", lengths?: readonly number[]): Uint8Array {
  const plain = /^[0-9a-f]*$/i.test(text);
  const digits = plain ? text : text.replace(/(^|[\s:])0x|[\s:]/gi, "");
  const stray = plain ? -1 : digits.search(/[^0-9a-f]/i);
  if (stray !== -1) throw badHex(`${what} is not hex: digit ${stray + 1} is not one of 0-9 and a-f`);
  if (lengths && !lengths.includes(digits.length / 2)) {
    throw badHex(
      `${what} has ${digits.length} hex digits, and needs ${lengths.map((n) => n * 2).join(" or ")}`,
    );
  }
  if (digits.length % 2 !== 0) throw badHex(`${what} has an odd number of hex digits (${digits.length})`);
  return decode(digits, "hex");
}

function badHex(message: string): InputError {
  return new InputError("bad-hex", message, { hint: "Write two hex digits for each byte." });
}

export function base64(bytes: Uint8Array): string {
  return encode(bytes, "base64");
}

/** The bytes of RFC 4648 base64, padded or not; undefined for any other text. */
export function fromBase64(text: string): Uint8Array | undefined {
  const digits = text.includes("=") ? text.indexOf("=") : text.length;
  if (!/^[A-Za-z0-9+/]*={0,2}$/.test(text) || digits % 4 === 1) return undefined;
  return decode(text, "base64");
}

export function utf8(text: string): Uint8Array {
  return decode(text, "utf8");
}

/** TS 33.220 B.2.1.2: text enters a key derivation as UTF-8 in Normalization Form KC. */
export function kdfText(text: string): Uint8Array {
  return utf8(text.normalize("NFKC"));
}

export function fromUtf8(bytes: Uint8Array): string {
  return encode(bytes, "utf8");
}

const SHORT = 16;

/** A call to `set` costs more than copying a short part byte by byte. */
export function copyInto(whole: Uint8Array, part: ArrayLike<number>, offset: number): void {
  if (part.length > SHORT) whole.set(part, offset);
  else for (let i = 0; i < part.length; i++) whole[offset + i] = part[i];
}

export function concat(...parts: readonly ArrayLike<number>[]): Uint8Array {
  let length = 0;
  for (const part of parts) length += part.length;
  const whole = new Uint8Array(length);
  let offset = 0;
  for (const part of parts) {
    copyInto(whole, part, offset);
    offset += part.length;
  }
  return whole;
}

/** A copy of a range. Unlike `slice`, it copies a Buffer too; on short arrays it is faster than `subarray`. */
export function copy(bytes: Uint8Array, start = 0, end = bytes.length): Uint8Array {
  const part = new Uint8Array(Math.max(0, Math.min(end, bytes.length) - start));
  for (let i = 0; i < part.length; i++) part[i] = bytes[start + i];
  return part;
}

/** `a` with `b` XORed into its start. */
export function xor(a: Uint8Array, b: Uint8Array): Uint8Array {
  const result = copy(a);
  for (let i = Math.min(a.length, b.length) - 1; i >= 0; i--) result[i] ^= b[i];
  return result;
}

/** Compares in a time that depends only on the lengths. */
export function equal(a: Uint8Array, b: Uint8Array): boolean {
  return equalFrom(a, b, 0);
}

/** Whether `a` is `equal` to the rest of `b`, from `start` on. */
export function equalFrom(a: Uint8Array, b: Uint8Array, start: number): boolean {
  if (a.length !== b.length - start) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= a[i] ^ b[start + i];
  return difference === 0;
}

/** `equal` for secrets that are text, such as Digest responses. */
export function equalText(a: string, b: string): boolean {
  if (a.length !== b.length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= a.charCodeAt(i) ^ b.charCodeAt(i);
  return difference === 0;
}

/** A big-endian unsigned integer, exact up to 2^53. JavaScript's shifts stop at 32 bits, so none is used. */
export function toUint(bytes: Uint8Array): number {
  let value = 0;
  for (let i = 0; i < bytes.length; i++) value = value * 256 + bytes[i];
  return value;
}

/** Fills `bytes` with a big-endian unsigned integer. */
export function putUint(bytes: Uint8Array, value: number): Uint8Array {
  // A Uint8Array keeps the low byte of what it is given.
  for (let i = bytes.length - 1, rest = value; i >= 0; i--, rest = Math.floor(rest / 256)) bytes[i] = rest;
  return bytes;
}

export function fromUint(value: number, length: number): Uint8Array {
  return putUint(new Uint8Array(length), value);
}
