// All that a card remembers across a reset.
import type { FileDeclaration } from "../apdu/files.js";
import type { Application } from "../apdu/services.js";
import type { Credentials, KeySchedule, MacHash } from "../gba/subscriber.js";
import type { LocalKeyId } from "../crypto/local-key.js";
import type { Habit, LocalKeyPolicy } from "./options.js";
import type { SqnState } from "./sqn.js";

/** What no APDU changes. A file that was never written takes its content from here. */
export interface Profile {
  readonly imsi: string;
  readonly mncLength: 2 | 3;
  readonly iccid: string;
  /** Absent when the ISIM's IMPI is the one derived from the IMSI. */
  readonly impi: string | undefined;
  readonly credentials: Credentials;
  readonly gba: "u" | "me";
  readonly macHash: MacHash;
  readonly keySchedule: KeySchedule;
  readonly protocol: "t0" | "t1";
  /** An application that has no AID is not on the card. */
  readonly aids: Readonly<Partial<Record<Application, Uint8Array>>>;
  readonly gsmContext: boolean;
  readonly nafSlots: number;
  readonly localKeySlots: number;
  readonly spentKeySlots: number;
  readonly keyCenter: string | undefined;
  readonly habits: readonly Habit[];
  readonly localKeyPolicy: LocalKeyPolicy;
  /** Their content is always among the written files. */
  readonly extraFiles: readonly FileDeclaration[];
}

export type CodeName = "pin" | "puk" | "adm";

export interface Code {
  readonly value: string;
  readonly triesLeft: number;
}

export interface Codes extends Readonly<Record<CodeName, Code>> {
  readonly pinEnabled: boolean;
}

/** A file's bytes. A transparent file is one record. */
export interface Content {
  readonly recordLength: number;
  /** Each may be shorter than `recordLength`: the rest of it is FF. */
  readonly records: readonly Uint8Array[];
}

/** Bytes that every bootstrapped card keeps. As hex they take a third of the memory that a Uint8Array does. */
export type Hex = string;

export interface NafKey {
  /** Its place in EF_GBANL, from 1. */
  readonly record: number;
  readonly nafId: Hex;
  readonly btid: string;
  /** Of the bootstrap that it came from. */
  readonly rand: Hex;
  readonly ksIntNaf: Hex;
}

/** One application's GBA_U keys. */
export interface GbaState {
  readonly bootstrap: { readonly ks: Hex; readonly rand: Hex } | undefined;
  /** The last used or derived comes first. */
  readonly nafKeys: readonly NafKey[];
}

export interface LocalKey extends LocalKeyId {
  readonly ksLocal: Uint8Array;
  readonly counterLimit: Uint8Array;
  /** Of the bootstrap that it came from. */
  readonly rand: Hex;
}

/** How many Master SAs a Ks_local has had. It outlives the key, so that deriving the key again gives none back. */
export interface SpentKey {
  readonly fingerprint: Uint8Array;
  readonly masterSas: number;
  readonly nafId: Uint8Array;
  readonly rand: Hex;
}

/** A card shares with others the parts that it has not changed, so it replaces a part before it alters it. */
export interface CardState extends Record<Application, GbaState> {
  readonly profile: Profile;
  readonly sqn: SqnState;
  codes: Codes;
  /** The files that have been written, under names such as `usim/EF_GBABP`. */
  files: Readonly<Record<string, Content>>;
  /** The last used or derived comes first. */
  localKeys: readonly LocalKey[];
  spentKeys: readonly SpentKey[];
  /** Goes up with each change that must be stored before the response is released. */
  revision: number;
}

type Changeable = Pick<CardState, "codes" | "files" | "localKeys" | "spentKeys" | Application>;

export function change<Part extends keyof Changeable>(
  state: CardState,
  part: Part,
  value: CardState[Part],
): void {
  state[part] = value;
  state.revision++;
}

export function hasHabit({ profile }: CardState, habit: Habit): boolean {
  return profile.habits.includes(habit);
}
