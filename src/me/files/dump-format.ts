// The JSON that `card dump` writes and `card import` reads. All bytes are lower-case hex.

export const DUMP_FORMAT = "simstrap-card-dump";
export const DUMP_VERSION = 1;

export interface DumpedFile {
  /**
   * Such as `MF/ADF_USIM/EF_IMSI`. What the catalogue does not know is named by its identifier, as in
   * `MF/DF_TELECOM/6f99`. An application that is neither the first USIM nor the first ISIM is `MF/ADF_` and its AID.
   */
  readonly path: string;
  /** The identifier by which it was selected. An application has `aid` in its place. */
  readonly id?: string;
  readonly aid?: string;
  /** The card's whole answer to SELECT, with tag 62. It holds the structure, size, SFI, access rules and life cycle. */
  readonly fcp: string;
  /** The content of a transparent file. */
  readonly hex?: string;
  /** The records of a linear or cyclic file, from number 1 on. */
  readonly records?: readonly string[];
  /** The objects of a BER-TLV file, each with its tag and length. */
  readonly objects?: readonly string[];
  /** Why the card did not give the content, such as `6982, access denied, a PIN or ADM is needed`. */
  readonly unreadable?: string;
  /** Why the content was not asked for: it may hold a key. */
  readonly hidden?: string;
}

export interface DumpedPin {
  /** The key reference, such as `01`. */
  readonly reference: string;
  readonly enabled: boolean;
  readonly triesLeft?: number;
}

export interface CardDump {
  readonly format: typeof DUMP_FORMAT;
  readonly version: typeof DUMP_VERSION;
  /** A modem does not tell it. */
  readonly atr?: string;
  /** The AID of each application, by its path. */
  readonly aids: Readonly<Record<string, string>>;
  /** The state of the card's codes. No card gives their values. */
  readonly pins: readonly DumpedPin[];
  /** The MF comes first, and each directory before what it holds. A directory has no content. */
  readonly files: readonly DumpedFile[];
  /** The files and applications that could not even be selected, though the card did not deny having them. */
  readonly unreachable: readonly { readonly path: string; readonly reason: string }[];
}
