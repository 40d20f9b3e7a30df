// COMP128, the A3 and A8 algorithms of most 2G SIMs. Each version takes a Ki and a RAND of 16 bytes.
import { concat, copy, xor } from "../core/bytes.js";
import { VERSION_1_TABLES, VERSION_2_INNER_TABLE, VERSION_2_OUTER_TABLE } from "./comp128-tables.js";

export interface GsmAnswer {
  readonly sres: Uint8Array;
  readonly kc: Uint8Array;
}

const ROUNDS = 8;
const table = (digits: string): Uint8Array => Buffer.from(digits.replace(/\s/g, ""), "hex");
const LEVELS = VERSION_1_TABLES.map(table);
const [OUTER, INNER] = [table(VERSION_2_OUTER_TABLE), table(VERSION_2_INNER_TABLE)];

/** `length` bytes from their bits, the most significant first. */
function fromBits(length: number, bit: (index: number) => number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let index = 0; index < 8 * length; index++) bytes[index >> 3] |= bit(index) << (7 - (index & 7));
  return bytes;
}

/** Five levels of a butterfly network leave 32 values of 4 bits. It returns a reader of those 128 bits. */
function compress(ki: Uint8Array, block: Uint8Array): (index: number) => number {
  let values = concat(ki, block);
  LEVELS.forEach((entries, level) => {
    const partner = 16 >> level;
    values = values.map((own, at, all) => entries[(own + 2 * all[at ^ partner]) % entries.length]);
  });
  return (index) => (values[index >> 2] >> (3 - (index & 3))) & 1;
}

/** SRES is the first 32 bits of the last round. Kc is its last 54 bits, and ten zeros. */
export function comp128v1(ki: Uint8Array, rand: Uint8Array): GsmAnswer {
  let bit = compress(ki, rand);
  for (let round = 1; round < ROUNDS; round++) {
    const permuted = fromBits(16, (index) => bit((17 * index) % 128));
    bit = compress(ki, permuted);
  }
  return { sres: fromBits(4, bit), kc: fromBits(8, (index) => (index < 54 ? bit(74 + index) : 0)) };
}

const mix = (a: number, b: number): number => OUTER[INNER[a] ^ b];

/** One round of versions 2 and 3, which count the bits of a byte from the least significant. */
function scramble(block: Uint8Array, key: Uint8Array): Uint8Array {
  let values = concat(block, key);
  for (let width = 1; width <= 16; width *= 2) {
    // The two halves are mixed pair by pair, and the results interleaved in runs of `width`.
    const next = new Uint8Array(32);
    for (let pair = 0; pair < 16; pair++) {
      const [left, right] = [values[pair], values[16 + pair]];
      const at = 2 * pair - (pair % width);
      next[at] = mix(right, left);
      next[at + width] = mix(next[at], right);
    }
    values = next;
  }
  return fromBits(16, (index) => {
    const source = (19 * ((index ^ 7) + 1)) % 256;
    return (values[source >> 3] >> (source & 7)) & 1;
  });
}

export function comp128v3(ki: Uint8Array, rand: Uint8Array): GsmAnswer {
  const key = xor(ki, rand).reverse();
  let block = copy(rand).reverse();
  for (let round = 0; round < ROUNDS; round++) block = scramble(block, key);
  block.reverse();
  return { sres: copy(block, 0, 4), kc: copy(block, 8) };
}

/** Version 3, with the last ten bits of Kc set to zero. */
export function comp128v2(ki: Uint8Array, rand: Uint8Array): GsmAnswer {
  const { sres, kc } = comp128v3(ki, rand);
  return { sres, kc: concat(copy(kc, 0, 6), [kc[6] & 0xfc, 0]) };
}
