// Sorts packets into connections, and gives the events of GSMTAP, HTTP and Diameter in the order of the capture.
import { BoundedMap } from "../../core/bounded-map.js";
import { hex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { overLimit, sizeText } from "../../core/limits.js";
import { counted } from "../entry.js";
import { Conversation, type End, type Found, type Side, type Surroundings } from "./conversation.js";
import { GSMTAP_PORT, decodeGsmtap } from "./gsmtap.js";
import { type Endpoint, PROTOCOL_SCTP, PROTOCOL_TCP, PROTOCOL_UDP, TCP } from "./ip.js";
import { type Transport, endpointText, isKnownLink, transportOf, uintAt } from "./layers.js";
import { type Captured, type Packet, badCapture } from "./packet.js";
import { partyAt } from "./parties.js";
import { SctpMessages } from "./sctp.js";
import { type Piece, TcpOrder, segmentOf } from "./tcp.js";

const MAX_CONNECTIONS = 16_384;
const MAX_HELD_BYTES = 256 * 1024 * 1024;
const WHOLE_PACKETS = "Capture whole packets: tcpdump -s 0.";

interface Connection {
  readonly conversation: Conversation;
  readonly orders: readonly [TcpOrder, TcpOrder];
  /** The sequence number of the SYN that opened it. */
  readonly opening?: number;
  held: number;
}

function* through({ conversation }: Connection, side: Side, pieces: Iterable<Piece>): Generator<Found, void> {
  for (const piece of pieces) yield* conversation.read(side, piece);
}

function* remainder(connection: Connection): Generator<Found, void> {
  for (const side of [0, 1] as const) {
    yield* through(connection, side, connection.orders[side].flush());
    yield* connection.conversation.stop(side);
  }
}

export class Traffic {
  /** A closed connection stays for a while, so that a segment that is sent again is still known. */
  readonly #connections = new Map<string, Connection>();
  readonly #recent = new BoundedMap<string, true>(MAX_CONNECTIONS);
  readonly #surroundings: Surroundings = { servers: new BoundedMap(MAX_CONNECTIONS), tlsConnections: 0 };
  readonly #sctp = new SctpMessages();
  readonly #counts = { packets: 0, cut: 0, messages: 0, apdus: 0, heldBytes: 0 };
  #last: Packet | undefined;

  *read(packet: Packet): Generator<Captured, void> {
    this.#last = packet;
    this.#counts.packets++;
    const transport = transportOf(packet.linkType, packet.bytes);
    if (transport?.missing) this.#counts.cut++;
    if (transport?.protocol === PROTOCOL_UDP) yield* this.#placed(this.#udp(transport));
    if (transport?.protocol === PROTOCOL_TCP) yield* this.#placed(this.#tcp(transport));
    if (transport?.protocol === PROTOCOL_SCTP) yield* this.#placed(this.#sctpData(transport));
  }

  *#placed(all: Iterable<Found, void>): Generator<Captured, void> {
    for (const found of all) {
      if (found.event.type !== "note") this.#counts.messages++;
      yield { ...found, time: this.#last?.time, place: `packet ${this.#counts.packets}` };
    }
  }

  *#udp({ from, to, bytes }: Transport): Generator<Found, void> {
    const length = uintAt(bytes, 4, 2);
    const event = [from.port, to.port].includes(GSMTAP_PORT)
      ? decodeGsmtap(bytes.subarray(8, length))
      : undefined;
    if (!event) return;
    // A truncated packet is refused: its last bytes would be shown as a status word, and might be part of a key.
    if (bytes.length < length)
      throw badCapture(`holds only the start of packet ${this.#counts.packets}`, WHOLE_PACKETS);
    this.#counts.apdus++;
    yield { event };
  }

  /** `opening` is the sequence number of a SYN. A new one means that the ports are used again. */
  *#connection({ protocol, from, to }: Transport, opening?: number): Generator<Found, [Connection, Side]> {
    const [sender, receiver] = [from, to].map(({ address, port }) => `${hex(address)} ${port}`);
    const side = sender < receiver ? 0 : 1;
    const key = side === 0 ? `${protocol} ${sender} ${receiver}` : `${protocol} ${receiver} ${sender}`;
    const evicted = this.#recent.setAndEvict(key, true);
    if (evicted !== undefined) yield* this.#drop(evicted);
    const known = this.#connections.get(key);
    if (known && (opening === undefined || opening === known.opening)) return [known, side];
    yield* this.#drop(key);
    const end = (endpoint: Endpoint): End => ({
      name: endpointText(endpoint),
      party: this.#last?.ours ? partyAt(endpoint.address) : undefined,
    });
    const conversation = new Conversation(
      side === 0 ? [end(from), end(to)] : [end(to), end(from)],
      this.#surroundings,
    );
    const connection: Connection = {
      conversation,
      orders: [new TcpOrder(), new TcpOrder()],
      opening,
      held: 0,
    };
    this.#connections.set(key, connection);
    return [connection, side];
  }

  *#drop(key: string): Generator<Found, void> {
    const connection = this.#connections.get(key);
    if (!connection) return;
    this.#connections.delete(key);
    this.#counts.heldBytes -= connection.held;
    yield* remainder(connection);
  }

  *#tcp(transport: Transport): Generator<Found, void> {
    const segment = segmentOf(transport);
    if (!segment) return;
    const { flags, acknowledged } = segment;
    const opens = (flags & (TCP.syn | TCP.ack)) === TCP.syn;
    const [connection, side] = yield* this.#connection(transport, opens ? segment.sequence : undefined);
    if (flags & TCP.reset) return yield* remainder(connection);
    const otherSide = side === 0 ? 1 : 0;
    const [own, other] = [connection.orders[side], connection.orders[otherSide]];
    const sequence = segment.sequence + (flags & TCP.syn ? 1 : 0);
    if (flags & TCP.syn) own.startAt(sequence);
    if (flags & TCP.ack) other.startAt(acknowledged);
    // A peer that answers has had all that it acknowledges, so none of that will be sent again.
    if (flags & TCP.ack && segment.length > 1)
      yield* through(connection, otherSide, other.skipTo(acknowledged));
    yield* through(connection, side, own.add({ ...segment, sequence }, (flags & TCP.fin) !== 0));
    this.#weigh(connection);
  }

  *#sctpData(transport: Transport): Generator<Found, void> {
    for (const message of this.#sctp.read(transport)) {
      const [connection, side] = yield* this.#connection(transport);
      yield* through(connection, side, [message, "closed"]);
    }
  }

  #weigh(connection: Connection): void {
    const held = connection.conversation.held + connection.orders[0].held + connection.orders[1].held;
    this.#counts.heldBytes += held - connection.held;
    connection.held = held;
    if (this.#counts.heldBytes > MAX_HELD_BYTES) {
      throw overLimit(InputError, "the total of the capture's unfinished messages", sizeText(MAX_HELD_BYTES));
    }
  }

  /** What the connections still hold, when the capture ends or breaks off. */
  *flush(): Generator<Captured, void> {
    for (const key of this.#connections.keys()) yield* this.#placed(this.#drop(key));
  }

  *end(): Generator<Captured, void> {
    yield* this.flush();
    const { packets, messages, apdus } = this.#counts;
    if (messages === 0) {
      throw badCapture(
        `has ${counted(packets, "packet")}, and none is an APDU in GSMTAP, HTTP, Zh or Zn`,
        this.#hint(),
      );
    }
    const { tlsConnections } = this.#surroundings;
    if (tlsConnections === 0 || apdus === messages) return;
    const text = `the capture also has ${counted(tlsConnections, "TLS connection")}, which cannot be read`;
    yield* this.#placed([{ event: { type: "note", party: "ME", level: "info", text } }]);
  }

  #hint(): string {
    if (this.#counts.cut > 0) return WHOLE_PACKETS;
    if (this.#surroundings.tlsConnections > 0)
      return "It has TLS, which cannot be read. Capture behind the server that ends TLS.";
    if (this.#last && !isKnownLink(this.#last.linkType)) {
      return `Its link type, ${this.#last.linkType}, is not read. Capture on an Ethernet, loopback or "any" interface.`;
    }
    return `Check the interface and the filter. simtrace2 sends APDUs to UDP port ${GSMTAP_PORT}, on loopback unless told otherwise.`;
  }
}
