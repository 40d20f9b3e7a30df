// RFC 9112 5.2: a user agent must read a header that is folded over several lines, and undici cannot.
import type { Socket } from "node:net";

const END_OF_HEAD = /\n\r?\n/;
const FOLD = /\r?\n(?=[ \t])/g;
/** The next bytes decide whether this ends a line, a fold or the head. */
const OPEN_LINE_BREAK = /\r?\n\r?$|\r$/;
const INTERIM_STATUS = /^\s*HTTP\/1\.\d 1/;
const STATUS_START_LENGTH = "\r\nHTTP/1.1 200".length;

/** Joins the folded lines in the head of each response, before the socket's reader sees them. Bodies pass as they are. */
export class HeaderUnfolder {
  #inHead = false;
  #headStart = "";
  #held = "";

  constructor(socket: Socket) {
    // Wraps `push`, since a Transform stream would add overhead to every response.
    const push = socket.push.bind(socket);
    socket.push = (chunk: Buffer | null) => push(chunk && this.#inHead ? this.#unfold(chunk) : chunk);
  }

  /** Call it with each request: the next bytes begin a response. */
  expectHead(): void {
    this.#inHead = true;
    this.#headStart = this.#held = "";
  }

  #unfold(chunk: Buffer): Buffer {
    const wasHolding = this.#held !== "";
    let rest = this.#held + chunk.toString("latin1");
    let head = "";
    this.#held = "";
    while (this.#inHead && rest) {
      const end = END_OF_HEAD.exec(rest);
      if (!end) this.#held = OPEN_LINE_BREAK.exec(rest.slice(-3))?.[0] ?? "";
      const part = rest.slice(0, end ? end.index + end[0].length : rest.length - this.#held.length);
      this.#headStart += part.slice(0, STATUS_START_LENGTH - this.#headStart.length);
      head += part;
      rest = end ? rest.slice(part.length) : "";
      if (!end) break;
      this.#inHead = INTERIM_STATUS.test(this.#headStart);
      this.#headStart = "";
    }
    const unfolded = head.replace(FOLD, "");
    const unchanged = unfolded.length === head.length && !wasHolding && !this.#held;
    return unchanged ? chunk : Buffer.from(unfolded + rest, "latin1");
  }
}
