import type { CardLink } from "../../core/card-link.js";
import { codeOf } from "../../core/errors.js";
import type { Trace } from "../../core/trace.js";

/** A link that reports each exchange, and runs `onRemoved` before it tells that the card has gone. */
export class WatchedLink implements CardLink {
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
      const response = await this.link.transmit(command);
      this.trace?.({ type: "apdu", command, response });
      return response;
    } catch (error) {
      if (codeOf(error) === "card-removed") await this.onRemoved?.();
      throw error;
    }
  }

  async reset(): Promise<void> {
    await this.link.reset();
    if (this.atr) this.trace?.({ type: "atr", atr: this.atr });
  }

  close(): Promise<void> {
    return this.link.close();
  }
}
