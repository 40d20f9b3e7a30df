import { stripVTControlCharacters } from "node:util";
import { gunzipSync } from "node:zlib";
import { InputError, codeOf } from "../../core/errors.js";
import { overLimit, sizeText } from "../../core/limits.js";
import type { TraceEvent } from "../../core/trace.js";
import { decodeUserText, readUserFile } from "../../io/user-text.js";
import { counted } from "../entry.js";
import { GSMTAP_PORT, decodeGsmtap } from "./gsmtap.js";
import { udpDatagram } from "./ip.js";
import { type Packet, badCapture } from "./packet.js";
import { pcapPackets } from "./pcap.js";
import { pcapngPackets } from "./pcapng.js";
import { scriptorEvents } from "./scriptor.js";

const LIMIT_BYTES = 256 * 1024 * 1024;

interface Captured {
  readonly event: TraceEvent;
  readonly time?: number;
}

function* fromPackets(packets: Iterable<Packet>): Generator<Captured> {
  let [total, found] = [0, 0];
  for (const { time, linkType, bytes } of packets) {
    total++;
    const datagram = udpDatagram(linkType, bytes);
    const event = datagram?.ports.includes(GSMTAP_PORT) ? decodeGsmtap(datagram.payload) : undefined;
    if (!event) continue;
    // A truncated packet is refused: its last bytes would be shown as a status word, and might be part of a key.
    if (!datagram?.whole) {
      throw badCapture(`holds only the start of packet ${total}`, "Capture whole packets: tcpdump -s 0.");
    }
    found++;
    yield { event, time };
  }
  if (found === 0) {
    throw badCapture(
      `has ${counted(total, "packet")}, and none is an APDU in GSMTAP`,
      `simtrace2 sends them to UDP port ${GSMTAP_PORT}, on the loopback interface unless told otherwise.`,
    );
  }
}

function* fromLog(text: string): Generator<Captured> {
  let found = false;
  for (const event of /^[ \t]*> ?(?:reset|[0-9a-f]{2})/im.test(text) ? scriptorEvents(text) : []) {
    found = true;
    yield { event };
  }
  if (found) return;
  throw badCapture(
    "is not a pcap file, a pcapng file or a scriptor log with APDUs",
    'A scriptor log is what scriptor prints, with lines that start with ">" and "<", and not its script.',
  );
}

function unzipped(file: Uint8Array): Uint8Array {
  if (file[0] !== 0x1f || file[1] !== 0x8b) return file;
  try {
    return gunzipSync(file, { maxOutputLength: LIMIT_BYTES });
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE")
      throw overLimit(InputError, "the capture", sizeText(LIMIT_BYTES));
    throw badCapture("is a damaged gzip file", "Copy it again.");
  }
}

/** The events of a capture, whose format is detected from its content. It throws on reaching a damaged part. */
export function captureEvents(bytes: Uint8Array): Generator<Captured> {
  const file = unzipped(bytes);
  const packets = pcapngPackets(file) ?? pcapPackets(file);
  return packets ? fromPackets(packets) : fromLog(stripVTControlCharacters(decodeUserText(file)));
}

export async function readCapture(path: string): Promise<Generator<Captured>> {
  return captureEvents(await readUserFile(path, { what: "the capture", limitBytes: LIMIT_BYTES }));
}
