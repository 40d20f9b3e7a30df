// Messages as TCP streams. Events do not say which connection they used, so each HTTP request gets its own,
// and the Diameter between two parties shares one.
import { EMPTY, concat } from "../../core/bytes.js";
import { printable } from "../../core/text.js";
import type { HeaderLines, Party } from "../../core/trace.js";
import { type Endpoint, MAX_PAYLOAD, TCP, tcpFrame } from "../capture/ip.js";
import { addressOf } from "../capture/parties.js";
import { requestTarget } from "../http/describe.js";
import { type HttpEvent, headerValue } from "../http/mask.js";

const [HTTP_PORT, DIAMETER_PORT] = [80, 3868];
const [FIRST_PORT, PORTS] = [49152, 16384];
const MAX_UNANSWERED = 1024;

/** Wireshark finds a message's end from its headers, so they must describe the body that was recorded. */
function framedHeaders(event: HttpEvent, length: number): HeaderLines {
  const { headers } = event;
  const declared =
    headerValue(headers, "content-length") ?? (event.type === "http-request" ? "0" : undefined);
  if (declared === String(length) && headerValue(headers, "transfer-encoding") === undefined) return headers;
  const renamed = headers.map(
    ([name, value]) =>
      [name.replace(/^(?=content-length$|transfer-encoding$)/i, "X-Original-"), value] as const,
  );
  return [...renamed, ["Content-Length", String(length)]];
}

function messageBytes(event: HttpEvent): Uint8Array {
  const { body = EMPTY, url } = event;
  const lines = framedHeaders(event, body.length).map(([name, value]) => `${name}: ${value}`);
  if (event.type === "http-response") lines.unshift(`HTTP/1.1 ${event.status} ${event.reason}`);
  else {
    const host = /^[a-z]+:\/\/(?:[^/?#]*@)?([^/?#]+)/i.exec(url)?.[1];
    if (host && headerValue(event.headers, "host") === undefined) lines.unshift(`Host: ${host}`);
    lines.unshift(`${event.method} ${requestTarget(url)} HTTP/1.1`);
  }
  const head = lines.map((line) => `${line.replace(/[\r\n]/g, printable)}\r\n`).join("");
  return concat(Buffer.from(`${head}\r\n`, "latin1"), body);
}

interface Side extends Endpoint {
  sequence: number;
}

function send(from: Side, to: Side, flags: number, data = EMPTY): Uint8Array {
  const acknowledged = flags & TCP.ack ? to.sequence : 0;
  const frame = tcpFrame(from, to, { sequence: from.sequence, acknowledged, flags, data });
  from.sequence += flags & (TCP.syn | TCP.fin) ? 1 : data.length;
  return frame;
}

function transfer(from: Side, to: Side, bytes: Uint8Array): Uint8Array[] {
  const frames: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += MAX_PAYLOAD) {
    if (at > 0) frames.push(send(to, from, TCP.ack));
    frames.push(send(from, to, TCP.push | TCP.ack, bytes.subarray(at, at + MAX_PAYLOAD)));
  }
  return frames;
}

/** An opening or a closing handshake. */
function handshake(client: Side, server: Side, flag: number): Uint8Array[] {
  const first = flag === TCP.syn ? flag : flag | TCP.ack;
  return [send(client, server, first), send(server, client, flag | TCP.ack), send(client, server, TCP.ack)];
}

/** The frames of a message, and those of the handshakes before and after it. */
export type Frames = Record<"before" | "message" | "after", Uint8Array[]>;

export class TcpStreams {
  readonly #diameter = new Map<string, readonly [from: Side, to: Side]>();
  readonly #unanswered: { key: string; client: Side; server: Side }[] = [];
  #count = 0;

  diameter(from: Party, to: Party, message: Uint8Array): Frames {
    let sides = this.#diameter.get(`${from}\n${to}`);
    let before: Uint8Array[] = [];
    if (!sides) {
      const { client, server } = this.#connect(from, to, DIAMETER_PORT);
      sides = [client, server];
      this.#diameter.set(`${to}\n${from}`, [server, client]).set(`${from}\n${to}`, sides);
      before = handshake(client, server, TCP.syn);
    }
    const [sender, receiver] = sides;
    return { before, message: transfer(sender, receiver, message), after: [send(receiver, sender, TCP.ack)] };
  }

  http(event: HttpEvent): Frames {
    const isRequest = event.type === "http-request";
    const [asker, asked] = isRequest ? [event.from, event.to] : [event.to, event.from];
    const key = `${asker}\n${asked}\n${event.url}`;
    const waiting = isRequest ? -1 : this.#unanswered.findIndex((stream) => stream.key === key);
    const { client, server } =
      waiting === -1 ? this.#connect(asker, asked) : this.#unanswered.splice(waiting, 1)[0];
    const before = waiting === -1 ? handshake(client, server, TCP.syn) : [];
    if (!isRequest) {
      const message = transfer(server, client, messageBytes(event));
      return { before, message, after: handshake(client, server, TCP.fin) };
    }
    if (this.#unanswered.push({ key, client, server }) > MAX_UNANSWERED) this.#unanswered.shift();
    return { before, message: transfer(client, server, messageBytes(event)), after: [] };
  }

  /** When a port is reused, the new sequence number tells Wireshark that the stream is new. */
  #connect(asker: Party, asked: Party, port = HTTP_PORT): { client: Side; server: Side } {
    const sequence = this.#count++;
    return {
      client: { address: addressOf(asker), port: FIRST_PORT + (sequence % PORTS), sequence },
      server: { address: addressOf(asked), port, sequence },
    };
  }
}
