// The classic pcap format (draft-ietf-opsawg-pcap).
import { hex } from "../../core/bytes.js";
import { type Packet, damaged, viewOf } from "./packet.js";

const [FILE_HEADER_BYTES, RECORD_HEADER_BYTES] = [24, 16];

/** The magic number gives the byte order, and the number of timestamp units in a millisecond. */
const KINDS = new Map([
  ["a1b2c3d4", { little: false, perMillisecond: 1e3 }],
  ["d4c3b2a1", { little: true, perMillisecond: 1e3 }],
  ["a1b23c4d", { little: false, perMillisecond: 1e6 }],
  ["4d3cb2a1", { little: true, perMillisecond: 1e6 }],
]);

function* packets(file: Uint8Array, little: boolean, perMillisecond: number): Generator<Packet> {
  if (file.length < FILE_HEADER_BYTES) throw damaged(0);
  const view = viewOf(file);
  const word = (at: number): number => view.getUint32(at, little);
  const linkType = word(20) & 0xffff;
  for (let at = FILE_HEADER_BYTES; at < file.length;) {
    const start = at + RECORD_HEADER_BYTES;
    if (start > file.length || start + word(at + 8) > file.length) throw damaged(at);
    const time = word(at) * 1000 + word(at + 4) / perMillisecond;
    at = start + word(at + 8);
    yield { time, linkType, bytes: file.subarray(start, at) };
  }
}

/** Undefined for a file of another format. */
export function pcapPackets(file: Uint8Array): Iterable<Packet> | undefined {
  const kind = KINDS.get(hex(file.subarray(0, 4)));
  return kind && packets(file, kind.little, kind.perMillisecond);
}
