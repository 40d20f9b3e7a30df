// Fields that follow one another.
import { EMPTY, concat } from "../../core/bytes.js";
import { malformed } from "../malformed.js";
import {
  type Codec,
  type ValueOf,
  asList,
  asObject,
  badValue,
  isAbsent,
  isBlank,
  padded,
  readField,
  writeField,
} from "./codec.js";
import { paddedHex, uint } from "./scalars.js";

/** The object that has these values, in which a field that may be null is left out. */
export type ObjectOf<V> = { [K in keyof V as null extends V[K] ? never : K]: V[K] } & {
  [K in keyof V as null extends V[K] ? K : never]?: NonNullable<V[K]>;
};

const TRAILING = Symbol("trailing");

/** A field at the end of a struct that the shorter files of older cards do not have. */
export function trailing<T>(codec: Codec<T>): Codec<T | null> {
  return Object.assign({ [TRAILING]: true }, codec);
}

/**
 * Named fields in order. One of them may have no length of its own, and takes the room that the others leave.
 * Bytes behind the last field show as `rest`, unless they are padding.
 */
export function struct<F extends Record<string, Codec>>(
  fields: F,
): Codec<ObjectOf<{ [K in keyof F]: ValueOf<F[K]> }> & { rest?: string }> {
  const entries: [string, Codec][] = Object.entries(fields);
  const isFlexible = (codec: Codec): boolean => codec.size === undefined && !codec.measure;
  if (!entries.some(([, codec]) => isFlexible(codec))) entries.push(["rest", REST]);
  const names = entries.map(([name]) => name);
  const parts = entries.map(([name, codec], i) => ({
    name,
    codec,
    isLast: i === entries.length - 1,
    sizeBehind: entries.slice(i + 1).reduce((sum, [, next]) => sum + (next.size ?? 0), 0),
  }));
  return {
    fill: entries[entries.length - 1][1].fill,
    read(bytes, path) {
      const object: Record<string, unknown> = {};
      let rest = bytes;
      for (const { name, codec, sizeBehind } of parts) {
        if (rest.length === 0 && TRAILING in codec) continue;
        const at = `${path}.${name}`;
        const size = codec.size ?? codec.measure?.(rest, at) ?? Math.max(0, rest.length - sizeBehind);
        if (size > rest.length) throw malformed(at, "it runs past the end of the data");
        const value = codec.read(rest.subarray(0, size), at);
        if (value !== null) object[name] = value;
        rest = rest.subarray(size);
      }
      return object as never;
    },
    write(value, path, room) {
      const object = asObject(value, path, names);
      const written: Uint8Array[] = [];
      let left = room;
      let skipped: string | undefined;
      for (const [i, { name, codec, isLast, sizeBehind }] of parts.entries()) {
        const nothingMore = names.slice(i).every((next) => isAbsent(object[next]));
        if (TRAILING in codec && nothingMore && (left === 0 || left === Infinity)) break;
        const space = isFlexible(codec) ? left - sizeBehind : left;
        let bytes = writeField(codec, object[name], `${path}.${name}`, space);
        if (isFlexible(codec) && !isLast && space < Infinity) bytes = padded(bytes, space, codec.fill);
        // A reader would take these bytes for the field that was left out.
        if (skipped && codec !== REST && bytes.length > 0 && bytes[0] !== 0xff) {
          throw badValue(`${path}.${skipped}`, `is missing, and ${name} cannot be written without it`);
        }
        if (bytes.length > 0) skipped = undefined;
        else if (codec.measure) skipped ??= name;
        written.push(bytes);
        left -= bytes.length;
      }
      return concat(...written);
    },
  };
}

const REST: Codec<string | null> = {
  ...paddedHex(),
  read: (bytes, path) => paddedHex().read(bytes, path) || null,
};

/** A struct whose fields all have a fixed size, so that it can be an item of a list or a field of another. */
export function fixedStruct<F extends Record<string, Codec>>(
  fields: F,
): Codec<ObjectOf<{ [K in keyof F]: ValueOf<F[K]> }>> {
  const size = Object.values(fields).reduce((sum, field) => sum + (field.size ?? 0), 0);
  return { ...struct(fields), size } as Codec<never>;
}

/** A field of exactly `size` bytes, padding included. */
export function sized<T>(size: number, codec: Codec<T>): Codec<T> {
  return {
    size,
    fill: codec.fill,
    read: (bytes, path) => readField(codec, bytes, path),
    write: (value, path) => writeField(codec, value, path, size),
  };
}

/**
 * Items that have a fixed size or state their own length, up to the padding.
 * An `optional` item that is unused is null, and unused items at the end are left out.
 */
export function list<T>(item: Codec<T>, size?: number): Codec<T[]> {
  return {
    size,
    read(bytes, path) {
      const items: T[] = [];
      for (let rest = bytes; !isBlank(rest);) {
        const at = `${path}[${items.length}]`;
        const length = item.size ?? item.measure?.(rest, at) ?? rest.length;
        if (length === 0 || length > rest.length) throw malformed(at, "it runs past the end of the data");
        items.push(item.read(rest.subarray(0, length), at));
        rest = rest.subarray(length);
      }
      return items.slice(0, items.findLastIndex((value) => value !== null) + 1);
    },
    write: (value, path) =>
      join(asList(value, path).map((each, i) => writeField(item, each, `${path}[${i}]`, Infinity))),
  };
}

/** `concat` for a list that may be too long to spread into arguments. */
export function join(parts: readonly Uint8Array[]): Uint8Array {
  return parts.length === 0 ? EMPTY : new Uint8Array(Buffer.concat(parts));
}

/** A field behind its length in bytes. */
export function lengthPrefixed<T>(codec: Codec<T>, lengthSize = 1): Codec<T> {
  const length = uint(lengthSize);
  return {
    measure: (bytes, path) => lengthSize + length.read(bytes.subarray(0, lengthSize), path),
    read: (bytes, path) => readField(codec, bytes.subarray(lengthSize), path),
    write(value, path) {
      const bytes = writeField(codec, value, path, Infinity);
      if (bytes.length >= 256 ** lengthSize - 1)
        throw badValue(path, `is too long, at ${bytes.length} bytes`);
      return concat(length.write(bytes.length, path, lengthSize), bytes);
    },
  };
}

/** A list behind one byte that counts its items. */
export function countedList<T>(item: Codec<T>): Codec<T[]> {
  const items = list(item);
  return {
    read(bytes, path) {
      const values = items.read(bytes.subarray(1), path);
      if (values.length === bytes[0]) return values;
      throw malformed(path, `it announces ${bytes[0] ?? "no"} entries, and holds ${values.length}`);
    },
    write(value, path, room) {
      const { length } = asList(value, path);
      if (length > 0xfe) throw badValue(path, "has more than 254 entries");
      return concat([length], items.write(value, path, room - 1));
    },
  };
}

/** One of two layouts. `then` reads the bytes for which `when` holds, and writes an object that `has` one of these fields. */
export function choice<A, B>(layouts: {
  when: (bytes: Uint8Array) => boolean;
  has: readonly string[];
  then: Codec<A>;
  otherwise: Codec<B>;
}): Codec<A | B> {
  const { when, has, then, otherwise } = layouts;
  return {
    read: (bytes, path) => readField<A | B>(when(bytes) ? then : otherwise, bytes, path),
    write(value, path, room) {
      const isFirst = typeof value === "object" && value !== null && has.some((name) => name in value);
      return writeField(isFirst ? then : otherwise, value, path, room);
    },
  };
}
