// The names of a terminal and of a pair of applications (TS 33.110 3.1), from what people type.
import { fromHex, kdfText } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { imeiBytes } from "../../gba/identities.js";
import { type LocalKeyId, PLATFORM, checkLocalKeyFields, terminalAppIdOf } from "../../crypto/local-key.js";

/** The usual example of an IMEI. */
const DEFAULT_TERMINAL_ID = "imei:490154203237518";

/** Which Ks_local is meant. With no applications, it is the platform's. */
export interface LocalKeyChoice {
  /** 1 to 10 bytes, their hex, or `imei:` and an IMEI. */
  readonly terminalId?: Uint8Array | string;
  /** A string is text, unless it begins with `0x` or is the hex of 5 bytes or more. `text:` forces text. */
  readonly terminalApp?: Uint8Array | string;
  /** As `terminalApp`, with at most 16 bytes. */
  readonly uiccApp?: Uint8Array | string;
}

export type KeyUsers = Pick<LocalKeyId, "terminalId" | "terminalAppId" | "uiccAppId">;

function applicationId(given: Uint8Array | string, what: string): Uint8Array {
  if (typeof given !== "string") return given;
  // An AID has at least 5 bytes, so a short word such as "cafe" stays a word.
  return /^0x|^([0-9a-f]{2}){5,}$/i.test(given) ? fromHex(given, what) : kdfText(given.replace(/^text:/, ""));
}

function checked(field: keyof KeyUsers, value: Uint8Array): Uint8Array {
  checkLocalKeyFields({ [field]: value });
  return value;
}

export function terminalIdFrom(given: Uint8Array | string): Uint8Array {
  if (typeof given !== "string") return checked("terminalId", given);
  return /^imei:/i.test(given) ? imeiBytes(given.slice(5)) : terminalIdFrom(fromHex(given, "Terminal_ID"));
}

export function terminalAppFrom(given: Uint8Array | string): Uint8Array {
  return checked("terminalAppId", terminalAppIdOf(applicationId(given, "Terminal_appli_ID")));
}

export function uiccAppFrom(given: Uint8Array | string): Uint8Array {
  return checked("uiccAppId", applicationId(given, "UICC_appli_ID"));
}

export function keyUsersOf({ terminalId, terminalApp, uiccApp }: LocalKeyChoice): KeyUsers {
  const users = {
    terminalId: terminalIdFrom(terminalId ?? DEFAULT_TERMINAL_ID),
    terminalAppId: terminalAppFrom(terminalApp ?? PLATFORM),
    uiccAppId: uiccAppFrom(uiccApp ?? PLATFORM),
  };
  if ((terminalApp === undefined) === (uiccApp === undefined)) return users;
  throw new InputError("bad-usage", "a key per application needs both applications", {
    hint: `Give ${option("terminalApp")} and ${option("uiccApp")}, or neither for the platform's key.`,
  });
}
