// The values of the PIN, the PUK and ADM.
import { encodePin } from "../apdu/pin.js";
import { fromHex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import type { CardOptions } from "./options.js";
import type { CodeName, Codes } from "./state.js";

export const MOST_TRIES: Readonly<Record<CodeName, number>> = { pin: 3, puk: 10, adm: 3 };

export const CODE_FORMS: Readonly<Record<CodeName, { form: RegExp; rule: string }>> = {
  pin: { form: /^\d{4,8}$/, rule: "4 to 8 digits" },
  puk: { form: /^\d{8}$/, rule: "8 digits" },
  adm: { form: /^(\d{4,8}|[\da-f]{16})$/i, rule: "4 to 8 digits, or 16 hex digits" },
};

const DEFAULT_CODES: Codes = {
  pinEnabled: false,
  pin: { value: "1234", triesLeft: MOST_TRIES.pin },
  puk: { value: "12345678", triesLeft: MOST_TRIES.puk },
  adm: { value: "88888888", triesLeft: MOST_TRIES.adm },
};

export function newCodes(options: CardOptions): Codes {
  const { pinEnabled = options.pin !== undefined } = options;
  let codes = pinEnabled ? { ...DEFAULT_CODES, pinEnabled } : DEFAULT_CODES;
  for (const name of ["pin", "puk", "adm"] as const) {
    const value = options[name];
    if (value === undefined) continue;
    const { form, rule } = CODE_FORMS[name];
    if (!form.test(value)) throw new InputError("bad-pin", `the ${name.toUpperCase()} must be ${rule}`);
    codes = {
      ...codes,
      [name]: { ...codes[name], value: String(value) },
    };
  }
  return codes;
}

/** The 8 bytes that a command must carry. */
export function codeBlock(value: string): Uint8Array {
  return value.length === 16 ? fromHex(value) : encodePin(value);
}
