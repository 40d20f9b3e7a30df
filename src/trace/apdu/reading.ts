import { hex } from "../../core/bytes.js";
import { splitNafId } from "../../gba/naf-id.js";
import type { Field } from "../../core/trace.js";
import { fieldsOf } from "../entry.js";
import type { Range } from "../secrets.js";

/** What the data of a command or of a response means. */
export interface Reading {
  readonly summary?: string;
  readonly fields?: readonly Field[];
  /** The only secret parts of the data. Without this, all of it is hidden. */
  readonly secret?: readonly Range[];
}

/** For data that is known to hold no secret. */
export const PUBLIC: Reading = { secret: [] };

export interface Interpretation extends Reading {
  /** Reads the whole of the card's answer. If it throws, the answer is hidden. */
  readonly answer?: (data: Uint8Array) => Reading;
  /** Called when the card has accepted the command. */
  readonly accepted?: () => void;
}

export function hexOf(value: number, bytes: number): string {
  return value.toString(16).padStart(bytes * 2, "0");
}

export function nafIdFields(nafId: Uint8Array): Field[] {
  const { fqdn, uaProtocol } = splitNafId(nafId);
  return fieldsOf({ NAF: fqdn, "Ua protocol": hex(uaProtocol) });
}
