/**
 * Anything that holds a card. Bytes pass unchanged; 61xx and 6Cxx are handled above this.
 * A link whose card has been taken out rejects with the error code `card-removed`.
 */
export interface CardLink {
  readonly atr: Uint8Array | undefined;
  transmit(command: Uint8Array): Promise<Uint8Array>;
  reset(): Promise<void>;
  close(): Promise<void>;
}

/** A link to a software card, which can say why it answered 6F00. */
export interface BugReporter {
  /** The bug behind the latest 6F00, once. */
  takeBug(): string | undefined;
}
