// Hex after a label. `pcscd --apdu` prints "APDU:", "SW:" (the whole response) and "Card ATR:".
// simtrace2-sniff prints "ATR:" and "TPDU:", a whole T=0 exchange, which the first simtrace called "APDU:".
import { splitExchange } from "../capture/gsmtap.js";
import type { Captured } from "../capture/packet.js";
import { type Dialect, Exchanges, type Line, bytesOf, found, warning } from "./dialect.js";

const LABELLED =
  /(?<![\w-])(ATR APDU|ATR|APDU|TPDU|SW)(?: \(([a-z, ]{1,60})\))?:\s*([0-9a-f]{2}(?![g-z]).*)/i;

export class LabelledLog implements Dialect {
  readonly name = "pcscd or simtrace2-sniff";
  readonly #exchanges = new Exchanges();
  #hasResponseLines = false;

  /** Other tools print an ATR too, when they start, so that alone does not tell. */
  recognises(text: string): boolean {
    return /(?<![\w-])[AT]PDU(?: \([a-z, ]{1,60}\))?:\s*[0-9a-f]{2} ?[0-9a-f]{2}/i.test(text);
  }

  read(line: Line): Captured[] {
    const match = LABELLED.exec(line.text);
    if (!match) return [];
    const [label, damage, bytes] = [match[1].toUpperCase(), match[2], bytesOf(match[3], line)];
    if (label === "SW") {
      this.#hasResponseLines = true;
      return this.#exchanges.answer(bytes, line);
    }
    const before = this.end();
    // The last bytes of a damaged exchange are no status word, and might be part of a key.
    if (damage)
      return [...before, warning(`the ${label} in line ${line.number} is left out: ${damage}`, line)];
    if (label === "APDU") return [...before, ...this.#exchanges.ask(bytes, line)];
    return [...before, found(label === "TPDU" ? splitExchange(bytes) : { type: "atr", atr: bytes }, line)];
  }

  end(): Captured[] {
    return this.#exchanges.end().map((captured) => {
      if (this.#hasResponseLines || captured.event.type !== "apdu") return captured;
      const event = splitExchange(captured.event.command);
      return event.response.length >= 2 ? { ...captured, event } : captured;
    });
  }
}
