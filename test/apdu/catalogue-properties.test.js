import test from "ava";
import assert from "node:assert/strict";
import { FILES } from "../../dist/apdu/catalogue/index.js";
import { pathText } from "../../dist/apdu/catalogue/paths.js";
import { fromHex } from "../../dist/core/bytes.js";
import { fc, holds } from "../support/property.js";

const RUNS = 6000;

const examples = fc.constantFrom(
  ...FILES.flatMap((file) => Object.keys(file.examples).map((digits) => ({ file, digits }))),
);
const byte = fc.oneof(fc.constantFrom(0x00, 0x01, 0x80, 0x81, 0x82, 0xff), fc.nat(0xff));

/** An example with some bytes changed and its end changed, which gets further into a codec than noise does. */
const damaged = fc
  .tuple(
    examples,
    fc.array(fc.tuple(fc.nat(60), byte), { maxLength: 3 }),
    fc.option(fc.nat(60), { freq: 2 }),
    fc.array(byte, { maxLength: 4 }),
  )
  .map(([{ file, digits }, changes, end, tail]) => {
    const bytes = fromHex(digits);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    return {
      path: pathText(file),
      bytes: end === null ? bytes : Uint8Array.of(...bytes.subarray(0, end), ...tail),
    };
  });
const noise = fc.record({
  path: fc.constantFrom(...FILES.map(pathText)),
  bytes: fc.array(byte, { maxLength: 40 }).map((list) => Uint8Array.from(list)),
});
const BY_PATH = new Map(FILES.map((file) => [pathText(file), file]));

/** The result of `work`, or undefined if it throws our error with this code. */
function unless(code, work) {
  try {
    return work();
  } catch (error) {
    if (error.code !== code) throw error;
  }
}

test("any bytes decode or are malformed, and what decodes is encoded again with the same meaning", async (t) => {
  const property = fc.property(fc.oneof(damaged, damaged, noise), ({ path, bytes }) => {
    const file = BY_PATH.get(path);
    const value = unless("malformed-card-data", () => file.decode(bytes));
    if (value === undefined) return;
    const again = file.encode(JSON.parse(JSON.stringify(value)), bytes.length);
    // An empty name in a form of UCS2, beside fields that are all FF, is written as a blank record.
    if (!again.every((each) => each === 0xff)) assert.deepEqual(file.decode(again), value);
  });
  await holds(t, property, RUNS);
});

/** `value` with one part replaced. `route` picks a field or an item at each level. */
function replaced(value, [step, ...route], part) {
  const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
  if (step === undefined || keys.length === 0) return part;
  const key = keys[step % keys.length];
  return Object.assign(structuredClone(value), { [key]: replaced(value[key], route, part) });
}

test("any JSON is refused as bad input, or fills the file with bytes that decode", async (t) => {
  const part = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.nat(300),
    fc.string({ unit: "binary" }),
    fc.stringMatching(/^[0-9f]{0,12}$/),
  );
  const place = examples.map(({ file, digits }) => ({ path: pathText(file), digits }));
  const property = fc.property(
    place,
    fc.array(fc.nat(9), { maxLength: 4 }),
    part,
    ({ path, digits }, route, part) => {
      const file = BY_PATH.get(path);
      const bytes = unless("bad-file-value", () => file.encode(replaced(file.examples[digits], route, part)));
      if (bytes === undefined) return;
      assert.ok(file.structure === "ber-tlv" ? bytes.length <= file.size : bytes.length === file.size);
      file.decode(bytes);
    },
  );
  await holds(t, property, RUNS);
});
