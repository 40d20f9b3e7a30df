// BER-TLV data objects as the fields of a file.
import { fromHex, hex, toUint } from "../../core/bytes.js";
import { SimstrapError } from "../../core/errors.js";
import { malformed } from "../malformed.js";
import { encodeTlv, tlvHeader } from "../tlv.js";
import {
  type Codec,
  type MeasuredCodec,
  asList,
  asObject,
  asText,
  badValue,
  isAbsent,
  readField,
  tolerant,
  writeField,
} from "./codec.js";
import { hexBytes } from "./scalars.js";
import { type ObjectOf, join } from "./structures.js";

function headerOf(bytes: Uint8Array, path: string): { tag: number; start: number; end: number } {
  let header;
  try {
    header = tlvHeader(bytes);
  } catch (error) {
    if (!(error instanceof SimstrapError)) throw error;
    throw malformed(path, "the tag or the length of a data object is not valid");
  }
  if (header && header.end <= bytes.length) return header;
  throw malformed(path, "a data object runs past the end of the data");
}

const tagText = (tag: number): string => tag.toString(16).padStart(2, "0");

/** One data object, whose value is all that shows. */
export function tagged<T>(tag: number, codec: Codec<T>): Codec<T> {
  return {
    isDataObject: true,
    measure: (bytes, path) => headerOf(bytes, path).end,
    read(bytes, path) {
      const header = headerOf(bytes, path);
      if (header.tag !== tag) throw malformed(path, `it has tag ${tagText(header.tag)}, not ${tagText(tag)}`);
      return readField(codec, bytes.subarray(header.start), path);
    },
    write: (value, path) => encodeTlv(tag, writeField(codec, value, path, Infinity)),
  };
}

export interface RawTlv {
  tag: string;
  value: string;
}

const BER_TAG = /^(?!00|ff)(?:[13579bdf]f(?:[89a-f][0-9a-f])?[0-7][0-9a-f]|(?![13579bdf]f)[0-9a-f]{2})$/i;

/** A data object of any tag, with its tag and its value in hex. */
export const anyTlv: MeasuredCodec<RawTlv> = {
  measure: (bytes, path) => headerOf(bytes, path).end,
  read(bytes, path) {
    const { tag, start } = headerOf(bytes, path);
    if (!BER_TAG.test(tagText(tag))) throw malformed(path, `${tagText(tag)} is not a tag`);
    return { tag: tagText(tag), value: hex(bytes.subarray(start)) };
  },
  write(value, path) {
    const object = asObject(value, path, ["tag", "value"]);
    const tag = toUint(fromHex(asText(object.tag, `${path}.tag`, BER_TAG, "a BER-TLV tag in hex")));
    return encodeTlv(tag, writeField(hexBytes(), object.value, `${path}.value`, Infinity));
  },
};

/** A field of `tlvObject`. `T` is its value in the object. */
export interface TlvField<T = unknown> {
  readonly tag: number;
  readonly codec: Codec;
  readonly occurs: "once" | "optional" | "repeated";
  /** Only carries the type. */
  readonly value?: T;
}

export function tag<T>(tag: number, codec: Codec<T>): TlvField<T> {
  return { tag, codec: tagged(tag, codec), occurs: "once" };
}

export function optionalTag<T>(tag: number, codec: Codec<T>): TlvField<T | null> {
  return { tag, codec: tagged(tag, codec), occurs: "optional" };
}

/** An optional data object that goes to `other` if it is malformed. */
export function tolerantTag<T>(tag: number, codec: Codec<T>): TlvField<T | null> {
  return { tag, codec: tolerant(tagged(tag, codec)), occurs: "optional" };
}

/** A list of all the data objects with this tag. It is left out if there is none. */
export function repeatedTag<T>(tag: number, codec: Codec<T>): TlvField<T[] | null> {
  return { tag, codec: tagged(tag, codec), occurs: "repeated" };
}

type TlvValues<F> = ObjectOf<{ [K in keyof F]: F[K] extends TlvField<infer T> ? T : never }> & {
  other?: RawTlv[];
};

/**
 * Data objects as named fields, read in any order and written in this one. Fields that share a tag are filled in
 * order. Objects that no field takes are kept in `other`.
 */
export function tlvObject<F extends Record<string, TlvField>>(fields: F): Codec<TlvValues<F>> {
  const other: TlvField = { tag: -1, codec: anyTlv, occurs: "repeated" };
  const entries: [string, TlvField][] = [...Object.entries(fields), ["other", other]];
  const names = entries.map(([name]) => name);
  return {
    read(bytes, path) {
      const found = new Map<string, unknown[]>();
      for (let rest = bytes; rest.length > 0;) {
        // ISO/IEC 7816-4 allows 00 and FF between data objects.
        if (rest[0] === 0x00 || rest[0] === 0xff) {
          rest = rest.subarray(1);
          continue;
        }
        const { tag, end } = headerOf(rest, path);
        const [name, field] = entries.find(
          ([name, field]) =>
            field.tag === tag &&
            (field.occurs === "repeated" || !found.has(name)) &&
            field.codec.measure?.(rest, path) !== 0,
        ) ?? ["other", other];
        const values = found.get(name) ?? [];
        values.push(field.codec.read(rest.subarray(0, end), `${path}.${name}`));
        found.set(name, values);
        rest = rest.subarray(end);
      }
      const object: Record<string, unknown> = {};
      for (const [name, { tag, occurs }] of entries) {
        const values = found.get(name);
        if (values) object[name] = occurs === "repeated" ? values : values[0];
        else if (occurs === "once") throw malformed(path, `${name} (tag ${tagText(tag)}) is missing`);
      }
      return object as never;
    },
    write(value, path) {
      const object = asObject(value, path, names);
      const parts = entries.flatMap(([name, { codec, occurs }]) => {
        const at = `${path}.${name}`;
        if (object[name] === undefined && occurs === "once") throw badValue(at, "is missing");
        if (occurs !== "once" && isAbsent(object[name])) return [];
        if (occurs !== "repeated") return [codec.write(object[name], at, Infinity)];
        return asList(object[name], at).map((each, i) => codec.write(each, `${at}[${i}]`, Infinity));
      });
      return join(parts);
    },
  };
}
