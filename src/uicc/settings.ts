import type { Credentials, KeySchedule, MacHash } from "../gba/subscriber.js";
import type { Habit, LocalKeyPolicy } from "./options.js";

/** What a card was made with, and no APDU changes. A file that was never written takes its content from here. */
export interface Settings {
  readonly imsi: string;
  readonly mncLength: 2 | 3;
  readonly iccid: string;
  /** Absent when the ISIM's IMPI is the one derived from the IMSI. */
  readonly impi: string | undefined;
  /** In international form, with no plus sign. */
  readonly msisdn: string | undefined;
  readonly credentials: Credentials;
  readonly gba: "u" | "me";
  readonly macHash: MacHash;
  readonly keySchedule: KeySchedule;
  readonly protocol: "t0" | "t1";
  /** By the path of each ADF. An application that has no AID is not on the card. */
  readonly aids: Readonly<Partial<Record<string, Uint8Array>>>;
  readonly gsmContext: boolean;
  readonly nafSlots: number;
  readonly localKeySlots: number;
  readonly spentKeySlots: number;
  readonly keyCenter: string | undefined;
  readonly habits: readonly Habit[];
  readonly localKeyPolicy: LocalKeyPolicy;
}
