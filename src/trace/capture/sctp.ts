// The messages in SCTP's DATA chunks (RFC 9260 3.3.1), each once, and joined if they came in fragments.
import { BoundedMap } from "../../core/bounded-map.js";
import { copy } from "../../core/bytes.js";
import { type Transport, uintAt } from "./layers.js";

const [COMMON_HEADER_BYTES, DATA_HEADER_BYTES, TYPE_DATA] = [12, 16, 0];
const [LAST, FIRST] = [1, 2];
const [REMEMBERED_CHUNKS, MAX_WAITING_FRAGMENTS, MAX_FRAGMENTS] = [65_536, 1024, 256];

export class SctpMessages {
  readonly #seen = new BoundedMap<string, true>(REMEMBERED_CHUNKS);
  readonly #fragments = new BoundedMap<string, { flags: number; data: Uint8Array }>(MAX_WAITING_FRAGMENTS);

  *read({ bytes }: Transport): Generator<Uint8Array> {
    // The ports and the tag name one direction of an association, whichever of its addresses a packet uses.
    const direction = `${uintAt(bytes, 0, 4)} ${uintAt(bytes, 4, 4)}`;
    const key = (tsn: number): string => `${direction} ${tsn >>> 0}`;
    for (let at = COMMON_HEADER_BYTES, length; at + 4 <= bytes.length; at += length + (-length & 3)) {
      length = uintAt(bytes, at + 2, 2);
      if (length < 4 || at + length > bytes.length) return;
      const tsn = uintAt(bytes, at + 4, 4);
      if (bytes[at] !== TYPE_DATA || length <= DATA_HEADER_BYTES || this.#seen.has(key(tsn))) continue;
      this.#seen.set(key(tsn), true);
      this.#fragments.set(key(tsn), {
        flags: bytes[at + 1],
        data: copy(bytes, at + DATA_HEADER_BYTES, at + length),
      });
      const edge = (flag: number, step: number): number | undefined => {
        for (let i = tsn; Math.abs(i - tsn) < MAX_FRAGMENTS && this.#fragments.has(key(i)); i += step) {
          if (this.#fragments.get(key(i))!.flags & flag) return i;
        }
        return undefined;
      };
      const [first, last] = [edge(FIRST, -1), edge(LAST, 1)];
      if (first === undefined || last === undefined) continue;
      const keys = Array.from({ length: last - first + 1 }, (_, i) => key(first + i));
      yield Buffer.concat(keys.map((each) => this.#fragments.get(each)!.data));
      for (const each of keys) this.#fragments.delete(each);
    }
  }
}
