// The pcapng file format (draft-ietf-opsawg-pcapng). We write big-endian files, and read both kinds.
import { concat, fromUint, utf8 } from "../../core/bytes.js";

const BLOCK = { section: 0x0a0d0d0a, interface: 1, simple: 3, names: 4, packet: 6 } as const;
const OPTION = { comment: 1, application: 4, resolution: 9, offset: 14 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const MOST_COMMENT_CHARACTERS = 4000;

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
  utf8(text.slice(0, MOST_COMMENT_CHARACTERS)),
];

/** A section with one interface, whose times are in microseconds, and the names of its IPv4 addresses. */
export function pcapngHead(
  title: string,
  linkType: number,
  names: readonly [Uint8Array, string][],
): Uint8Array {
  const unknownLength = new Uint8Array(8).fill(0xff);
  const options = records([comment(title), [OPTION.application, utf8("simstrap")]]);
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
