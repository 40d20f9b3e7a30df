// Reads a capture or a log as it arrives. Its first bytes tell the format.
import { Readable, pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { EMPTY } from "../../core/bytes.js";
import { SimstrapError } from "../../core/errors.js";
import { userFileChunks } from "../../io/user-text.js";
import { LogReader } from "../logs/read.js";
import { ByteQueue } from "./byte-queue.js";
import {
  type Captured,
  type ChunkReader,
  type Need,
  type Packet,
  type PacketParser,
  badCapture,
  damaged,
} from "./packet.js";
import { pcapParser } from "./pcap.js";
import { pcapngParser } from "./pcapng.js";
import { Traffic } from "./traffic.js";

const MAGIC_BYTES = 4;
const CHUNK_BYTES = 64 * 1024;

class PacketReader implements ChunkReader {
  readonly #parser: PacketParser;
  readonly #input = new ByteQueue();
  readonly #traffic = new Traffic();
  #step: Need | Packet;

  constructor(parser: PacketParser) {
    this.#parser = parser;
    this.#step = parser.next().value;
  }

  *push(chunk: Uint8Array): Generator<Captured, void> {
    this.#input.push(chunk);
    while (!("need" in this.#step) || this.#step.need <= this.#input.length) {
      if (!("need" in this.#step)) yield* this.#traffic.read(this.#step);
      this.#step = this.#parser.next("need" in this.#step ? this.#input.take(this.#step.need) : EMPTY).value;
    }
  }

  *end(): Generator<Captured, void> {
    const { mayEnd, offset } = this.#step as Need;
    if (mayEnd && this.#input.length === 0) return yield* this.#traffic.end();
    yield* this.#traffic.flush();
    throw damaged(offset);
  }
}

function readerFor(start: Uint8Array): ChunkReader {
  const parser = pcapngParser(start) ?? pcapParser(start);
  return parser ? new PacketReader(parser) : new LogReader();
}

/** The events of a whole capture or log that is not compressed. It throws on reaching a damaged part. */
export function* captureEvents(file: Uint8Array): Generator<Captured, void> {
  const reader = readerFor(file);
  for (let at = 0; at < file.length; at += CHUNK_BYTES)
    yield* reader.push(file.subarray(at, at + CHUNK_BYTES));
  yield* reader.end();
}

/** The same bytes, with enough in the first chunk to tell the format. That chunk comes even if it is empty. */
async function* withMagic(chunks: AsyncIterable<Uint8Array, void>): AsyncGenerator<Uint8Array, void> {
  let start: Uint8Array | undefined = EMPTY;
  for await (const chunk of chunks) {
    const joined: Uint8Array = start ? Buffer.concat([start, chunk]) : chunk;
    start = start && joined.length < MAGIC_BYTES ? joined : undefined;
    if (!start) yield joined;
  }
  if (start) yield start;
}

async function* unzipped(chunks: AsyncIterable<Uint8Array, void>): AsyncGenerator<Uint8Array, void> {
  const rest = withMagic(chunks);
  const first = (await rest.next()).value as Uint8Array;
  async function* all(): AsyncGenerator<Uint8Array, void> {
    yield first;
    yield* rest;
  }
  if (first[0] !== 0x1f || first[1] !== 0x8b) return yield* all();
  try {
    // The pipeline's failure reaches us through the stream that is read.
    yield* withMagic(pipeline(Readable.from(all()), createGunzip(), () => undefined));
  } catch (error) {
    throw error instanceof SimstrapError ? error : badCapture("is a damaged gzip file", "Copy it again.");
  }
}

export async function* streamedEvents(
  chunks: AsyncIterable<Uint8Array, void>,
): AsyncGenerator<Captured, void> {
  let reader: ChunkReader | undefined;
  for await (const chunk of unzipped(chunks)) yield* (reader ??= readerFor(chunk)).push(chunk);
  if (reader) yield* reader.end();
}

export function readCapture(path: string): AsyncGenerator<Captured, void> {
  return streamedEvents(userFileChunks(path, "the capture"));
}
