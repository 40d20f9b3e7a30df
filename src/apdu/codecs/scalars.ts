// Numbers, named values, bits and raw bytes.
import { fromHex, fromUint, hex, toUint } from "../../core/bytes.js";
import {
  type Codec,
  asInteger,
  asList,
  asObject,
  asText,
  badValue,
  convert,
  mustBe,
  unpadded,
  withDefault,
} from "./codec.js";

/** An unsigned integer, most significant byte first. */
export function uint(size = 1): Codec<number> {
  return {
    size,
    read: toUint,
    write: (value, path) => fromUint(asInteger(value, path, 256 ** size - 1), size),
  };
}

function asBytes(value: unknown, path: string): Uint8Array {
  return fromHex(asText(value, path, /^(?:[0-9a-f]{2} ?)*$/i, "hex, with two digits for each byte"));
}

/** Bytes as hex: exactly `size` of them, or all that there are. */
export function hexBytes(size?: number): Codec<string> {
  return {
    size,
    read: hex,
    write(value, path) {
      const bytes = asBytes(value, path);
      if (size === undefined || bytes.length === size) return bytes;
      throw badValue(path, `has ${bytes.length} bytes, and needs ${size}`);
    },
  };
}

/** Bytes as hex, without the FF bytes that fill their field. */
export function paddedHex(size?: number): Codec<string> {
  return { size, read: (bytes) => hex(unpadded(bytes)), write: (value, path) => asBytes(value ?? "", path) };
}

/** Reserved bytes, which show only when they differ from `usual`. */
export function reserved(usual: string): Codec<string | null> {
  return withDefault(hexBytes(usual.length / 2), usual);
}

/** Named values. A value that has no name stays a number. */
export function enumeration<Name extends string>(
  codes: Readonly<Record<Name, number>>,
  size = 1,
): Codec<Name | number> {
  const names = Object.keys(codes) as Name[];
  return convert(uint(size), {
    read: (code) => names.find((name) => codes[name] === code) ?? code,
    write(value, path) {
      if (typeof value === "number") return value;
      if (names.includes(value as Name)) return codes[value as Name];
      throw mustBe(value, path, `a number or one of ${names.join(", ")}`);
    },
  });
}

/** A byte that is 01 for true and 00 for false. Any other value stays a number. */
export const boolean: Codec<boolean | number> = convert(uint(), {
  read: (code) => (code > 1 ? code : code === 1),
  write(value, path) {
    if (typeof value === "boolean" || typeof value === "number") return Number(value);
    throw mustBe(value, path, "true or false");
  },
});

/** More than any file can hold, so that a wild number is refused before a table is made for it. */
const HIGHEST_BIT = 8 * 0xffff;

/** The numbers of the bits that are set, as in a service table: 1 is b1 of the first byte, 9 is b1 of the second. */
export function bitNumbers(size?: number): Codec<number[]> {
  return {
    size,
    fill: 0x00,
    neverBlank: true,
    read(bytes) {
      const numbers: number[] = [];
      for (let bit = 0; bit < 8 * bytes.length; bit++) {
        if (bytes[bit >> 3] & (1 << (bit & 7))) numbers.push(bit + 1);
      }
      return numbers;
    },
    write(value, path, room) {
      const most = Math.min(8 * (size ?? room), HIGHEST_BIT);
      const bits = asList(value, path).map((item, i) => asInteger(item, `${path}[${i}]`, most, 1) - 1);
      const highest = bits.reduce((a, b) => Math.max(a, b), 0);
      const bytes = new Uint8Array(size ?? Math.min(room, (highest >> 3) + 1));
      for (const bit of bits) bytes[bit >> 3] |= 1 << (bit & 7);
      return bytes;
    },
  };
}

/**
 * The names of the bits that are set. `names` start at b1 of the first byte, and null skips a reserved bit.
 * A bit with no name is called by its number, as in `bit8`.
 */
export function flags(...names: readonly (string | null)[]): Codec<string[]> {
  const size = Math.ceil(names.length / 8);
  const all = Array.from({ length: 8 * size }, (_, i) => names[i] ?? `bit${i + 1}`);
  return convert(
    { ...bitNumbers(size), fill: undefined, neverBlank: false },
    {
      read: (numbers) => numbers.map((number) => all[number - 1]),
      write: (value, path) =>
        asList(value, path).map((name, i) => {
          if (all.includes(name as string)) return all.indexOf(name as string) + 1;
          throw mustBe(name, `${path}[${i}]`, `one of ${names.filter(Boolean).join(", ")}`);
        }),
    },
  );
}

/** A field of `bitFields`: its width in bits, or its width and the names of its values. */
type BitField = number | readonly [width: number, codes: Readonly<Record<string, number>>];
type BitValues<F> = {
  [K in keyof F]: F[K] extends 1 ? boolean : F[K] extends number ? number : string | number;
} & { rfu?: number };

/**
 * Fields that share `size` bytes, starting at the least significant bit. A field of one bit is a boolean.
 * The bits that are left show as `rfu` when they differ from `rfuBit`.
 */
export function bitFields<const F extends Record<string, BitField>>(
  fields: F,
  { size = 1, rfuBit = 0 } = {},
): Codec<BitValues<F>> {
  let weight = 1;
  const parts = Object.entries(fields).map(([name, field]) => {
    const [width, codes] = typeof field === "number" ? [field] : field;
    const codec: Codec = codes ? enumeration(codes, size) : width === 1 ? boolean : uint(size);
    const part = { name, codec, weight, count: 2 ** width };
    weight *= part.count;
    return part;
  });
  const count = 256 ** size / weight;
  if (count > 1)
    parts.push({ name: "rfu", codec: withDefault(uint(size), rfuBit * (count - 1)), weight, count });
  const names = parts.map(({ name }) => name);
  return convert(uint(size), {
    read(whole, path) {
      const entries = parts.map(({ name, codec, weight, count }) => {
        return [name, codec.read(fromUint(Math.floor(whole / weight) % count, size), path)] as const;
      });
      return Object.fromEntries(entries.filter(([, value]) => value !== null)) as BitValues<F>;
    },
    write(value, path) {
      const object = asObject(value, path, names);
      return parts.reduce((whole, { name, codec, weight, count }) => {
        const code = toUint(codec.write(object[name], `${path}.${name}`, size));
        return whole + weight * asInteger(code, `${path}.${name}`, count - 1);
      }, 0);
    },
  });
}
