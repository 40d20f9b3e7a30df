// What all codecs share. A codec turns the bytes of one field into plain JSON, and back.
import { InputError, RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { malformed } from "../malformed.js";

/** In both directions `path` names the field for errors, as in `EF_SPN.name`. */
export interface Codec<T = unknown> {
  /** The field's length in bytes, if it is fixed. */
  readonly size?: number;
  /** For a field that states its own length: how many of these bytes belong to it. */
  readonly measure?: (bytes: Uint8Array, path: string) => number;
  /** The byte that fills unused room, if it is not FF. */
  readonly fill?: number;
  /** Content that is all FF has a meaning, so a file with no value holds zeros. */
  readonly neverBlank?: boolean;
  /** It is a data object of BER-TLV, around which zeros are padding too. A file of zeros is then blank. */
  readonly isDataObject?: boolean;
  /** Reads all of `bytes`, padding included. Null means that the field is unused. */
  read(bytes: Uint8Array, path: string): T;
  /** Checks an untrusted value and writes it. `room` is the space that it has, which may be Infinity. */
  write(value: unknown, path: string, room: number): Uint8Array;
}

/** A codec whose field states its own length. */
export type MeasuredCodec<T> = Codec<T> & Required<Pick<Codec, "measure">>;

export type ValueOf<C> = C extends Codec<infer T> ? T : never;

/** The message never quotes the value, which may be a key. */
export function badValue(path: string, problem: string): InputError {
  return new InputError("bad-file-value", `${path} ${problem}`, {
    hint: "Read the file to see the form of its value.",
  });
}

export function isBlank(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0xff);
}

/** `bytes`, filled up to `length`. */
export function padded(bytes: Uint8Array, length: number, fill = 0xff): Uint8Array {
  const whole = new Uint8Array(Math.max(length, bytes.length)).fill(fill);
  whole.set(bytes);
  return whole;
}

/** `bytes` without the FF bytes at their end. */
export function unpadded(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0xff) + 1);
}

export function isAbsent(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

/** Reads a field from bytes that may be longer or shorter than it is. Only padding may follow it. */
export function readField<T>(codec: Codec<T>, bytes: Uint8Array, path: string): T {
  const size = codec.size ?? codec.measure?.(bytes, path) ?? bytes.length;
  if (size > bytes.length) throw malformed(path, `it has ${bytes.length} bytes, and needs ${size}`);
  const rest = bytes.subarray(size);
  if (!rest.every((byte) => byte === 0xff || byte === codec.fill || (byte === 0x00 && codec.measure))) {
    throw malformed(path, `it has ${rest.length} bytes too many`);
  }
  return codec.read(bytes.subarray(0, size), path);
}

/** Writes a field, and refuses it if it is longer than its size or than `room`. */
export function writeField(codec: Codec, value: unknown, path: string, room: number): Uint8Array {
  const limit = Math.max(0, Math.min(codec.size ?? room, room));
  const written = codec.write(value, path, limit);
  const bytes = padded(written, codec.size ?? 0, codec.fill);
  if (bytes.length > limit) throw badValue(path, `needs ${bytes.length} bytes, and has room for ${limit}`);
  return bytes;
}

/** The refusal of a value that is missing or is not what `expected` describes. */
export function mustBe(value: unknown, path: string, expected: string): InputError {
  return badValue(path, `${isAbsent(value) ? "is missing: it " : ""}must be ${expected}`);
}

export function asText(value: unknown, path: string, form?: RegExp, expected = "text"): string {
  if (typeof value === "string" && (!form || form.test(value))) return value;
  throw mustBe(value, path, expected);
}

export function asInteger(value: unknown, path: string, most: number, least = 0): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
  throw mustBe(value, path, `a whole number from ${least} to ${most}`);
}

export function asList(value: unknown, path: string): readonly unknown[] {
  if (Array.isArray(value)) return value;
  throw mustBe(value, path, "a list");
}

/** An object with no other fields than `names`, so that a misspelt field is not dropped in silence. */
export function asObject(value: unknown, path: string, names: readonly string[]): Record<string, unknown> {
  const fields = names.join(", ");
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw mustBe(value, path, `an object with the fields ${fields}`);
  }
  const stray = Object.keys(value).find((name) => !names.includes(name));
  if (stray !== undefined) throw badValue(path, `has no field ${quote(stray)}: its fields are ${fields}`);
  return value as Record<string, unknown>;
}

/** A field that is unused when it is all FF. An object leaves it out, and a list has null in its place. */
export function optional<T>(codec: Codec<T>): Codec<T | null> {
  const { measure } = codec;
  return {
    size: codec.size,
    measure:
      measure && ((bytes, path) => (bytes.length === 0 || bytes[0] === 0xff ? 0 : measure(bytes, path))),
    read(bytes, path) {
      const value = isBlank(bytes) ? null : codec.read(bytes, path);
      return value === "" && !measure ? null : value;
    },
    write: (value, path, room) => (isAbsent(value) ? new Uint8Array(0) : codec.write(value, path, room)),
  };
}

/**
 * A field that states its own length, and that a handset can do without. If it is malformed it counts as absent, and
 * its bytes show under `rest` or `other`.
 */
export function tolerant<T>(codec: Codec<T>): Codec<T> {
  return {
    ...codec,
    measure(bytes, path) {
      try {
        const size = codec.measure?.(bytes, path) ?? bytes.length;
        readField(codec, bytes.subarray(0, size), path);
        return size;
      } catch (error) {
        if (error instanceof RefusedError) return 0;
        throw error;
      }
    },
  };
}

/** A field that is left out while it has its usual value, as reserved bytes do. */
export function withDefault<T>(codec: Codec<T>, usual: T): Codec<T | null> {
  return {
    ...codec,
    read(bytes, path) {
      const value = codec.read(bytes, path);
      return JSON.stringify(value) === JSON.stringify(usual) ? null : value;
    },
    write: (value, path, room) => codec.write(value ?? usual, path, room),
  };
}

/** A codec for a file in which FF bytes are a value, such as a counter at its highest. */
export function neverBlank<T>(codec: Codec<T>): Codec<T> {
  return { ...codec, neverBlank: true };
}

/** Another view of a codec's values. `write` gets an untrusted value, and checks it. */
export function convert<Inner, T>(
  codec: Codec<Inner>,
  view: { read(inner: Inner, path: string): T; write(value: unknown, path: string): unknown },
): Codec<T> {
  return {
    ...codec,
    read: (bytes, path) => view.read(codec.read(bytes, path), path),
    write: (value, path, room) => codec.write(view.write(value, path), path, room),
  };
}
