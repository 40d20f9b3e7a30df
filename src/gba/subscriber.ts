export type AlgorithmName = "milenage" | "tuak" | "xor";
export const GSM_ALGORITHMS = ["comp128v1", "comp128v2", "comp128v3"] as const;
export type GsmAlgorithm = (typeof GSM_ALGORITHMS)[number];
export type MacHash = "sha1" | "sha256";
export type KeySchedule = "published" | "split";

/** What a card and its HSS share. Lengths are in bytes. */
export interface Credentials {
  readonly algorithm: AlgorithmName;
  readonly k: Uint8Array;
  /** OPc, or TOPc for TUAK. XOR has none. */
  readonly opc?: Uint8Array;
  /** OP or TOP, where it is known. It cannot be recovered from OPc, and a diagnosis may need it. */
  readonly op?: Uint8Array;
  /** 8 by default, and 16 for XOR. */
  readonly resLength?: number;
  /** Milenage only: an operator's own r1 to r5, in bits. */
  readonly milenageR?: readonly number[];
  /** Milenage only: an operator's own c1 to c5, each of 16 bytes. */
  readonly milenageC?: readonly Uint8Array[];
  /** TUAK only: 8, 16, 16 and 1 by default. */
  readonly macLength?: number;
  readonly ckLength?: number;
  readonly ikLength?: number;
  readonly keccakIterations?: number;
  /** What answers a 2G challenge. Without it, SRES and Kc are converted from the 3G results. */
  readonly gsmAlgorithm?: GsmAlgorithm;
  /** The Ki of `gsmAlgorithm`, where that is not K. */
  readonly gsmKey?: Uint8Array;
}

export interface Subscriber {
  readonly imsi: string;
  /** Absent when the source does not say. */
  readonly mncLength?: 2 | 3;
  readonly iccid?: string;
  /** The ISIM's IMPI, when it is not the one derived from the IMSI. */
  readonly impi?: string;
  /** The telephone number, as digits. */
  readonly msisdn?: string;
  readonly credentials: Credentials;
  readonly amf: Uint8Array;
  /** The highest SQN used so far. Its 48 bits fit a number exactly. */
  readonly sqn: number;
  readonly gba: "u" | "me";
  readonly macHash: MacHash;
  readonly keySchedule: KeySchedule;
}

export const SUBSCRIBER_DEFAULTS = {
  amf: Uint8Array.of(0x80, 0x00),
  sqn: 0,
  gba: "u",
  macHash: "sha1",
  keySchedule: "published",
} as const satisfies Partial<Subscriber>;
