// A CardLink over an exclusive PC/SC connection, whichever binding made it.
import { setTimeout as sleep } from "node:timers/promises";
import { copy } from "../../core/bytes.js";
import type { SimstrapError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import { Mutex } from "../../scheduling/mutex.js";
import type { RemovableLink } from "../../me/card/watched-link.js";
import { CLOSING_MS, ignore, linkClosed, within } from "../waits.js";
import { pcscFailure } from "./failures.js";

export interface Connection {
  readonly reader: string;
  transmit(command: Uint8Array): Promise<Uint8Array>;
  /** Resolves to the new ATR. */
  reset(): Promise<Uint8Array>;
  /** Rejects once the card has gone. */
  status(): Promise<unknown>;
  disconnect(): Promise<void>;
  /** Releases the binding, even during a call. */
  abandon?(): void;
}

export const POLL_MS = 100;
/** pcscd looks for a removal every 400 ms. Until then, a command to the missing card merely fails. */
const REMOVAL_POLLS = 10;

export class PcscLink implements RemovableLink {
  readonly #mutex = new Mutex();
  /** After a removal or a lost answer, the card's state is unknown, and the link stays failed. */
  #failure: SimstrapError | undefined;
  #closing: Promise<void> | undefined;
  #atr: Uint8Array;

  constructor(
    private readonly connection: Connection,
    atr: Uint8Array,
    private readonly timeoutMs: number,
  ) {
    this.#atr = copy(atr);
  }

  get atr(): Uint8Array {
    return this.#atr;
  }

  transmit(command: Uint8Array): Promise<Uint8Array> {
    return this.#run(async () => {
      const response = await this.connection.transmit(command);
      if (response.length < 2) throw new Error("the reader returned no status word");
      return copy(response);
    });
  }

  async reset(): Promise<void> {
    this.#atr = copy(await this.#run(() => this.connection.reset()));
  }

  async checkPresent(): Promise<void> {
    await this.#run(() => this.connection.status());
  }

  close(): Promise<void> {
    const disconnect = (): Promise<void> => this.#mutex.run(() => this.connection.disconnect());
    return (this.#closing ??= this.#within(disconnect(), Math.min(CLOSING_MS, this.timeoutMs))
      .catch(ignore)
      .finally(() => this.connection.abandon?.()));
  }

  #within<Result>(work: Promise<Result>, ms = this.timeoutMs): Promise<Result> {
    const hint = `Take the card out and put it back. For a slow card, raise ${option("timeoutMs")}.`;
    return within(ms, work, `the card in ${quote(this.connection.reader)}`, hint);
  }

  #run<Result>(action: () => Promise<Result>): Promise<Result> {
    if (this.#closing) return Promise.reject(linkClosed());
    return this.#mutex.run(async () => {
      if (this.#failure) throw this.#failure;
      try {
        return await this.#within(action());
      } catch (error) {
        const failure = await this.#explain(error);
        if (failure.code === "card-timeout") this.connection.abandon?.();
        if (failure.code === "card-timeout" || failure.code === "card-removed") this.#failure = failure;
        throw failure;
      }
    });
  }

  async #explain(error: unknown): Promise<SimstrapError> {
    const explained = (cause: unknown): SimstrapError => pcscFailure(cause, this.connection.reader, true);
    const first = explained(error);
    for (let poll = 0; first.code === "pcsc-failed" && poll < REMOVAL_POLLS && !this.#closing; poll++) {
      await sleep(POLL_MS);
      const later = await this.#within(this.connection.status()).then(ignore, explained);
      if (later) return later.code === "pcsc-failed" ? first : later;
    }
    return first;
  }
}
