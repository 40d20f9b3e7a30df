export interface OpenCardOptions {
  /** The longest wait on the card, also for one to be inserted. 10 seconds by default. */
  readonly timeoutMs?: number;
  /** Told that a card is being waited for, or that a modem's own channel has to be used. */
  readonly onWarning?: (text: string) => void;
}
