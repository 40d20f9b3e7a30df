// Checks of the values that a JavaScript program passes in, where no compiler has looked at them.
import { isUint8Array } from "node:util/types";
import { fromUtf8 } from "./bytes.js";
import { InputError } from "./errors.js";

/** Returns the value to use, or throws an InputError that calls it `name`. */
export type Check = (value: unknown, name: string) => unknown;

/** A message gives only the kind of a value, because the value may be a key. */
function kindOf(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (isUint8Array(value)) return "a Uint8Array";
  if (Array.isArray(value)) return "an array";
  if (value instanceof Promise) return "a Promise that was not awaited";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

export function wrongType(name: string, wanted: string, value: unknown, hint?: string): InputError {
  return new InputError("bad-usage", `${name} must be ${wanted}, got ${kindOf(value)}`, { hint });
}

export function satisfying(wanted: string, fits: (value: unknown) => boolean): Check {
  return (value, name) => {
    if (fits(value)) return value;
    throw wrongType(name, wanted, value);
  };
}

export const text = satisfying("a string", (value) => typeof value === "string");
export const boolean = satisfying("true or false", (value) => typeof value === "boolean");
export const callback = satisfying("a function", (value) => typeof value === "function");
export const number = satisfying("a number", (value) => typeof value === "number" && !Number.isNaN(value));

export function bytes(value: unknown, name: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  // An array from another realm, such as a test runner's sandbox, would fail each `instanceof` further in.
  if (isUint8Array(value)) return new Uint8Array(value);
  const hint = typeof value === "string" ? 'Turn hex into bytes with Buffer.from(text, "hex").' : undefined;
  throw wrongType(name, "a Uint8Array", value, hint);
}

export function bytesOfLength(length: number): (value: unknown, name: string) => Uint8Array {
  return (value, name) => {
    const given = bytes(value, name);
    if (given.length === length) return given;
    throw new InputError("bad-length", `${name} has ${given.length} bytes, and needs ${length}`);
  };
}

/** A string, or the bytes that `readFile` gives when it is not told an encoding. */
export const fileText: Check = (value, name) => (isUint8Array(value) ? fromUtf8(value) : text(value, name));

export function wholeUpTo(most: number): Check {
  return (value, name) => {
    const given = number(value, name) as number;
    if (Number.isInteger(given) && given >= 0 && given <= most) return given;
    throw new InputError("bad-usage", `${name} must be a whole number from 0 to ${most}`);
  };
}

export const byte = wholeUpTo(0xff);

export function oneOf(...choices: readonly string[]): Check {
  return (value, name) => {
    if (choices.includes(value as string)) return value;
    throw new InputError("bad-usage", `${name} must be one of ${choices.join(", ")}`);
  };
}

/** Null counts as absent, as it does in a program whose settings come from JSON. */
export function optional(check: Check): Check {
  return (value, name) => (value === undefined || value === null ? undefined : check(value, name));
}

export function listOf(check: Check): Check {
  return (value, name) => {
    if (!Array.isArray(value)) throw wrongType(name, "an array", value);
    return Array.from(value, (item, i) => check(item, `${name}[${i}]`));
  };
}

export function object(value: unknown, name: string): Record<string, unknown> {
  const isOther = Array.isArray(value) || ArrayBuffer.isView(value) || value instanceof Promise;
  if (typeof value === "object" && value !== null && !isOther) return value as Record<string, unknown>;
  throw wrongType(name, "an object", value);
}

export function recordOf(check: Check): Check {
  return (value, name) =>
    Object.fromEntries(
      Object.entries(object(value, name)).map(([key, item]) => [key, check(item, `${name}.${key}`)]),
    );
}

/** A check for each field of `Type`, so that a new field does not compile until it has one. */
export type Fields<Type> = Readonly<Record<keyof Type, Check>>;

/** Fields that are not listed pass. The caller's object is never changed, and is copied only if a field must differ. */
export function shape<Type>(fields: Fields<Type>): Check {
  const checks = Object.entries<Check>(fields);
  return (value, name) => {
    const given = object(value, name);
    const usable = checks.map(([key, check]) => [key, check(given[key], `${name}.${key}`)] as const);
    if (usable.every(([key, field]) => field === given[key])) return given;
    return { ...given, ...Object.fromEntries(usable.filter(([key]) => key in given)) };
  };
}

/** Each of these fields may be left out. */
export function allOptional<Key extends string>(fields: Readonly<Record<Key, Check>>): Record<Key, Check> {
  const entries = Object.entries<Check>(fields).map(([key, check]) => [key, optional(check)]);
  return Object.fromEntries(entries) as Record<Key, Check>;
}

/** An object of options, which may be left out, as may each option. */
export function options<Type>(fields: Fields<Type>): Check {
  return optional(shape(allOptional<string>(fields)));
}

/** An object that is used through these methods. */
export function withMethods(...methods: readonly string[]): Check {
  return (value, name) => {
    const given = object(value, name);
    for (const method of methods) callback(given[method], `${name}.${method}`);
    return given;
  };
}
