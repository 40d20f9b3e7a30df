// Ks_local, TS 33.110 4.5.2 and annex A.
import { concat, copy, equal, fromUint, kdfText, toUint, utf8 } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { checkLength } from "./checks.js";
import { hmacSha256, sha } from "./hash.js";
import { FC_GBA, kdf } from "./kdf.js";

/** The values that identify a Ks_local on a card (B.1). */
export interface LocalKeyId {
  /** The NAF_Id of the NAF Key Center. */
  readonly nafId: Uint8Array;
  readonly terminalId: Uint8Array;
  readonly terminalAppId: Uint8Array;
  readonly uiccAppId: Uint8Array;
  readonly randx: Uint8Array;
}

export interface LocalKeyParameters extends LocalKeyId {
  /** The 10 bytes of EF_ICCID. */
  readonly iccid: Uint8Array;
  readonly counterLimit: Uint8Array;
}

/** A.2: the maximum length of each input, in bytes. */
export const LOCAL_KEY_FIELD_BYTES = {
  terminalId: 10,
  iccid: 10,
  terminalAppId: 32,
  uiccAppId: 16,
  randx: 16,
} as const;
export const COUNTER_LIMIT_BYTES = 16;
export const LOCAL_KEY_MAC_BYTES = 16;

/** Both application identifiers of a key that is established per platform. */
export const PLATFORM: Uint8Array = utf8("platform");

/** 3.1: an identifier of more than 32 bytes is replaced by its SHA-256. */
export function terminalAppIdOf(identifier: Uint8Array): Uint8Array {
  return identifier.length > LOCAL_KEY_FIELD_BYTES.terminalAppId ? sha("sha256", identifier) : identifier;
}

export function sameLocalKeyId(a: LocalKeyId, b: LocalKeyId): boolean {
  return (["nafId", "terminalId", "terminalAppId", "uiccAppId", "randx"] as const).every((field) =>
    equal(a[field], b[field]),
  );
}

const FIELD_NAMES = {
  terminalId: "Terminal_ID",
  iccid: "ICCID",
  terminalAppId: "Terminal_appli_ID",
  uiccAppId: "UICC_appli_ID",
  randx: "RANDx",
} as const;

/** Refuses any of the given inputs that is empty, or longer than A.2 allows. */
export function checkLocalKeyFields(fields: Partial<LocalKeyParameters>): void {
  for (const field of Object.keys(FIELD_NAMES) as (keyof typeof FIELD_NAMES)[]) {
    const [length, most] = [fields[field]?.length, LOCAL_KEY_FIELD_BYTES[field]];
    if (length === undefined || (length >= 1 && length <= most)) continue;
    throw new InputError("bad-length", `${FIELD_NAMES[field]} has ${length} bytes, and needs 1 to ${most}`);
  }
  if (fields.counterLimit) checkLength("the Counter Limit", fields.counterLimit.length, COUNTER_LIMIT_BYTES);
}

/**
 * A.2: the key that the card and the NAF Key Center derive from the Key Center's Ks_int_NAF.
 *
 * @example
 * const key = ksLocal(ksIntNaf, btid, { terminalId, iccid, terminalAppId, uiccAppId, randx, counterLimit });
 */
export function ksLocal(
  ksIntNaf: Uint8Array,
  btid: string,
  parameters: Omit<LocalKeyParameters, "nafId">,
): Uint8Array {
  checkLocalKeyFields(parameters);
  const { terminalId, iccid, terminalAppId, uiccAppId, randx, counterLimit } = parameters;
  return kdf(
    ksIntNaf,
    FC_GBA,
    kdfText(btid),
    terminalId,
    iccid,
    terminalAppId,
    uiccAppId,
    randx,
    counterLimit,
  );
}

/** HMAC-SHA-256 of the parts joined, cut to 16 bytes. */
export function shortMac(key: Uint8Array, ...parts: readonly Uint8Array[]): Uint8Array {
  return copy(hmacSha256(key, concat(...parts)), 0, LOCAL_KEY_MAC_BYTES);
}

/**
 * 4.5.2 step 11: the terminal's proof that it holds Ks_local.
 *
 * @example
 * const mac = localKeyRequestMac(key, { nafId, terminalId, iccid, terminalAppId, uiccAppId, randx, counterLimit });
 */
export function localKeyRequestMac(key: Uint8Array, parameters: LocalKeyParameters): Uint8Array {
  const { nafId, terminalId, iccid, terminalAppId, uiccAppId, randx, counterLimit } = parameters;
  return shortMac(key, nafId, terminalId, iccid, terminalAppId, uiccAppId, randx, counterLimit);
}

/**
 * 4.5.2 step 13: the card's proof that it derived the same key.
 *
 * @example
 * const expected = localKeyResponseMac(key);
 */
export function localKeyResponseMac(key: Uint8Array): Uint8Array {
  return shortMac(key, utf8("verification successful"));
}

/** How much one Ks_local may be used. Zero allows none. */
export interface CounterLimit {
  readonly masterSas: number;
  /** For each Master SA. */
  readonly connectionSas: number;
  /** For each Connection SA. */
  readonly transactions: bigint;
}

/** Big-endian: 2 reserved bytes, then the counters in 2, 4 and 8. The layout is not checked against TS 102 484. */
export function encodeCounterLimit(
  limit: Omit<CounterLimit, "transactions"> & { transactions: bigint | number },
): Uint8Array {
  const counter = (name: string, value: bigint | number, bytes: number): Uint8Array => {
    const fits =
      (typeof value === "bigint" || Number.isInteger(value)) && value >= 0 && value < 2 ** (8 * bytes);
    if (!fits)
      throw new InputError(
        "bad-counter-limit",
        `the limit of ${name} must be a whole number that fits ${bytes} bytes`,
      );
    const whole = BigInt(value);
    return copy(
      concat(fromUint(Number(whole >> 32n), 4), fromUint(Number(whole & 0xffffffffn), 4)),
      8 - bytes,
    );
  };
  return concat(
    [0, 0],
    counter("Master SAs", limit.masterSas, 2),
    counter("Connection SAs", limit.connectionSas, 4),
    counter("transactions", limit.transactions, 8),
  );
}

export function decodeCounterLimit(bytes: Uint8Array): CounterLimit {
  checkLocalKeyFields({ counterLimit: bytes });
  return {
    masterSas: toUint(copy(bytes, 2, 4)),
    connectionSas: toUint(copy(bytes, 4, 8)),
    transactions: new DataView(copy(bytes, 8).buffer).getBigUint64(0),
  };
}
