import type { Field, Party, TraceEvent } from "../core/trace.js";

/** Bytes after masking. A hidden byte is 2A in `bytes` and `**` in `hex`. */
export interface ShownBytes {
  readonly bytes: Uint8Array;
  readonly hex: string;
}

/** What a message means: a name, a few words beside it, and its parts. */
export interface Meaning {
  readonly title: string;
  readonly summary: string;
  readonly fields: readonly Field[];
}

/** One arrow of a sequence diagram. A remark has no `to`. */
export interface Step extends Meaning {
  readonly from: Party;
  readonly to?: Party;
  readonly reply?: boolean;
  readonly failed?: boolean;
  /** It only moves data under T=0: a bare 61xx or 6Cxx, or a GET RESPONSE. */
  readonly transport?: boolean;
  /** The message as it was sent: the hex of an APDU, or the lines of an HTTP message. */
  readonly wire: readonly string[];
}

type Shown =
  | Exclude<TraceEvent, { type: "apdu" | "message" }>
  | (Omit<Extract<TraceEvent, { type: "message" }>, "diameter"> & { readonly diameter?: ShownBytes })
  | { readonly type: "apdu"; readonly command: ShownBytes; readonly response: ShownBytes };

/** An event, decoded and masked. The formats see nothing else, so none of them can leak a secret. */
export interface Entry {
  /** Milliseconds since 1970. Many logs have no times. */
  readonly time?: number;
  readonly event: Shown;
  readonly steps: readonly Step[];
  /** Selecting and reading or writing files, which makes up most of a card's traffic. */
  readonly fileAccess?: boolean;
}

export interface About {
  readonly target?: string;
  readonly card?: string;
  readonly started: number;
  readonly version: string;
}

/** The error that ended a run. */
export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly hint: string;
}

/** What is known only once a run is over. */
export interface Ending {
  readonly about: About;
  readonly failure?: Failure;
  /** The same, as notes. */
  readonly notes: readonly Entry[];
}

/** Turns entries into the pieces of a file. It holds a bounded amount, however long the trace is. */
export interface Format {
  readonly head?: string | Uint8Array;
  entry(entry: Entry): string | Uint8Array;
  /** A format with no tail gets the ending's notes as its last entries. */
  tail?(ending?: Ending): string;
}

/** Every party, in the order of a diagram's columns. */
export const PARTIES: readonly Party[] = [
  "UICC",
  "ME",
  "BSF",
  "HSS",
  "D-Proxy",
  "NAF",
  "Proxy",
  "Server",
  "Key Center",
  "PKI portal",
];

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Fields from an object, without those that have no value. */
export function fieldsOf(values: Readonly<Record<string, string | number | undefined>>): Field[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : [{ name, value: String(value) }],
  );
}

/** What `read` gives, or undefined if the bytes are not what it expects. A trace shows broken messages too. */
export function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
