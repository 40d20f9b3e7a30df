// simtrace2-cardem-pcsc: what the phone sent follows "=> DATA:", and what it was told is in the calls that are logged.
import { EMPTY, concat } from "../../core/bytes.js";
import { checkLineLength } from "../../io/lines.js";
import type { Captured } from "../capture/packet.js";
import { type Dialect, Exchanges, type Line, bytesOf } from "./dialect.js";

const FROM_PHONE = /=> DATA: flags=(?:0x)?([0-9a-f]{1,8})(?: \([^)]{0,40}\))?, ([0-9a-f ]*)/i;
const TO_PHONE = /cardem_request_(?:pb_and_tx\(pb=\w+, tx=|(sw_tx)\(sw=)([0-9a-f ]*)/i;
const FLAG_HEADER = 1;

export class CardemLog implements Dialect {
  readonly name = "simtrace2-cardem-pcsc";
  readonly #exchanges = new Exchanges();
  #exchange: { line: Line; command: string; data: string } | undefined;

  recognises(text: string): boolean {
    return FROM_PHONE.test(text);
  }

  read(line: Line): Captured[] {
    const [sent, answered] = [FROM_PHONE.exec(line.text), TO_PHONE.exec(line.text)];
    if (sent && parseInt(sent[1], 16) & FLAG_HEADER) {
      const unanswered = this.end();
      this.#exchange = { line, command: sent[2], data: "" };
      return unanswered;
    }
    const exchange = this.#exchange;
    if (!exchange) return [];
    if (answered?.[1]) return this.#finish(concat(bytesOf(exchange.data, line), bytesOf(answered[2], line)));
    exchange.command += sent?.[2] ?? "";
    exchange.data += answered?.[2] ?? "";
    checkLineLength(exchange.command.length + exchange.data.length, exchange.line.number, "the capture");
    return [];
  }

  #finish(response: Uint8Array): Captured[] {
    if (!this.#exchange) return [];
    const { command, line } = this.#exchange;
    this.#exchange = undefined;
    this.#exchanges.ask(bytesOf(command, line), line);
    return this.#exchanges.answer(response, line);
  }

  end(): Captured[] {
    return this.#finish(EMPTY);
  }
}
