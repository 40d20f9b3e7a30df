import { toBuffer } from "../../core/bytes.js";

const NONE = Buffer.alloc(0);

/** Bytes that have arrived and are not yet read. It grows by doubling, so that many small pieces cost linear time. */
export class ByteQueue {
  #buffer: Buffer = NONE;
  #start = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  /** What is held. Later changes to the queue leave these bytes as they are. */
  get bytes(): Buffer {
    return this.#buffer.subarray(this.#start, this.#end);
  }

  push(chunk: Uint8Array): void {
    if (this.#end + chunk.length > this.#buffer.length) {
      const grown = Buffer.allocUnsafe(2 * this.length + chunk.length);
      [this.#start, this.#end, this.#buffer] = [0, this.bytes.copy(grown), grown];
    }
    this.#end += toBuffer(chunk).copy(this.#buffer, this.#end);
  }

  take(count = this.length): Buffer {
    const taken = this.bytes.subarray(0, count);
    this.#start += taken.length;
    if (this.length === 0) [this.#start, this.#end, this.#buffer] = [0, 0, NONE];
    return taken;
  }
}
