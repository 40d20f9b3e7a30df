// All that a card remembers across a reset.
import type { Application } from "../apdu/services.js";
import { impiFromImsi } from "../gba/identities.js";
import type { LocalKeyId } from "../crypto/local-key.js";
import type { Content, FileTree } from "./files/tree.js";
import type { Habit } from "./options.js";
import type { Settings } from "./settings.js";
import type { SqnState } from "./sqn.js";
import type { WimState } from "./wim/state.js";

/** A card's settings and its shape. */
export interface Profile extends Settings {
  readonly layout: Layout;
  readonly tree: FileTree;
}

/** What the tree was built from, as the card file states it. */
export interface Layout {
  readonly template: string;
  readonly extraFiles?: unknown;
  readonly removedFiles?: readonly string[];
}

export interface Code {
  /** Digits, or 16 hex digits. */
  readonly value: string;
  readonly triesLeft: number;
  readonly maxTries: number;
}

/** A PIN or an ADM code. */
export interface Pin extends Code {
  /** The key reference, TS 102 221 9.5.1. */
  readonly reference: number;
  /** The path of the directory within which it holds. Without one, it holds on the whole card. */
  readonly directory: string | undefined;
  readonly enabled: boolean;
  readonly mayDisable: boolean;
  /** Only while it is disabled. */
  readonly replacedByUniversalPin: boolean;
  readonly puk: Code | undefined;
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

/** What SUSPEND UICC keeps of a session. */
export interface SuspendedSession {
  readonly token: Uint8Array;
  /** The names of the PINs that were verified. */
  readonly verified: readonly string[];
  readonly channels: readonly {
    readonly number: number;
    readonly application: string | undefined;
    /** The path of the current file or directory. */
    readonly selected: string;
    readonly record: number;
  }[];
}

/** A card shares with others the parts that it has not changed, so it replaces a part before it alters it. */
export interface CardState extends Record<Application, GbaState> {
  readonly profile: Profile;
  readonly sqn: SqnState;
  pins: readonly Pin[];
  /** The files that have been written, under paths such as `usim/EF_GBABP`. */
  files: Readonly<Record<string, Content>>;
  /** The paths of the files that are deactivated. */
  deactivated: readonly string[];
  /** The applications that have been selected, the latest first. */
  lastSelected: readonly string[];
  suspended: SuspendedSession | undefined;
  /** The last used or derived comes first. */
  localKeys: readonly LocalKey[];
  spentKeys: readonly SpentKey[];
  /** Absent on a card with no WIM. */
  wim?: WimState;
  /** Goes up with each change that must be stored before the response is released. */
  revision: number;
}

type Changeable = Pick<
  CardState,
  "pins" | "files" | "deactivated" | "suspended" | "localKeys" | "spentKeys" | "wim" | Application
>;

export function change<Part extends keyof Changeable>(
  state: CardState,
  part: Part,
  value: CardState[Part],
): void {
  state[part] = value;
  state.revision++;
}

export function impiOf({ impi, imsi, mncLength }: Settings): string {
  return impi ?? impiFromImsi(imsi, mncLength);
}

export function hasHabit({ profile }: CardState, habit: Habit): boolean {
  return profile.habits.includes(habit);
}
