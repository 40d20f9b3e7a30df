// Finds the HTTP/1 messages in one direction of a connection (RFC 9112). Unlike a server, it accepts what is
// malformed wherever it can, because a faulty message may be the very thing that the user is looking for.
import { LIMITS } from "../../core/limits.js";
import type { HeaderLines } from "../../core/trace.js";
import { headerValue } from "../http/mask.js";
import { ByteQueue } from "./byte-queue.js";

export type Head = { readonly headers: HeaderLines } & (
  { readonly method: string; readonly target: string } | { readonly status: number; readonly reason: string }
);

export interface HttpMessage {
  readonly head: Head;
  /** Absent if it is incomplete or too large. */
  readonly body?: Uint8Array;
}

const MAX_HEAD_BYTES = 4 * LIMITS.httpHeaderBytes;

export function startsHttp(bytes: Buffer): boolean {
  return /^\s{0,4}(?:HTTP\/1\.[01] \d|[A-Z-]{3,10} (?:[/*]|https?:))/.test(bytes.toString("latin1", 0, 24));
}

function parseHead([first, ...lines]: readonly string[]): Head | undefined {
  const headers: [string, string][] = [];
  for (const line of lines) {
    const [colon, previous] = [line.indexOf(":"), headers.at(-1)];
    if (previous && /^[ \t]/.test(line)) previous[1] += ` ${line.trim()}`;
    else if (colon > 0) headers.push([line.slice(0, colon), line.slice(colon + 1).trim()]);
  }
  const response = /^HTTP\/1\.[01] (\d{3}) ?(.*)$/.exec(first);
  if (response) return { status: Number(response[1]), reason: response[2], headers };
  const request = /^([A-Z-]+) (\S+) HTTP\/1\.[01]$/.exec(first);
  return request ? { method: request[1], target: request[2], headers } : undefined;
}

/** Each step yields nothing when it needs more bytes. */
type Steps<Result> = Generator<HttpMessage | undefined, Result>;

export class HttpMessages {
  /** The bytes are not HTTP after all, so the next message cannot be found. */
  broken = false;
  readonly #input = new ByteQueue();
  readonly #body = new ByteQueue();
  readonly #steps = this.#messages();
  readonly #answersHead: () => boolean;
  #head: Head | undefined;
  #bodyLength = 0;
  #endsAtClose = false;

  /** `answersHead` says whether the next response is to a HEAD request, and so has no body. */
  constructor(answersHead: () => boolean) {
    this.#answersHead = answersHead;
  }

  get held(): number {
    return this.#input.length + this.#body.length;
  }

  *push(bytes: Uint8Array): Generator<HttpMessage> {
    this.#input.push(bytes);
    for (let step = this.#steps.next(); step.value; step = this.#steps.next()) yield step.value;
  }

  /** The message that was being read, when no more of it will come. */
  rest(closed: boolean): HttpMessage | undefined {
    return this.#finish(closed && this.#endsAtClose);
  }

  #finish(whole: boolean): HttpMessage | undefined {
    const [head, body] = [this.#head, this.#body.take()];
    const kept = whole && body.length === this.#bodyLength;
    [this.#head, this.#bodyLength] = [undefined, 0];
    return head && { head, body: kept ? body : undefined };
  }

  *#messages(): Steps<undefined> {
    for (;;) {
      let first = yield* this.#line();
      while (first === "") first = yield* this.#line();
      const rest = first === undefined ? undefined : yield* this.#lines();
      const head = (this.#head = rest && parseHead([first!, ...rest]));
      if (!head || !(yield* this.#readBody(head))) break;
      yield this.#finish(true);
    }
    this.broken = true;
    return undefined;
  }

  /** RFC 9112 6.3. False if the framing cannot be followed. */
  *#readBody(head: Head): Steps<boolean> {
    const isResponse = "status" in head;
    if (isResponse && (head.status < 200 || [204, 304].includes(head.status) || this.#answersHead()))
      return true;
    if (/chunked$/i.test(headerValue(head.headers, "transfer-encoding") ?? "")) return yield* this.#chunks();
    const length = headerValue(head.headers, "content-length");
    if (length !== undefined && !/^\d{1,15}$/.test(length)) return false;
    this.#endsAtClose = isResponse && length === undefined;
    yield* this.#content(this.#endsAtClose ? Infinity : Number(length ?? 0));
    return true;
  }

  *#chunks(): Steps<boolean> {
    for (;;) {
      const size = parseInt(/^[0-9a-f]{1,12}\b/i.exec((yield* this.#line()) ?? "")?.[0] ?? "", 16);
      if (Number.isNaN(size)) return false;
      if (size === 0) return (yield* this.#lines()) !== undefined;
      yield* this.#content(size);
      if ((yield* this.#line()) !== "") return false;
    }
  }

  *#content(length: number): Steps<void> {
    for (let left = length; left > 0;) {
      while (this.#input.length === 0) yield;
      const piece = this.#input.take(Math.min(left, this.#input.length));
      left -= piece.length;
      this.#bodyLength += piece.length;
      if (this.#bodyLength <= LIMITS.authIntBodyBytes) this.#body.push(piece);
      else this.#body.take();
    }
  }

  /** The lines up to an empty one. */
  *#lines(): Steps<string[] | undefined> {
    const lines: string[] = [];
    for (let total = 0; total <= MAX_HEAD_BYTES;) {
      const line = yield* this.#line();
      if (!line) return line === "" ? lines : undefined;
      total += line.length;
      lines.push(line);
    }
    return undefined;
  }

  *#line(): Steps<string | undefined> {
    for (let searched = 0; searched <= MAX_HEAD_BYTES; yield) {
      const end = this.#input.bytes.indexOf("\n", searched);
      if (end !== -1)
        return this.#input
          .take(end + 1)
          .toString("latin1")
          .replace(/\r?\n$/, "");
      searched = this.#input.length;
    }
    return undefined;
  }
}
