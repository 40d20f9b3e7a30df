import { hex } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import type { KnownSubscriber } from "../known.js";

export const KINDS = [
  "nonce",
  "auts",
  "challenge",
  "authorization",
  "btid",
  "apdu",
  "status",
  "error",
] as const;

export type Kind = (typeof KINDS)[number];

export interface Row {
  /** Its name in JSON, if it has one. */
  readonly key?: string;
  readonly name: string;
  readonly value: string;
}

export interface Explanation {
  readonly kind: Kind;
  readonly title: string;
  readonly fields: readonly Row[];
  /** Absent when nothing was checked. `mistake` means that it verifies only with the changes in `findings`. */
  readonly verdict?: "verifies" | "mistake" | "no-fit";
  readonly findings: readonly string[];
}

export type Check = Omit<Explanation, "kind" | "title">;

/** What the user knows beside the text. */
export interface Clues {
  /** Called only when keys are of use, so that a stale card in the environment does not stop the rest. */
  readonly subscriber: () => Promise<KnownSubscriber | undefined>;
  readonly rand?: Uint8Array;
  readonly response?: Uint8Array;
  readonly method?: string;
  readonly body: Uint8Array;
  readonly naf?: string;
  readonly ua?: Uint8Array;
  readonly impi?: string;
  readonly ks?: Uint8Array;
  readonly nafKey?: Uint8Array;
  readonly res?: Uint8Array;
  readonly password?: string;
  readonly showSecrets?: boolean;
}

/** Rows from `{ key: [name, value] }`, without those that have no value. */
export function rows(values: Record<string, readonly [string, Uint8Array | string | undefined]>): Row[] {
  return Object.entries(values).flatMap(([key, [name, value]]) =>
    value === undefined ? [] : [{ key, name, value: typeof value === "string" ? value : hex(value) }],
  );
}

export const sentence = (text: string): string =>
  `${text[0].toUpperCase()}${text.slice(1).replace(/\.?$/, ".")}`;

export const GIVE_KEYS = `give ${option("k")} with ${option("op")} or ${option("opc")}, or a card file with ${option("card")}.`;
