// The classic pcap format (draft-ietf-opsawg-pcap).
import { hex } from "../../core/bytes.js";
import { MAX_RECORD_BYTES, type PacketParser, damaged, viewOf } from "./packet.js";

const [FILE_HEADER_BYTES, RECORD_HEADER_BYTES] = [24, 16];

/** The magic number gives the byte order, and the number of timestamp units in a millisecond. */
const KINDS = new Map([
  ["a1b2c3d4", { little: false, perMillisecond: 1e3 }],
  ["d4c3b2a1", { little: true, perMillisecond: 1e3 }],
  ["a1b23c4d", { little: false, perMillisecond: 1e6 }],
  ["4d3cb2a1", { little: true, perMillisecond: 1e6 }],
]);

function* packets(little: boolean, perMillisecond: number): PacketParser {
  const linkType = viewOf(yield { need: FILE_HEADER_BYTES, offset: 0 }).getUint32(20, little) & 0xffff;
  for (let offset = FILE_HEADER_BYTES; ;) {
    const header = viewOf(yield { need: RECORD_HEADER_BYTES, offset, mayEnd: true });
    const [seconds, fraction, length] = [0, 4, 8].map((at) => header.getUint32(at, little));
    if (length > MAX_RECORD_BYTES) throw damaged(offset);
    const bytes = yield { need: length, offset };
    yield { time: seconds * 1000 + fraction / perMillisecond, linkType, bytes };
    offset += RECORD_HEADER_BYTES + length;
  }
}

/** Undefined for a file that starts as another format. */
export function pcapParser(start: Uint8Array): PacketParser | undefined {
  const kind = KINDS.get(hex(start.subarray(0, 4)));
  return kind && packets(kind.little, kind.perMillisecond);
}
