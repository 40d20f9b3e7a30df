import test from "ava";
import { base64, equalText, fromBase64, fromHex, fromUint, fromUtf8, hex, utf8 } from "#test/index/core.js";

test("short and long values go to and from text as a Buffer's do, and a result is never overwritten", (t) => {
  const results = [1025, 1024, 342, 341, 255, 171, 170, 1, 0].map((length) => {
    const bytes = Uint8Array.from({ length }, (_, i) => i * 7 + length);
    const text = "€".repeat(length);
    t.is(hex(bytes), Buffer.from(bytes).toString("hex"));
    t.is(base64(bytes), Buffer.from(bytes).toString("base64"));
    t.is(fromUtf8(bytes), Buffer.from(bytes).toString());
    const expected = [bytes, bytes, new TextEncoder().encode(text)];
    return [[fromHex(hex(bytes)), fromBase64(base64(bytes)), utf8(text)], expected];
  });
  for (const [found, expected] of results) t.deepEqual(found, expected);
});

test("an integer is written exactly, up to 53 bits", (t) => {
  t.is(hex(fromUint(0xff9bb4d0b607, 6)), "ff9bb4d0b607");
  t.is(hex(fromUint(2 ** 53 - 1, 8)), "001fffffffffffff");
});

test("texts are equal only if every character is", (t) => {
  t.true(equalText("6629fae4", "6629fae4"));
  for (const other of ["7629fae4", "6629fae5", "6629fae", "6629fae40", "6629fae\u0134"])
    t.false(equalText("6629fae4", other));
});
