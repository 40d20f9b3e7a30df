import { concat, copy, xor } from "../core/bytes.js";
import type { AkaAlgorithm } from "./algorithm.js";
import { checkLength, checkResLength } from "./checks.js";

/**
 * The test algorithm of TS 34.108 8.1.2. RES xor RAND is K, so it protects nothing.
 *
 * @example
 * const { res } = xorAlgorithm(k)(rand);
 */
export function xorAlgorithm(k: Uint8Array, resLength = 16): AkaAlgorithm {
  checkLength("K", k.length, 16);
  checkResLength(resLength, 16);
  return (rand) => {
    checkLength("RAND", rand.length, 16);
    const xdout = xor(k, rand);
    const rotated = (bytes: number): Uint8Array => concat(copy(xdout, bytes), copy(xdout, 0, bytes));
    const mac = (sqn: Uint8Array, amf: Uint8Array): Uint8Array => xor(concat(sqn, amf), xdout);
    return {
      res: copy(xdout, 0, resLength),
      ck: rotated(1),
      ik: rotated(2),
      ak: copy(xdout, 3, 9),
      macA: mac,
      macS: mac,
      akStar: () => copy(xdout, 3, 9),
    };
  };
}
