// pySim's --apdu-trace: "-> header data", "<- SW: data" and "-- RESET".
import { EMPTY } from "../../core/bytes.js";
import type { Captured } from "../capture/packet.js";
import { type Dialect, Exchanges, type Line, bytesOf } from "./dialect.js";

const COMMAND = /(?:^|[\s:])-> ([0-9a-f]{8}.*)/i;
const RESPONSE = /(?:^|[\s:])<- ([0-9a-f]{4}):(.*)/i;
const RESET = /(?:^|[\s:])-- RESET$/i;

export class PySimLog implements Dialect {
  readonly name = "pySim";
  readonly #exchanges = new Exchanges();

  recognises(text: string): boolean {
    return /(?:^|[\s:])-> [0-9a-f]{8,10}(?: [0-9a-f]+)?$/i.test(text) || RESET.test(text);
  }

  read(line: Line): Captured[] {
    const command = COMMAND.exec(line.text);
    if (command) return this.#exchanges.ask(bytesOf(command[1], line), line);
    const response = RESPONSE.exec(line.text);
    if (response) return this.#exchanges.answer(bytesOf(response[2] + response[1], line), line);
    return RESET.test(line.text) ? this.#exchanges.reset(EMPTY, line) : [];
  }

  end(): Captured[] {
    return this.#exchanges.end();
  }
}
