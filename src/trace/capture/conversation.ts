// Turns the two byte streams of a connection into events. The content tells the protocol, so any port will do.
import type { BoundedMap } from "../../core/bounded-map.js";
import { EMPTY, toBuffer } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import type { Party, TraceEvent } from "../../core/trace.js";
import { describeMessage } from "../../wire/diameter/describe.js";
import { APPLICATION, COMMAND } from "../../wire/diameter/dictionary.js";
import { FLAG, MessageReader, type Received, encodeMessage } from "../../wire/diameter/message.js";
import { counted } from "../entry.js";
import { headerValue } from "../http/mask.js";
import { type HttpMessage, HttpMessages, startsHttp } from "./http-messages.js";
import type { Captured } from "./packet.js";
import { type Pair, announcedServer, diameterParties, httpServer } from "./parties.js";
import type { Piece } from "./tcp.js";

export type Found = Pick<Captured, "event" | "exchange">;
export type Side = 0 | 1;

export interface End {
  /** Its address and port. */
  readonly name: string;
  readonly party?: Party;
}

/** What the connections of one capture have in common. */
export interface Surroundings {
  /** The role that each HTTP server has shown. */
  readonly servers: BoundedMap<string, Party>;
  tlsConnections: number;
}

interface Asked {
  readonly method: string;
  readonly url: string;
  readonly server: Party;
}

const DIAMETER_HEADER_BYTES = 20;
const MAX_UNANSWERED = 256;

function startsDiameter(bytes: Buffer): boolean {
  if (bytes.length < DIAMETER_HEADER_BYTES || bytes[0] !== 1 || bytes[4] & FLAG.reserved) return false;
  const [length, command] = [bytes.readUIntBE(1, 3), bytes.readUIntBE(5, 3)];
  const fits = length >= DIAMETER_HEADER_BYTES && length <= LIMITS.diameterMessageBytes && length % 4 === 0;
  return fits && command >= COMMAND["Capabilities-Exchange"];
}

const startsClientHello = (bytes: Buffer): boolean => bytes[0] === 0x16 && bytes[1] === 3 && bytes[5] === 1;
const warning = (party: Party, text: string): Found => ({
  event: { type: "note", party, level: "warn", text },
});

export class Conversation {
  readonly #ends: readonly [End, End];
  readonly #surroundings: Surroundings;
  readonly #readers: (HttpMessages | MessageReader | undefined)[] = [undefined, undefined];
  /** While the protocol is unknown, the few bytes that may be the start of a message. */
  readonly #starts: Uint8Array[] = [EMPTY, EMPTY];
  readonly #unanswered: Asked[] = [];
  #diameterHeld = 0;
  #client: Side | undefined;
  #diameter: Pair | undefined;
  #isShown = false;

  constructor(ends: readonly [End, End], surroundings: Surroundings) {
    this.#ends = ends;
    this.#surroundings = surroundings;
  }

  get held(): number {
    const http = this.#readers.reduce(
      (sum, reader) => sum + (reader instanceof HttpMessages ? reader.held : 0),
      0,
    );
    return http + this.#diameterHeld;
  }

  *read(side: Side, piece: Piece): Generator<Found, void> {
    if (typeof piece === "number") return yield* this.#lose(side, piece);
    if (piece === "closed") return yield* this.stop(side, true);
    const bytes = this.#readers[side] ? piece : this.#findStart(side, toBuffer(piece));
    const reader = this.#readers[side];
    if (reader instanceof HttpMessages) {
      for (const message of reader.push(bytes)) yield this.#http(side, message);
      if (reader.broken) yield* this.#giveUp(side, "HTTP");
    } else if (reader) {
      const messages = reader.push(bytes);
      this.#diameterHeld = messages.length > 0 ? 0 : this.#diameterHeld + bytes.length;
      for (const received of messages) {
        yield* received.fatal ? this.#giveUp(side, "Diameter") : this.#diameterMessage(side, received);
      }
    }
  }

  /** Gives the message that was being read, and looks for the start of the next. */
  *stop(side: Side, closed = false): Generator<Found, void> {
    const reader = this.#readers[side];
    const rest = reader instanceof HttpMessages ? reader.rest(closed) : undefined;
    [this.#readers[side], this.#starts[side]] = [undefined, EMPTY];
    if (rest) yield this.#http(side, rest);
  }

  *#giveUp(side: Side, protocol: string): Generator<Found, void> {
    yield* this.stop(side);
    if (this.#isShown)
      yield warning("ME", `${this.#ends[side].name} sent bytes that are not ${protocol}, which are left out`);
  }

  *#lose(side: Side, count: number): Generator<Found, void> {
    const wasInStep = this.#readers[side] !== undefined || this.#unanswered.length > 0;
    const rest = [...this.stop(side)];
    // The head of a response was lost, so the next response is to the request after it.
    if (wasInStep && rest.length === 0 && side !== this.#client) this.#unanswered.shift();
    yield* rest;
    const [from, to] = [this.#ends[side].name, this.#ends[1 - side].name];
    if (this.#isShown || wasInStep)
      yield warning("ME", `the capture lacks ${counted(count, "byte")} that ${from} sent to ${to}`);
  }

  /** A message is looked for at the start of each segment, since a capture may begin in the middle of one. */
  #findStart(side: Side, segment: Buffer): Uint8Array {
    const joined = Buffer.concat([this.#starts[side], segment]);
    if (startsClientHello(segment)) this.#surroundings.tlsConnections++;
    for (const bytes of [joined, segment]) {
      if (startsHttp(bytes))
        this.#readers[side] = new HttpMessages(() => this.#unanswered.at(0)?.method === "HEAD");
      else if (startsDiameter(bytes)) this.#readers[side] = new MessageReader();
      else continue;
      return bytes;
    }
    this.#starts[side] = joined.length < DIAMETER_HEADER_BYTES ? joined : EMPTY;
    return EMPTY;
  }

  #http(side: Side, { head, body }: HttpMessage): Found {
    const { headers } = head;
    const { servers } = this.#surroundings;
    this.#isShown = true;
    this.#client = "method" in head ? side : side === 0 ? 1 : 0;
    const [client, server] = [this.#ends[this.#client], this.#ends[1 - this.#client]];
    const [asker, shown] = [client.party ?? "ME", server.party ?? httpServer(headers)];
    if (shown) servers.set(server.name, shown);
    if ("method" in head) {
      const { method, target } = head;
      const url = target.startsWith("/")
        ? `http://${headerValue(headers, "host") ?? server.name}${target}`
        : target;
      const asked = { method, url, server: servers.get(server.name) ?? announcedServer(headers) };
      if (this.#unanswered.push(asked) > MAX_UNANSWERED) this.#unanswered.shift();
      return {
        event: { type: "http-request", from: asker, to: asked.server, method, url, headers, body },
        exchange: asked,
      };
    }
    const asked = head.status < 200 ? this.#unanswered.at(0) : this.#unanswered.shift();
    const from = shown ?? asked?.server ?? servers.get(server.name) ?? "Server";
    const url = asked?.url ?? `http://${server.name}/`;
    return { event: { type: "http-response", from, to: asker, url, ...head, body }, exchange: asked ?? {} };
  }

  *#diameterMessage(side: Side, { message, fault }: Received): Generator<Found, void> {
    const asker = message.flags & FLAG.request ? side : side === 0 ? 1 : 0;
    const isBase = message.application === APPLICATION.base;
    const own = isBase && this.#diameter ? undefined : diameterParties(message);
    if (own) [this.#diameter, this.#client] = [own, asker];
    const pair = isBase ? this.#diameter : own;
    if (!pair || message.command === COMMAND["Device-Watchdog"]) return;
    this.#isShown = true;
    const [sender, receiver] = side === this.#client ? pair : [pair[1], pair[0]];
    const [from, to] = [this.#ends[side].party ?? sender, this.#ends[1 - side].party ?? receiver];
    const event: TraceEvent = {
      type: "message",
      from,
      to,
      ...describeMessage(message),
      diameter: encodeMessage(message),
    };
    yield { event };
    if (fault) yield warning(from, fault.message);
  }
}
