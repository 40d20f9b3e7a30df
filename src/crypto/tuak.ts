// TS 35.231. Every field enters the Keccak state byte-reversed, and every output leaves it so.
import { keccakP } from "@noble/hashes/sha3.js";
import { swap32IfBE } from "@noble/hashes/utils.js";
import { copy, utf8 } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import type { AkaAlgorithm } from "./algorithm.js";
import { checkLength } from "./checks.js";

/** Lengths are in bytes. Each is an input to the functions, so card and HSS must agree on all of them. */
export interface TuakParameters {
  readonly resLength?: number;
  readonly macLength?: number;
  readonly ckLength?: number;
  readonly ikLength?: number;
  readonly keccakIterations?: number;
}

const ALGONAME = utf8("TUAK1.0");
const INSTANCE = { topc: 0x00, f1: 0x00, f1Star: 0x80, f2345: 0x40, f5Star: 0xc0 };
const SIZE_BITS: Readonly<Record<number, number>> = { 4: 0x00, 8: 0x08, 16: 0x10, 32: 0x20 };
const MAX_ITERATIONS = 255;

interface Inputs {
  readonly top: Uint8Array;
  readonly instance: number;
  readonly rand?: Uint8Array;
  readonly amf?: Uint8Array;
  readonly sqn?: Uint8Array;
}

function permute(k: Uint8Array, iterations: number, { top, instance, rand, amf, sqn }: Inputs): Uint8Array {
  const state = new Uint8Array(200);
  const put = (offset: number, field?: Uint8Array): void => field && state.set(copy(field).reverse(), offset);
  put(0, top);
  state[32] = instance | (k.length === 32 ? 0x01 : 0);
  put(33, ALGONAME);
  put(40, rand);
  put(56, amf);
  put(58, sqn);
  put(64, k);
  state[96] = 0x1f;
  state[135] = 0x80;
  const words = swap32IfBE(new Uint32Array(state.buffer));
  for (let i = 0; i < iterations; i++) keccakP(words);
  swap32IfBE(words);
  return state;
}

function take(state: Uint8Array, offset: number, length: number): Uint8Array {
  return copy(state, offset, offset + length).reverse();
}

function checkKeys(k: Uint8Array, name: string, top: Uint8Array, iterations: number): void {
  checkLength("K", k.length, 16, 32);
  checkLength(name, top.length, 32);
  if (!Number.isInteger(iterations) || iterations < 1 || iterations > MAX_ITERATIONS) {
    throw new InputError(
      "bad-length",
      `TUAK takes 1 to ${MAX_ITERATIONS} Keccak iterations, not ${iterations}`,
    );
  }
}

export function tuakTopc(k: Uint8Array, top: Uint8Array, keccakIterations = 1): Uint8Array {
  checkKeys(k, "TOP", top, keccakIterations);
  return take(permute(k, keccakIterations, { top, instance: INSTANCE.topc }), 0, 32);
}

/**
 * TUAK for one subscriber.
 *
 * @example
 * const { res, ck, ik } = tuak(k, tuakTopc(k, top), { resLength: 4 })(rand);
 */
export function tuak(k: Uint8Array, topc: Uint8Array, parameters: TuakParameters = {}): AkaAlgorithm {
  const { resLength = 8, macLength = 8, ckLength = 16, ikLength = 16, keccakIterations = 1 } = parameters;
  checkKeys(k, "TOPc", topc, keccakIterations);
  checkLength("RES", resLength, 4, 8, 16, 32);
  checkLength("MAC", macLength, 8, 16, 32);
  checkLength("CK", ckLength, 16, 32);
  checkLength("IK", ikLength, 16, 32);
  const sizes = SIZE_BITS[resLength] | (ckLength === 32 ? 0x04 : 0) | (ikLength === 32 ? 0x02 : 0);

  return (rand) => {
    checkLength("RAND", rand.length, 16);
    const run = (instance: number, sqn?: Uint8Array, amf?: Uint8Array): Uint8Array =>
      permute(k, keccakIterations, { top: topc, instance, rand, sqn, amf });
    const state = run(INSTANCE.f2345 | sizes);
    return {
      res: take(state, 0, resLength),
      ck: take(state, 32, ckLength),
      ik: take(state, 64, ikLength),
      ak: take(state, 96, 6),
      macA: (sqn, amf) => take(run(INSTANCE.f1 | SIZE_BITS[macLength], sqn, amf), 0, macLength),
      macS: (sqn, amf) => take(run(INSTANCE.f1Star | SIZE_BITS[macLength], sqn, amf), 0, macLength),
      akStar: () => take(run(INSTANCE.f5Star), 96, 6),
    };
  };
}
