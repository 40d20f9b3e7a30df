// Reads a log as it arrives. The first line that one of the dialects recognises decides whose log it is.
import { stripVTControlCharacters } from "node:util";
import { checkLineLength } from "../../io/lines.js";
import { utf16Order } from "../../io/user-text.js";
import { type Captured, type ChunkReader, badCapture } from "../capture/packet.js";
import { AtLog } from "./at.js";
import { CardemLog } from "./cardem.js";
import { type Dialect, type Line, bytesOf, found, warning } from "./dialect.js";
import { LabelledLog } from "./labelled.js";
import { OwnJsonLog } from "./own-json.js";
import { OwnTextLog } from "./own-text.js";
import { PySimLog } from "./pysim.js";
import { ScriptorLog } from "./scriptor.js";
import { splitStamp } from "./stamps.js";

const DIALECTS = [OwnJsonLog, OwnTextLog, AtLog, PySimLog, CardemLog, LabelledLog, ScriptorLog];
const ATR = /(?:\bATR: ?|set_atr\()(3[bf](?: ?[0-9a-f]{2}){1,32}) ?\)?$/i;
/** A line of our JSON holds a whole body, so it may have 32 times the usual length. */
const JSON_LINE_FACTOR = 32;

export class LogReader implements ChunkReader {
  #others: Dialect[] = DIALECTS.map((Kind) => new Kind());
  #dialect: Dialect | undefined;
  #atr: Captured | undefined;
  #decoder: InstanceType<typeof TextDecoder> | undefined;
  #hasText = false;
  #number = 1;
  #partial = "";
  #carriageReturns = "";

  *push(chunk: Uint8Array): Generator<Captured, void> {
    const order = this.#decoder ? undefined : utf16Order(chunk);
    this.#decoder ??= new TextDecoder(order ? `utf-16${order}` : "utf-8");
    const text = this.#carriageReturns + this.#decoder.decode(chunk, { stream: true });
    // The LF that belongs to a CR may come with the next chunk.
    this.#carriageReturns = /\r{0,2}$/.exec(text.slice(-2))![0];
    const parts = text.slice(0, text.length - this.#carriageReturns.length).split(/\r\r\n|\r\n?|\n/);
    for (const [index, part] of parts.entries()) {
      this.#partial += part;
      const isJson = this.#dialect instanceof OwnJsonLog;
      checkLineLength(this.#partial.length / (isJson ? JSON_LINE_FACTOR : 1), this.#number, "the capture");
      if (index < parts.length - 1) yield* this.#endLine();
    }
  }

  #endLine(): Iterable<Captured, void> {
    const [saved, number] = [this.#partial, this.#number++];
    this.#partial = "";
    if (saved === "") return this.#dialect?.read({ number, text: "" }) ?? [];
    this.#hasText = true;
    const plain = saved.includes("\x1b") ? stripVTControlCharacters(saved) : saved;
    return this.#read({
      number,
      ...splitStamp(
        plain
          .replace(/^\ufeff+/, "")
          .replaceAll("\u00a0", " ")
          .trimEnd(),
      ),
    });
  }

  *#read(line: Line): Generator<Captured, void> {
    const mayBeForeign = !this.#dialect || !(/^ {9}/.test(line.text) || this.#dialect.recognises(line.text));
    const other = mayBeForeign ? this.#others.find((dialect) => dialect.recognises(line.text)) : undefined;
    if (other) {
      this.#others = this.#others.filter((dialect) => dialect !== other);
      if (this.#dialect) {
        const kinds = `the form of ${other.name}, and only that of ${this.#dialect.name} is read`;
        yield warning(`line ${line.number} and any like it are left out: it has ${kinds}`, line);
      } else if (this.#atr) yield this.#atr;
      this.#dialect ??= other;
    }
    if (this.#dialect) return yield* this.#dialect.read(line);
    const atr = ATR.exec(line.text)?.[1];
    if (atr) this.#atr = found({ type: "atr", atr: bytesOf(atr, line) }, line);
  }

  *end(): Generator<Captured, void> {
    yield* this.#endLine();
    if (this.#dialect) return yield* this.#dialect.end();
    if (this.#atr) return yield* [this.#atr];
    if (!this.#hasText) throw badCapture("is empty", "Check that the program wrote to this file or pipe.");
    throw badCapture(
      "is not a pcap file, a pcapng file or a log with APDUs",
      "Give what simstrap, scriptor, pcscd, pySim or simtrace2 printed with its APDU trace on, or a dialogue with AT+CSIM.",
    );
  }
}
