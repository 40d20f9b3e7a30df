// AT dialogues (TS 27.007 8.17, 8.18, 8.43 and 8.45), as a terminal, ModemManager, oFono or a RIL logs them.
import { INS, channelOf, classOnChannel, encodeCommand, makeCommand } from "../../apdu/command.js";
import { EMPTY, concat, fromHex, fromUint } from "../../core/bytes.js";
import { BoundedMap } from "../../core/bounded-map.js";
import { checkLineLength } from "../../io/lines.js";
import type { Captured } from "../capture/packet.js";
import { type Dialect, type Line, badLine, bytesOf, found, warning } from "./dialect.js";

const COMMAND = /AT\+(CSIM|CGLA|CRSM|CCHO) ?= ?(?=["\d])([\w", ]*)/i;
const RESULT = /\+(CSIM|CGLA|CRSM|CCHO): ?([\w", ]*)/i;
const FAILURE = /\+CME ERROR: ?[\w ]{1,60}|(?:^|\n|[<|] ?|\t)ERROR(?=$|\n)/i;
/** What ModemManager or oFono read from the port at one time, which may be only part of a line. */
const ONE_READ = /<-- '([^']*)|: < (.*)/;
const OK = Uint8Array.of(0x90, 0x00);
const [BY_ID, BY_NAME, BY_PATH, WITH_FCP, NO_DATA] = [0x00, 0x04, 0x08, 0x04, 0x0c];
/** TS 101 220 annex E: what every USIM's AID starts with. */
const USIM_AID = fromHex("a0000000871002");
const MAX_SESSIONS = 20;

interface Request {
  readonly name: string;
  readonly values: readonly string[];
  readonly line: Line;
}

const unescaped = (text: string): string =>
  text.replace(/<CR>|<LF>|\\[rn]|\^M/gi, "\n").replace(/\\"|[“”]/g, '"');

/** Words after the last value are a log's own remarks. */
const valuesOf = (list: string): string[] =>
  list.split(",").map((value) => /^ *(?:"([^"]*)|(\w*))/.exec(value)!.slice(1).join(""));

function counted([length, digits = ""]: readonly string[], line: Line): Uint8Array {
  const bytes = bytesOf(digits, line);
  // Some modems count bytes, where the standard counts digits.
  if ([bytes.length * 2, bytes.length].includes(Number(length))) return bytes;
  throw badLine(line, `has ${bytes.length * 2} hex digits where it announces ${Number(length)}`);
}

function apdu(command: Uint8Array, response: Uint8Array, line: Line): Captured {
  return found({ type: "apdu", command, response }, line);
}

function selectApplication(aid: Uint8Array, channel: number, line: Line): Captured {
  return apdu(concat([classOnChannel(0, channel), INS.select, BY_NAME, NO_DATA, aid.length], aid), OK, line);
}

/** The path of an AT+CRSM's file, from the MF. Without one, a modem looks in the MF or in the USIM. */
function directoryOf([, file = "0", , , , , path = ""]: readonly string[]): string {
  return path === "" && Number(file) >> 8 === 0x6f ? "7fff" : path.toLowerCase().replace(/^3f00/, "");
}

/** The modem selects the file by itself, so that SELECT is not in the log. It is shown, to name the file. */
function restricted({ values, line }: Request, response: Uint8Array): Captured[] {
  const [ins, file, p1, p2, p3] = [0, 1, 2, 3, 4].map((index) => Number(values[index] ?? 0));
  if (![ins, file >> 8, p1, p2, p3].every((value) => value <= 0xff) || Number.isNaN(file)) {
    throw badLine(line, "has an AT+CRSM with a value out of range");
  }
  const [data = "", path] = [values.at(5), directoryOf(values)];
  const target = concat(bytesOf(path, line), fromUint(file, 2));
  const by = path !== "" || file >> 8 === 0x2f ? BY_PATH : BY_ID;
  const select = (wanted: number): Uint8Array => encodeCommand(makeCommand(INS.select, by, wanted, target));
  if (ins === INS.getResponse) return [apdu(select(WITH_FCP), response, line)];
  const isMissing = response.length === 2 && [0x6a82, 0x9404].includes(response[0] * 256 + response[1]);
  if (isMissing && file !== 0) return [apdu(select(NO_DATA), response, line)];
  const command = concat([ins === INS.status ? 0x80 : 0, ins, p1, p2, p3], bytesOf(data, line));
  const selects = file !== 0 && ins !== INS.status && response.length > 0;
  return [...(selects ? [apdu(select(NO_DATA), OK, line)] : []), apdu(command, response, line)];
}

export class AtLog implements Dialect {
  readonly name = "an AT dialogue";
  #request: Request | undefined;
  #partial = "";
  /** The AID of each session of AT+CCHO, until its first command shows which channel it has. */
  readonly #opened = new BoundedMap<string, Uint8Array>(MAX_SESSIONS);
  #saidImplied = false;
  #usimSelected = false;

  recognises(text: string): boolean {
    return COMMAND.test(unescaped(text));
  }

  *read(line: Line): Generator<Captured, void> {
    const text = this.#joined(line);
    const command = COMMAND.exec(text);
    if (command) {
      const request = { name: command[1].toUpperCase(), values: valuesOf(command[2]), line };
      // The modem echoes a command unless it was told not to.
      if (request.values.join() !== this.#request?.values.join()) {
        yield* this.end();
        this.#request = request;
      }
    }
    const [request, result, failure] = [this.#request, RESULT.exec(text), FAILURE.exec(text)];
    if (!request) return;
    const session = request.name === "CCHO" ? (result?.[2] ?? /^\s*(\d+)$/m.exec(text)?.[1]) : undefined;
    if (session !== undefined) {
      this.#opened.set(valuesOf(session)[0], bytesOf(request.values[0], request.line));
      this.#request = undefined;
    } else if (result?.[1].toUpperCase() === request.name) {
      const values = valuesOf(result[2]);
      const [sw1, sw2, data = ""] = values;
      yield* this.#finish(
        request.name === "CRSM"
          ? concat(bytesOf(data, line), [Number(sw1), Number(sw2)])
          : counted(values, line),
      );
    } else if (failure) {
      yield* this.end();
      yield warning(`the modem answered AT+${request.name} with ${failure[0].replace(/^[<|\s]+/, "")}`, line);
    }
  }

  /** The line's text. Of a port's output, only whole lines are given, and the rest waits for the next read. */
  #joined({ text, number }: Line): string {
    const read = ONE_READ.exec(text)?.slice(1).join("");
    if (read === undefined) return unescaped(text);
    const all = this.#partial + unescaped(read);
    checkLineLength(all.length, number, "the capture");
    const end =
      /<CR>|<LF>|\\[rn]/i.test(read) || this.#partial !== "" ? all.lastIndexOf("\n") + 1 : all.length;
    this.#partial = all.slice(end);
    return all.slice(0, end);
  }

  *#finish(response: Uint8Array): Generator<Captured, void> {
    const request = this.#request;
    this.#request = undefined;
    if (!request || request.name === "CCHO") return;
    const { name, values, line } = request;
    const aid = name === "CGLA" ? this.#opened.get(values[0]) : undefined;
    if ((aid ?? name === "CRSM") && !this.#saidImplied) {
      this.#saidImplied = true;
      const text =
        "AT+CRSM and AT+CCHO are shown as the APDUs that they stand for. The modem's own may differ.";
      yield found({ type: "note", party: "ME", level: "info", text }, line);
    }
    if (name === "CRSM") {
      const needsUsim = !this.#usimSelected && directoryOf(values).startsWith("7fff") && response.length > 0;
      if (needsUsim) yield selectApplication(USIM_AID, 0, line);
      this.#usimSelected ||= needsUsim;
      return yield* restricted(request, response);
    }
    const command = counted(values.slice(name === "CGLA" ? 1 : 0), line);
    if (aid) {
      this.#opened.delete(values[0]);
      yield selectApplication(aid, channelOf(command[0]), line);
    }
    if (command[1] === INS.select && command[2] === BY_NAME) this.#usimSelected = false;
    yield apdu(command, response, line);
  }

  end(): Iterable<Captured, void> {
    return this.#finish(EMPTY);
  }
}
