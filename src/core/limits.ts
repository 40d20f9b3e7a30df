import { type ErrorCode, type ErrorDetails, type SimstrapError } from "./errors.js";

const KIB = 1024;
const MIB = 1024 * KIB;

/** Past a limit, the input is refused at once with a message that names the limit. */
export const LIMITS = {
  httpHeaderBytes: 16 * KIB,
  protocolBodyBytes: 64 * KIB,
  protocolBodyNesting: 32,
  authIntBodyBytes: 16 * MIB,
  diameterMessageBytes: 256 * KIB,
  diameterNesting: 16,
  chainedDataBytes: 4 * KIB,
  tlvNesting: 8,
  getResponseRounds: 256,
  resynchronisations: 2,
  cardFileBytes: 4 * MIB,
  lineBytes: 1 * MIB,
  suciCharacters: 8192,
  subscriberRows: 2_000_000,
  timeoutMs: 10_000,
} as const;

export function sizeText(bytes: number): string {
  if (bytes % MIB === 0) return `${bytes / MIB} MiB`;
  return bytes % KIB === 0 ? `${bytes / KIB} KiB` : `${bytes} bytes`;
}

type ErrorClass = new (code: ErrorCode, message: string, details?: ErrorDetails) => SimstrapError;

/** `Kind` is InputError for a user's file and RefusedError for a peer's message. */
export function overLimit(Kind: ErrorClass, what: string, limit: string): SimstrapError {
  return new Kind("over-limit", `${what} is over the limit of ${limit}`, {
    hint: "The limits are listed in docs/reference/limits.md.",
  });
}
