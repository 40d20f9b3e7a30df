import type { Codec } from "../../codecs/codec.js";
import { struct } from "../../codecs/structures.js";

/** A struct whose fields each have a size or state their length, so that it can be an item of a list. */
export function group<F extends Record<string, Codec>>(fields: F): ReturnType<typeof struct<F>> {
  return {
    ...struct(fields),
    measure: (bytes, path) =>
      Object.values(fields).reduce(
        (end, field) => end + (field.size ?? field.measure?.(bytes.subarray(end), path) ?? 0),
        0,
      ),
  };
}
