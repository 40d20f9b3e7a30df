import { InputError } from "../core/errors.js";

export function checkLength(name: string, length: number, ...allowed: number[]): void {
  if (allowed.includes(length)) return;
  throw new InputError("bad-length", `${name} has ${length} bytes, and needs ${allowed.join(" or ")}`);
}

/** TS 33.102 6.3.7: RES has 4 to 16 bytes. */
export function checkResLength(length: number, most: number): void {
  if (Number.isInteger(length) && length >= 4 && length <= most) return;
  throw new InputError(
    "bad-length",
    `RES cannot have ${length} bytes with this algorithm, only 4 to ${most}`,
  );
}
