// "> command", then "< response". scriptor (pcsc-tools) wraps a response every 16 bytes and ends it with
// ": meaning". `simstrap apdu` prints it on one line, as "data SW  meaning".
import { EMPTY } from "../../core/bytes.js";
import { checkLineLength } from "../../io/lines.js";
import type { Captured } from "../capture/packet.js";
import { type Dialect, Exchanges, type Line, badLine, bytesOf } from "./dialect.js";

const ONE_LINE = /^((?:[0-9a-f]{2,} )?[0-9a-f]{4,})(?:\s+(?![0-9a-f]+(?:\s|$))\S.*)?$/i;
const WRAPPED_BYTES = 16;

export class ScriptorLog implements Dialect {
  readonly name = "scriptor or simstrap apdu";
  readonly #exchanges = new Exchanges();
  #afterReset = false;
  #wrapped: { line: Line; text: string } | undefined;

  recognises(text: string): boolean {
    return /^\s*> ?(?:reset$|(?:[0-9a-f]{2} ?){4})/i.test(text);
  }

  read(line: Line): Captured[] {
    const text = line.text.trim();
    if (this.#wrapped && text.startsWith(">")) return [...this.end(), ...this.read(line)];
    if (this.#wrapped) return this.#continue(this.#wrapped, text);
    const [mark, rest] = [text[0], text.slice(1).trim()];
    if (mark === ">") {
      this.#afterReset = /^reset$/i.test(rest);
      return this.#afterReset ? this.#exchanges.end() : this.#exchanges.ask(bytesOf(rest, line), line);
    }
    if (mark !== "<" || /^KO:/i.test(rest)) return [];
    if (this.#afterReset || /^OK:/i.test(rest)) {
      return this.#exchanges.reset(
        /^done$/i.test(rest) ? EMPTY : bytesOf(rest.replace(/^OK:/i, ""), line),
        line,
      );
    }
    const whole = ONE_LINE.exec(rest)?.[1];
    if (whole) return this.#exchanges.answer(bytesOf(whole, line), line);
    return this.#continue((this.#wrapped = { line, text: "" }), rest);
  }

  #continue(response: { line: Line; text: string }, text: string): Captured[] {
    response.text += text;
    checkLineLength(response.text.length, response.line.number, "the capture");
    if (!text.includes(":")) return [];
    this.#wrapped = undefined;
    return this.#exchanges.answer(bytesOf(response.text.split(":", 1)[0], response.line), response.line);
  }

  end(): Captured[] {
    if (!this.#wrapped) return this.#exchanges.end();
    // A response with no meaning after it is whole, unless it stops just where scriptor wraps.
    const { line, text } = this.#wrapped;
    const response = bytesOf(text, line);
    if (response.length % WRAPPED_BYTES === 0) throw badLine(line, "ends inside the response that starts");
    this.#wrapped = undefined;
    return this.#exchanges.answer(response, line);
  }
}
