// The pcapng file format (draft-ietf-opsawg-pcapng). We write big-endian files, and read both kinds.
import { concat, fromUint, toBuffer, toUint, utf8 } from "../../core/bytes.js";
import { MAX_RECORD_BYTES, type PacketParser, damaged, timeOf, viewOf } from "./packet.js";

const BLOCK = { section: 0x0a0d0d0a, interface: 1, simple: 3, names: 4, packet: 6 } as const;
const OPTION = { comment: 1, application: 4, resolution: 9, offset: 14 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const OUR_APPLICATION = [OPTION.application, utf8("simstrap")] as const;
const MAX_INTERFACES = 65_536;
const MAX_COMMENT_CHARACTERS = 4000;

const padded = (bytes: Uint8Array): Uint8Array => concat(bytes, new Uint8Array(-bytes.length & 3));

function block(type: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const body = concat(...parts);
  const length = fromUint(12 + body.length, 4);
  return concat(fromUint(type, 4), length, body, length);
}

/** Options and name records have one form, and end with an empty one. */
function records(list: readonly (readonly [code: number, value: Uint8Array])[]): Uint8Array {
  const each = list.map(([code, value]) =>
    concat(fromUint(code, 2), fromUint(value.length, 2), padded(value)),
  );
  return concat(...each, new Uint8Array(4));
}

const comment = (text: string): [number, Uint8Array] => [
  OPTION.comment,
  utf8(text.slice(0, MAX_COMMENT_CHARACTERS)),
];

/** A section with one interface, whose times are in microseconds, and the names of its IPv4 addresses. */
export function pcapngHead(
  title: string,
  linkType: number,
  names: readonly [Uint8Array, string][],
): Uint8Array {
  const unknownLength = new Uint8Array(8).fill(0xff);
  const options = records([comment(title), OUR_APPLICATION]);
  return concat(
    block(BLOCK.section, fromUint(BYTE_ORDER_MAGIC, 4), [0, 1, 0, 0], unknownLength, options),
    block(BLOCK.interface, fromUint(linkType, 2), [0, 0], fromUint(0, 4)),
    block(BLOCK.names, records(names.map(([address, name]) => [1, concat(address, utf8(name), [0])]))),
  );
}

export function pcapngPacket(time: number, frame: Uint8Array, text?: string): Uint8Array {
  const length = fromUint(frame.length, 4);
  const options = text === undefined ? [] : records([comment(text)]);
  return block(
    BLOCK.packet,
    fromUint(0, 4),
    fromUint(Math.round(time * 1000), 8),
    length,
    length,
    padded(frame),
    options,
  );
}

interface Interface {
  readonly linkType: number;
  ticksPerSecond: number;
  offsetSeconds: number;
}

function readInterface(body: Uint8Array, little: boolean): Interface {
  const view = viewOf(body);
  const found = { linkType: view.getUint16(0, little), ticksPerSecond: 1e6, offsetSeconds: 0 };
  for (let at = 8; at + 4 <= body.length;) {
    const [code, length] = [view.getUint16(at, little), view.getUint16(at + 2, little)];
    const value = at + 4;
    at = value + length + (-length & 3);
    if (at > body.length) break;
    if (code === OPTION.resolution && length === 1) {
      found.ticksPerSecond = (body[value] & 0x80 ? 2 : 10) ** (body[value] & 0x7f);
    }
    if (code === OPTION.offset && length === 8) found.offsetSeconds = Number(view.getBigInt64(value, little));
  }
  return found;
}

const BLOCK_FRAME_BYTES = 12;
const MIN_BODY_BYTES: Readonly<Record<number, number | undefined>> = {
  [BLOCK.interface]: 8,
  [BLOCK.simple]: 4,
  [BLOCK.packet]: 20,
};

function* packets(): PacketParser {
  let [little, ours] = [false, false];
  let interfaces: Interface[] = [];
  for (let offset = 0, length; ; offset += length) {
    const start = yield { need: BLOCK_FRAME_BYTES, offset, mayEnd: true };
    const head = viewOf(start);
    if (head.getUint32(0) === BLOCK.section)
      [little, interfaces] = [head.getUint32(8) !== BYTE_ORDER_MAGIC, []];
    const type = head.getUint32(0, little);
    length = head.getUint32(4, little);
    if (length < BLOCK_FRAME_BYTES + (MIN_BODY_BYTES[type] ?? 0) || length > MAX_RECORD_BYTES)
      throw damaged(offset);
    const whole = Buffer.concat([start, yield { need: length - BLOCK_FRAME_BYTES, offset }]);
    const word = (at: number): number => (little ? whole.readUInt32LE(at) : whole.readUInt32BE(at));
    if (word(length - 4) !== length) throw damaged(offset);
    const body = whole.subarray(8, length - 4);
    if (type === BLOCK.section) ours = body.includes(toBuffer(records([OUR_APPLICATION])));
    if (type === BLOCK.interface && interfaces.push(readInterface(body, little)) > MAX_INTERFACES) {
      throw damaged(offset);
    }
    if (type !== BLOCK.packet && type !== BLOCK.simple) continue;
    const source = interfaces.at(type === BLOCK.packet ? word(8) : 0);
    if (!source) throw damaged(offset);
    const { linkType, ticksPerSecond, offsetSeconds } = source;
    if (type === BLOCK.simple) yield { linkType, bytes: body.subarray(4, 4 + word(8)) };
    else {
      const ticks = word(12) * 2 ** 32 + word(16);
      const time = timeOf(ticks / (ticksPerSecond / 1000) + offsetSeconds * 1000);
      yield { time, linkType, bytes: body.subarray(20, 20 + word(20)), ours };
    }
  }
}

/** Undefined for a file that starts as another format. */
export function pcapngParser(start: Uint8Array): PacketParser | undefined {
  return toUint(start.subarray(0, 4)) === BLOCK.section ? packets() : undefined;
}
