/** A column of a sequence diagram. */
export type Party =
  "UICC" | "ME" | "BSF" | "HSS" | "NAF" | "Proxy" | "Server" | "D-Proxy" | "Key Center" | "PKI portal";

/** Header lines, in order, with the letter case that they had on the wire. */
export type HeaderLines = readonly (readonly [name: string, value: string])[];

/** A decoded part of a message. A secret value is shown only on request. */
export interface Field {
  readonly name: string;
  readonly value: string;
  readonly secret?: boolean;
}

export interface Arrow {
  readonly from: Party;
  readonly to: Party;
}

export interface HttpMessage extends Arrow {
  readonly url: string;
  readonly headers: HeaderLines;
  /** Absent when the body is streamed. */
  readonly body?: Uint8Array;
}

/** Events carry the true bytes, secrets included. Whatever shows or stores them does the masking. */
export type TraceEvent =
  | { readonly type: "atr"; readonly atr: Uint8Array }
  /** One exchange as it crossed the CardLink, so a GET RESPONSE is an event of its own. */
  | { readonly type: "apdu"; readonly command: Uint8Array; readonly response: Uint8Array }
  | (HttpMessage & { readonly type: "http-request"; readonly method: string })
  | (HttpMessage & { readonly type: "http-response"; readonly status: number; readonly reason: string })
  /** Any other message: a TLS handshake, Zh or Zn. */
  | (Arrow & {
      readonly type: "message";
      readonly name: string;
      readonly fields: readonly Field[];
      /** The whole message, if it is one of Diameter. */
      readonly diameter?: Uint8Array;
    })
  /** A step or a warning, in words. It holds no secret. */
  | { readonly type: "note"; readonly party: Party; readonly level: "info" | "warn"; readonly text: string }
  /** How a server ended a request, for its log and its metrics. The peer is never told `reason`. */
  | {
      readonly type: "outcome";
      readonly party: Party;
      readonly operation: string;
      /** "ok", or a stable word for the kind of refusal. */
      readonly result: string;
      /** The client's address and port. */
      readonly peer?: string;
      /** An IMPI, a B-TID or a peer's name. */
      readonly subject?: string;
      readonly reason?: string;
    };

/** Call it as `trace?.({...})`, so that with no listener the event is never built. */
export type Trace = (event: TraceEvent) => void;
