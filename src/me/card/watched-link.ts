import type { BugReporter, CardLink } from "../../apdu/card-link.js";
import { bytes } from "../../core/checks.js";
import { codeOf } from "../../core/errors.js";
import type { Trace } from "../../core/trace.js";

/** A link to a card that can be taken out while no command is under way. */
export interface RemovableLink extends CardLink {
  /** Rejects with `card-removed` if the card has gone since the link was opened. It sends no APDU. */
  checkPresent(): Promise<void>;
}

/** A link that reports each exchange, and runs `onRemoved` before it tells that the card has gone. */
export class WatchedLink implements RemovableLink {
  constructor(
    private readonly link: CardLink,
    private readonly trace?: Trace,
    private readonly onRemoved?: () => Promise<void>,
  ) {
    if (link.atr) trace?.({ type: "atr", atr: link.atr });
  }

  get atr(): Uint8Array | undefined {
    return this.link.atr;
  }

  async transmit(command: Uint8Array): Promise<Uint8Array> {
    try {
      const response = bytes(await this.link.transmit(command), "the result of the card's transmit");
      this.trace?.({ type: "apdu", command, response });
      const bug = this.trace && (this.link as Partial<BugReporter>).takeBug?.();
      if (bug)
        this.trace?.({ type: "note", party: "UICC", level: "warn", text: `a bug in simstrap: ${bug}` });
      return response;
    } catch (error) {
      return this.#fail(error);
    }
  }

  async checkPresent(): Promise<void> {
    await (this.link as Partial<RemovableLink>).checkPresent?.().catch((error: unknown) => this.#fail(error));
  }

  async reset(): Promise<void> {
    await this.link.reset().catch((error: unknown) => this.#fail(error));
    if (this.atr) this.trace?.({ type: "atr", atr: this.atr });
  }

  close(): Promise<void> {
    return this.link.close();
  }

  async #fail(error: unknown): Promise<never> {
    if (codeOf(error) === "card-removed") await this.onRemoved?.();
    throw error;
  }
}
