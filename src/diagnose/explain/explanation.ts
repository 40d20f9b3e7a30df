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
  /** Which part of the paste was taken for what, and why. */
  readonly taken?: readonly string[];
  /** Where it starts in the paste. */
  readonly line?: number;
}

/** Something in a paste that can be explained. */
export interface Found {
  readonly kind: Kind;
  readonly line: number;
  /** The same for a thing that the log repeats. */
  readonly identity: string;
  /** The identities of the values that it holds, and explains itself. */
  readonly covers?: readonly string[];
  /** It is explained only where nothing surer is found. */
  readonly unsure?: boolean;
  readonly explain: (clues: Clues) => Promise<Explanation> | Explanation;
}

export function took(line: number, what: string, sign: string, lastLine = line): string {
  return `Took ${what} from ${lastLine > line ? `lines ${line} to ${lastLine}` : `line ${line}`}, by ${sign}.`;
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

/** Several checks as one, with the worst of their verdicts. */
export function combined(...given: (Check | undefined)[]): Check {
  const checks = given.filter((check) => check !== undefined);
  return {
    fields: checks.flatMap(({ fields }) => fields),
    verdict: (["no-fit", "mistake", "verifies"] as const).find((worst) =>
      checks.some(({ verdict }) => verdict === worst),
    ),
    findings: checks.flatMap(({ findings }) => findings),
  };
}

/** The faults that show with no key at all. */
export function faulty(faults: readonly (string | undefined)[]): Check | undefined {
  const findings = faults.filter((fault) => fault !== undefined);
  return findings.length > 0 ? { fields: [], verdict: "mistake", findings } : undefined;
}

export const sentence = (text: string): string =>
  `${text[0].toUpperCase()}${text.slice(1).replace(/\.?$/, ".")}`;

export const GIVE_KEYS = `give ${option("k")} with ${option("op")} or ${option("opc")}, or a card file with ${option("card")}.`;
