// The constants r1 to r5 and c1 to c5 of Milenage, which an operator may choose (TS 35.206 5.3).
import { copy, equal, fromHex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import type { Credentials } from "../gba/subscriber.js";

export type MilenageConstants = Pick<Credentials, "milenageR" | "milenageC">;

/** Clause 4.1 */
const STANDARD_R = [64, 0, 32, 64, 96];
const STANDARD_C = [0, 1, 2, 4, 8].map((last) => Uint8Array.of(...new Uint8Array(15), last));
const SEPARATORS = /[\s,;]+/;

function checkR(r: readonly number[]): readonly number[] {
  if (r.length === 5 && r.every((bits) => Number.isInteger(bits) && bits >= 0 && bits <= 127)) return r;
  throw new InputError(
    "bad-milenage-constants",
    "Milenage's r1 to r5 must be five numbers of bits, from 0 to 127",
  );
}

function checkC(c: readonly Uint8Array[]): readonly Uint8Array[] {
  if (c.length === 5 && c.every(({ length }) => length === 16)) return c;
  throw new InputError("bad-milenage-constants", "Milenage's c1 to c5 must be five values of 32 hex digits");
}

/** The numbers of two pairs (r, c) that are the same, which makes two of Milenage's outputs the same. */
export function repeatedPair({
  milenageR: r = STANDARD_R,
  milenageC: c = STANDARD_C,
}: MilenageConstants): [number, number] | undefined {
  for (let i = 1; i < r.length; i++) {
    const first = r.findIndex((bits, j) => bits === r[i] && equal(c[j], c[i]));
    if (first < i) return [first + 1, i + 1];
  }
  return undefined;
}

/** All ten constants, checked. */
export function allConstants({
  milenageR = STANDARD_R,
  milenageC = STANDARD_C,
}: MilenageConstants): Required<MilenageConstants> {
  const all = { milenageR: checkR(milenageR), milenageC: checkC(milenageC) };
  const pair = repeatedPair(all);
  if (!pair) return all;
  const [first, second] = pair.map((number) => `r${number} and c${number}`);
  throw new InputError(
    "bad-milenage-constants",
    `Milenage's ${first} equal its ${second}, which TS 35.206 5.3 forbids`,
  );
}

/** Leaves out what is as the standard has it. */
export function unlessStandard({ milenageR, milenageC }: MilenageConstants): MilenageConstants {
  const isStandardC = milenageC?.length === 5 && milenageC.every((value, i) => equal(value, STANDARD_C[i]));
  return {
    ...(milenageR && milenageR.join() !== STANDARD_R.join() && { milenageR }),
    ...(milenageC && !isStandardC && { milenageC }),
  };
}

export function sameConstants(a: MilenageConstants, b: MilenageConstants): boolean {
  const [one, other] = [allConstants(a), allConstants(b)];
  return (
    one.milenageR.join() === other.milenageR.join() &&
    one.milenageC.every((value, i) => equal(value, other.milenageC[i]))
  );
}

export const splitConstants = (bytes: Uint8Array): Uint8Array[] =>
  Array.from({ length: Math.ceil(bytes.length / 16) }, (_, i) =>
    copy(bytes, 16 * i, Math.min(bytes.length, 16 * i + 16)),
  );

/** Five decimal numbers, as in `64,0,32,64,96`. */
export function parseMilenageR(text: string): readonly number[] {
  return checkR(
    text
      .trim()
      .split(SEPARATORS)
      .map((word) => (/^\d+$/.test(word) ? Number(word) : NaN)),
  );
}

/** Five values of 32 hex digits, apart or joined. */
export function parseMilenageC(text: string): readonly Uint8Array[] {
  const values = text
    .trim()
    .split(SEPARATORS)
    .map((word) => fromHex(word, "Milenage's c1 to c5"));
  return checkC(values.length === 1 ? splitConstants(values[0]) : values);
}
