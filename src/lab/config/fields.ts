// The kinds of value in a configuration. YAML scalars are read as text, so that an IMSI keeps its leading
// zeros and a hex key is not taken for a number; each field says what its text means.
import * as z from "zod";
import { fromHex } from "../../core/bytes.js";
import { messageOf } from "../../core/errors.js";

export function integer(min: number, max: number = Number.MAX_SAFE_INTEGER): z.ZodType<number, unknown> {
  const error =
    max === Number.MAX_SAFE_INTEGER
      ? `expected a whole number, at least ${min}`
      : `expected a whole number from ${min} to ${max}`;
  const fromText = (value: unknown): unknown =>
    typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return z.preprocess(fromText, z.int({ error }).min(min, { error }).max(max, { error }));
}

/** Empty text is refused: as an address it would mean every interface, and as a path the current folder. */
export const filled = z.string().min(1, "it is empty; give a value, or leave the setting out");

const error = "expected true or false";
export const flag = z.union([z.boolean(), z.stringbool()], { error });

/** A value read by one of our own functions, whose error becomes the field's. */
export function checked<Value>(read: (text: string) => Value): z.ZodType<Value, string> {
  return z.string().transform((text, context) => {
    try {
      return read(text);
    } catch (cause) {
      context.addIssue(messageOf(cause));
      return z.NEVER;
    }
  });
}

export function hexBytes(...lengths: number[]): z.ZodType<Uint8Array, string> {
  return checked((text) => fromHex(text, "the value", lengths.length > 0 ? lengths : undefined));
}

/** Ten years at most. */
export const seconds = integer(1, 315_360_000);

export const hostname = z
  .string()
  .toLowerCase()
  .regex(/^[\w-]+(\.[\w-]+)*$/, "expected a host name");

export const hostPattern = z
  .string()
  .toLowerCase()
  .regex(/^(\*|(\*\.)?[\w-]+(\.[\w-]+)*)$/, "expected a host name, *.DOMAIN or *");

/** Every role that listens has these. */
export const listenerFields = { bind: filled.optional(), port: integer(0, 65535).optional() };

/** An operator's own certificate for a TLS listener, in place of one from the lab's CA. */
export const certificateFiles = z.strictObject({ cert: filled, key: filled });

/** A part of the configuration that may be left out or left empty, and then has its defaults. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>>, unknown> {
  return z.preprocess((value) => value || {}, z.strictObject(shape)).prefault({});
}
