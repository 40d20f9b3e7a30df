// The few DER encodings (ITU-T X.690) that PKCS#15 files, a card's certificates and its requests are made of.
import { concat, copy, utf8 } from "../core/bytes.js";
import { decodeTlvs, encodeTlv } from "./tlv.js";

type Part = ArrayLike<number>;

export const sequence = (...parts: readonly Part[]): Uint8Array => encodeTlv(0x30, ...parts);
export const set = (...parts: readonly Part[]): Uint8Array => encodeTlv(0x31, ...parts);
export const octets = (bytes: Part): Uint8Array => encodeTlv(0x04, bytes);
export const utf8String = (text: string): Uint8Array => encodeTlv(0x0c, utf8(text));
/** A constructed object with the tag [number]. */
export const tagged = (number: number, ...parts: readonly Part[]): Uint8Array =>
  encodeTlv(0xa0 | number, ...parts);

export const TRUE = [0x01, 0x01, 0xff];
export const NULL = [0x05, 0x00];

/** An INTEGER that is not negative, from a number below 65536 or from its bytes. */
export function integer(value: number | Uint8Array, tag = 0x02): Uint8Array {
  const bytes = typeof value === "number" ? Uint8Array.of(value >> 8, value) : value;
  const digits = copy(
    bytes,
    bytes.findIndex((byte, at) => byte > 0 || at === bytes.length - 1),
  );
  return encodeTlv(tag, digits[0] & 0x80 ? [0] : [], digits);
}

/** A BIT STRING in which the bits with these numbers are set. */
export function namedBits(...numbers: readonly number[]): Uint8Array {
  const length = Math.max(-1, ...numbers) + 1;
  const bytes = new Uint8Array(Math.ceil(length / 8));
  for (const number of numbers) bytes[number >> 3] |= 0x80 >> (number & 7);
  return encodeTlv(0x03, [bytes.length * 8 - length], bytes);
}

function base128(arc: bigint): number[] {
  const digits = [Number(arc & 0x7fn)];
  for (let rest = arc >> 7n; rest > 0n; rest >>= 7n) digits.unshift(Number(rest & 0x7fn) | 0x80);
  return digits;
}

export function oid(dotted: string): Uint8Array {
  const [first, second, ...rest] = dotted.split(".").map(BigInt);
  return encodeTlv(0x06, [first * 40n + second, ...rest].flatMap(base128));
}

/** The objects inside a constructed one, each whole. */
export function membersOf(der: Uint8Array): Uint8Array[] {
  return decodeTlvs(der)
    .slice(0, 1)
    .flatMap((outer) => decodeTlvs(outer.value))
    .map(({ tag, value }) => encodeTlv(tag, value));
}

/** RFC 4055 5 and RFC 5758 3.2: signatures over SHA-256. */
export function signatureAlgorithm(type: "rsa" | "ec"): Uint8Array {
  return type === "rsa" ? sequence(oid("1.2.840.113549.1.1.11"), NULL) : sequence(oid("1.2.840.10045.4.3.2"));
}

/** A certificate or a request: its content, the algorithm, and the signature. */
export function signed(content: Uint8Array, type: "rsa" | "ec", signature: Uint8Array): Uint8Array {
  return sequence(content, signatureAlgorithm(type), encodeTlv(0x03, concat([0], signature)));
}

/** RFC 3279 2.2.3: X.509's form of the r and s that a card gives side by side. */
export function ecdsaSignature(pair: Uint8Array): Uint8Array {
  return sequence(integer(copy(pair, 0, pair.length / 2)), integer(copy(pair, pair.length / 2)));
}
