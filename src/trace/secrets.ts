import { base64, copy, fromBase64, hex, toBuffer, utf8 } from "../core/bytes.js";
import type { Field } from "../core/trace.js";
import type { ShownBytes } from "./entry.js";

/** From `start` up to, but not including, `end`. */
export type Range = readonly [start: number, end: number];

const STAR = 0x2a;
const REMEMBERED_KEYS = 32;
/** A shorter value would match by chance, and masking it inside a known text would reveal it. */
const SHORTEST_KEY = 8;

/** Stars of the same length as the text, so that Content-Length and the offsets in a packet stay right. */
export function stars(text: string): string {
  return "*".repeat(text.length);
}

/** Everywhere that `part` stands in `whole`. */
export function occurrences(whole: Uint8Array, part: Uint8Array): Range[] {
  const found: Range[] = [];
  if (part.length === 0) return found;
  const buffer = toBuffer(whole);
  for (let at = buffer.indexOf(part); at !== -1; at = buffer.indexOf(part, at + 1)) {
    found.push([at, at + part.length]);
  }
  return found;
}

/**
 * Hides the ranges that the decoders mark as secret. It also remembers the latest keys, and hides them
 * wherever they turn up again: a server may echo one in a place that no decoder knows.
 */
export class Secrets {
  readonly shown: boolean;
  readonly #keys = new Map<string, { bytes: Uint8Array; spellings: readonly string[] }>();

  constructor(shown: boolean) {
    this.shown = shown;
  }

  /** Remembers a key that is written in hex, in base64 or as plain text. */
  remember(text: string): void {
    if (this.shown || text.length > 256) return;
    const bytes = /^([0-9a-f]{2})+$/i.test(text)
      ? Buffer.from(text, "hex")
      : (fromBase64(text) ?? utf8(text));
    if (bytes.length < SHORTEST_KEY || bytes.every((byte) => byte === bytes[0])) return;
    const [digits, letters] = [hex(bytes), base64(bytes).replace(/=+$/, "")];
    const raw = toBuffer(bytes).toString("latin1");
    const spellings = [digits, digits.toUpperCase(), letters, encodeURIComponent(letters), raw];
    this.#keys.delete(digits);
    this.#keys.set(digits, { bytes, spellings });
    if (this.#keys.size > REMEMBERED_KEYS) this.#keys.delete(this.#keys.keys().next().value!);
  }

  text(text: string): string {
    let shown = text;
    for (const { spellings } of this.#keys.values()) {
      for (const spelling of spellings) shown = shown.replaceAll(spelling, stars);
    }
    return shown;
  }

  fields(fields: readonly Field[]): Field[] {
    return fields.map((field) => ({
      ...field,
      value: field.secret && !this.shown ? "(hidden)" : this.text(field.value),
    }));
  }

  bytes(original: Uint8Array, secret: readonly Range[]): ShownBytes {
    const bytes = copy(original);
    const digits = Buffer.from(hex(original));
    const echoes = [...this.#keys.values()].flatMap((key) => occurrences(original, key.bytes));
    for (const [start, end] of this.shown ? [] : [...secret, ...echoes]) {
      if (start >= end) continue;
      bytes.fill(STAR, start, end);
      digits.fill(STAR, start * 2, end * 2);
    }
    return { bytes, hex: digits.toString() };
  }
}
