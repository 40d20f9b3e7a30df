// What the readers of each tool's log have in common.
import { EMPTY, fromHex } from "../../core/bytes.js";
import type { TraceEvent } from "../../core/trace.js";
import { type Captured, badCapture } from "../capture/packet.js";

export interface Line {
  readonly number: number;
  /** Without its time stamp, and without white space at its end. */
  readonly text: string;
  readonly time?: number;
}

/** One tool's way of writing a log. */
export interface Dialect {
  readonly name: string;
  /** Whether the line shows that this tool wrote the log. */
  recognises(text: string): boolean;
  /** Gets every line from the first that it recognised, and passes over those that it has no use for. */
  read(line: Line): Iterable<Captured, void>;
  end(): Iterable<Captured, void>;
}

export function found(event: TraceEvent, { number, time }: Line): Captured {
  return { event, time, place: `line ${number}` };
}

export function warning(text: string, line: Line): Captured {
  return found({ type: "note", party: "ME", level: "warn", text }, line);
}

export function badLine({ number }: Line, cause: string): Error {
  return badCapture(
    `${cause} in line ${number}`,
    "Give the log as it was printed, with no line cut or wrapped.",
  );
}

/** simstrap writes a hidden byte as two stars. It is read as 2A, as in our pcapng files. */
export function bytesOf(text: string, line: Line): Uint8Array {
  try {
    return fromHex(text.replaceAll("**", "2a"));
  } catch {
    throw badLine(line, "has something other than hex bytes");
  }
}

/** Pairs each command with the response on a later line. */
export class Exchanges {
  #waiting: { command: Uint8Array; line: Line } | undefined;

  get command(): Uint8Array | undefined {
    return this.#waiting?.command;
  }

  ask(command: Uint8Array, line: Line): Captured[] {
    const unanswered = this.end();
    this.#waiting = { command, line };
    return unanswered;
  }

  answer(response: Uint8Array, line: Line): Captured[] {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    if (!waiting)
      return [warning(`line ${line.number} has a response with no command, which is left out`, line)];
    return [found({ type: "apdu", command: waiting.command, response }, waiting.line)];
  }

  /** A reset whose ATR the log leaves out has an empty one. */
  reset(atr: Uint8Array, line: Line): Captured[] {
    return [...this.end(), found({ type: "atr", atr }, line)];
  }

  /** The command that is still waiting, with no response. */
  end(): Captured[] {
    return this.#waiting ? this.answer(EMPTY, this.#waiting.line) : [];
  }
}
