// Other ways to decode a file of the catalogue.
import type { CardFile } from "../../apdu/catalogue/declare.js";
import { RefusedError } from "../../core/errors.js";

/** `file`, with content that breaks its format read as blank. Cards leave the factory with such files. */
export function lenient<Value>(file: CardFile<Value>): CardFile<Value> {
  const decode = (bytes: Uint8Array): Value | null => {
    try {
      return file.decode(bytes);
    } catch (error) {
      if (error instanceof RefusedError) return null;
      throw error;
    }
  };
  return { ...file, decode };
}

/** `file`, read as its bytes. */
export function undecoded(file: CardFile): CardFile<Uint8Array> {
  return { ...file, decode: (bytes: Uint8Array) => bytes } as CardFile<Uint8Array>;
}
