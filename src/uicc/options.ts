import type { Application } from "../apdu/services.js";
import type { Subscriber } from "../gba/subscriber.js";

/** What real cards do that a handset must cope with. docs/reference/card.md describes each. */
export const HABIT_NAMES = [
  "gba-off",
  "blank-impi",
  "small-gbabp",
  "no-channels",
  "no-partial-aid",
  "vendor-local-keys",
  "gsm-only",
] as const;

export type Habit = (typeof HABIT_NAMES)[number];

/** Who may establish a Ks_local (TS 33.110 4.5.2 step 12). A list that is absent allows all. */
export interface LocalKeyPolicy {
  readonly terminalIds?: readonly Uint8Array[];
  readonly applications?: readonly { readonly terminalAppId: Uint8Array; readonly uiccAppId: Uint8Array }[];
}

/** A subscriber, of whom only the IMSI and the credentials must be known. */
export type CardSubscriber = Pick<Subscriber, "imsi" | "credentials"> & Partial<Omit<Subscriber, "msisdn">>;

/** An elementary file that a new card does not have, or that takes the place of one which GBA does not need. */
export interface ExtraFile {
  readonly place: "mf" | Application;
  readonly id: number;
  readonly sfi?: number;
  /** By default, reading needs the PIN and updating needs ADM. */
  readonly access?: Readonly<Record<"read" | "update", "always" | "pin" | "adm" | "never">>;
  /** The bytes of a transparent file, or a list of records. */
  readonly content: Uint8Array | readonly Uint8Array[];
}

export interface CardOptions {
  /** True by default. */
  readonly isim?: boolean;
  /** "t0" by default. */
  readonly protocol?: "t0" | "t1";
  readonly pin?: string;
  /** By default, the PIN is enabled if one is given. */
  readonly pinEnabled?: boolean;
  readonly puk?: string;
  readonly pin2?: string;
  readonly puk2?: string;
  /** Up to 8 digits, or 16 hex digits. */
  readonly adm?: string;
  /** The subscriber's number in international form, for EF_MSISDN and EF_IMPU. */
  readonly msisdn?: string;
  /** Records in each EF_GBANL. */
  readonly nafSlots?: number;
  readonly localKeySlots?: number;
  /** The NAF Key Center's name, for EF_NAFKCA. */
  readonly keyCenter?: string;
  /** False turns off the GSM context, class A0, and Kc in the 3G context. */
  readonly gsmContext?: boolean;
  readonly habits?: readonly Habit[];
  readonly localKeyPolicy?: LocalKeyPolicy;
  /**
   * Files that differ from a new card's, under names such as `usim/EF_UST`: the bytes of a transparent file, or
   * a list of records. They set the file's size too. An `mf/EF_DIR` also gives the applications their AIDs.
   */
  readonly files?: Readonly<Record<string, Uint8Array | readonly Uint8Array[]>>;
  readonly extraFiles?: readonly ExtraFile[];
  /** For the secure channel's nonces. */
  readonly random?: (length: number) => Uint8Array;
}

/** A file has at most 254 records. */
export const MAX_SLOTS = 254;
