// TS 35.206. Blocks are four little-endian words, the form that the AES core takes.
// Any release may change `unsafe`, so package.json pins the version.
import { unsafe as aes } from "@noble/ciphers/aes.js";
import { concat, copy, xor as xorOf } from "../core/bytes.js";
import type { AkaAlgorithm, AkaOutputs } from "./algorithm.js";
import { checkLength, checkResLength } from "./checks.js";
import { type MilenageConstants, allConstants } from "./milenage-constants.js";

interface Block {
  readonly s0: number;
  readonly s1: number;
  readonly s2: number;
  readonly s3: number;
}

function word(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

function toBlock(bytes: Uint8Array): Block {
  return { s0: word(bytes, 0), s1: word(bytes, 4), s2: word(bytes, 8), s3: word(bytes, 12) };
}

function xor(a: Block, b: Block): Block {
  return { s0: a.s0 ^ b.s0, s1: a.s1 ^ b.s1, s2: a.s2 ^ b.s2, s3: a.s3 ^ b.s3 };
}

function putWord(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
  bytes[at + 2] = value >> 16;
  bytes[at + 3] = value >> 24;
}

/** `a` xor `b`, as bytes. */
function xorBytes(a: Block, b: Block): Uint8Array {
  const bytes = new Uint8Array(16);
  putWord(bytes, 0, a.s0 ^ b.s0);
  putWord(bytes, 4, a.s1 ^ b.s1);
  putWord(bytes, 8, a.s2 ^ b.s2);
  putWord(bytes, 12, a.s3 ^ b.s3);
  return bytes;
}

/** The first `length` bytes, at least four, of half a block. */
function half(first: number, second: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  putWord(bytes, 0, first);
  for (let i = 4, rest = second; i < length; i++, rest >>= 8) bytes[i] = rest;
  return bytes;
}

/** OPc = OP xor E_K(OP) */
export function milenageOpc(k: Uint8Array, op: Uint8Array): Uint8Array {
  checkLength("K", k.length, 16);
  checkLength("OP", op.length, 16);
  const block = toBlock(op);
  return xorBytes(block, aes.encrypt(aes.expandKeyLE(k), block.s0, block.s1, block.s2, block.s3));
}

/** The constants c2 to c5 set one bit of a block's last byte. */
const C2 = 1 << 24;
const C3 = 2 << 24;
const C4 = 4 << 24;
const C5 = 8 << 24;

/** Clause 4.1. The rotations r1 to r5 (64, 0, 32, 64 and 96 bits) show as the order of the words. */
class MilenageOutputs implements AkaOutputs {
  readonly res: Uint8Array;
  readonly ck: Uint8Array;
  readonly ik: Uint8Array;
  readonly ak: Uint8Array;
  readonly #key: Uint32Array;
  readonly #opc: Block;
  readonly #temp: Block;

  constructor(key: Uint32Array, opc: Block, rand: Uint8Array, resLength: number) {
    this.#key = key;
    this.#opc = opc;
    const input = xor(toBlock(rand), opc);
    this.#temp = aes.encrypt(key, input.s0, input.s1, input.s2, input.s3);
    const { s0, s1, s2, s3 } = xor(this.#temp, opc);
    const out2 = this.#out(s0, s1, s2, s3 ^ C2);
    this.res = half(out2.s2, out2.s3, resLength);
    this.ak = half(out2.s0, out2.s1, 6);
    this.ck = xorBytes(aes.encrypt(key, s1, s2, s3, s0 ^ C3), opc);
    this.ik = xorBytes(aes.encrypt(key, s2, s3, s0, s1 ^ C4), opc);
  }

  macA(sqn: Uint8Array, amf: Uint8Array): Uint8Array {
    const { s0, s1 } = this.#out1(sqn, amf);
    return half(s0, s1, 8);
  }

  macS(sqn: Uint8Array, amf: Uint8Array): Uint8Array {
    const { s2, s3 } = this.#out1(sqn, amf);
    return half(s2, s3, 8);
  }

  akStar(): Uint8Array {
    const { s0, s1, s2, s3 } = xor(this.#temp, this.#opc);
    const out5 = this.#out(s3, s0, s1, s2 ^ C5);
    return half(out5.s0, out5.s1, 6);
  }

  #out1(sqn: Uint8Array, amf: Uint8Array): Block {
    // IN1 = SQN || AMF || SQN || AMF
    const first = word(sqn, 0);
    const second = sqn[4] | (sqn[5] << 8) | (amf[0] << 16) | (amf[1] << 24);
    const { s0, s1, s2, s3 } = xor({ s0: first, s1: second, s2: first, s3: second }, this.#opc);
    const temp = this.#temp;
    return this.#out(temp.s0 ^ s2, temp.s1 ^ s3, temp.s2 ^ s0, temp.s3 ^ s1);
  }

  #out(s0: number, s1: number, s2: number, s3: number): Block {
    return xor(aes.encrypt(this.#key, s0, s1, s2, s3), this.#opc);
  }
}

/** rot(x, r) of clause 2.2.4: towards the most significant bit. */
function rotated(block: Uint8Array, bits: number): Uint8Array {
  const [bytes, rest] = [bits >> 3, bits & 7];
  return block.map((_, i) => (block[(i + bytes) % 16] << rest) | (block[(i + bytes + 1) % 16] >> (8 - rest)));
}

/** Clause 4.1 as it is written, for an operator's own constants. */
function withConstants(
  key: Uint32Array,
  opc: Uint8Array,
  resLength: number,
  constants: MilenageConstants,
): AkaAlgorithm {
  const { milenageR: r, milenageC: c } = allConstants(constants);
  const zeros = new Uint8Array(16);
  const encrypt = (input: Uint8Array): Uint8Array => {
    const { s0, s1, s2, s3 } = toBlock(input);
    return xorBytes(aes.encrypt(key, s0, s1, s2, s3), toBlock(zeros));
  };
  const out = (number: number, input: Uint8Array, added: Uint8Array = zeros): Uint8Array =>
    xorOf(encrypt(xorOf(xorOf(added, rotated(xorOf(input, opc), r[number - 1])), c[number - 1])), opc);
  return (rand) => {
    checkLength("RAND", rand.length, 16);
    const temp = encrypt(xorOf(rand, opc));
    const out1 = (sqn: Uint8Array, amf: Uint8Array): Uint8Array => out(1, concat(sqn, amf, sqn, amf), temp);
    const out2 = out(2, temp);
    return {
      res: copy(out2, 8, 8 + resLength),
      ck: out(3, temp),
      ik: out(4, temp),
      ak: copy(out2, 0, 6),
      macA: (sqn, amf) => copy(out1(sqn, amf), 0, 8),
      macS: (sqn, amf) => copy(out1(sqn, amf), 8),
      akStar: () => copy(out(5, temp), 0, 6),
    };
  };
}

/**
 * Milenage for one subscriber.
 *
 * @example
 * const { res, ck, ik } = milenage(k, milenageOpc(k, op))(rand);
 */
export function milenage(
  k: Uint8Array,
  opc: Uint8Array,
  resLength = 8,
  constants?: MilenageConstants,
): AkaAlgorithm {
  checkLength("K", k.length, 16);
  checkLength("OPc", opc.length, 16);
  checkResLength(resLength, 8);
  const key = aes.expandKeyLE(k);
  if (constants?.milenageR ?? constants?.milenageC)
    return withConstants(key, copy(opc), resLength, constants);
  const opcBlock = toBlock(opc);
  return (rand) => {
    if (rand.length !== 16) checkLength("RAND", rand.length, 16);
    return new MilenageOutputs(key, opcBlock, rand, resLength);
  };
}
