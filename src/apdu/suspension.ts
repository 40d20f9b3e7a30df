// SUSPEND UICC, TS 102 221 11.1.22.

/** P1. */
export const [SUSPEND, RESUME] = [0x00, 0x01];
export const RESUME_TOKEN_BYTES = 8;

const UNIT_SECONDS = [1, 60, 3600, 86400, 864000];

/** A duration is a unit and a count: seconds, minutes, hours, days or ten days. Any other unit gives NaN. */
export function durationSeconds(bytes: Uint8Array, at = 0): number {
  return UNIT_SECONDS[bytes[at]] * bytes[at + 1];
}
