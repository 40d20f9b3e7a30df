import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { decodeUserText, readUserText } from "#test/index/io.js";
import { scratch } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { bytes } from "#test/support/vectors.js";

const FILE = { what: "the file", limitBytes: 1024 };

test("each encoding gives the same text", (t) => {
  for (const saved of [
    "61 62 c3a9 e282ac 0a",
    "efbbbf 61 62 c3a9 e282ac 0d0a",
    "fffe 6100 6200 e900 ac20 0d00 0a00",
    "feff 0061 0062 00e9 20ac 000a",
    "6100 6200 e900 ac20 0a00",
    "0061 0062 00e9 20ac 000d",
    "61 62 e9 80 0d0d0a",
  ]) {
    t.is(decodeUserText(bytes(saved)), "abé€\n", saved);
  }
});

test("a line end counts once wherever it falls in a long text", (t) => {
  for (let length = 65532; length <= 65537; length++) {
    const line = "x".repeat(length);
    t.true(decodeUserText(Buffer.from(`${line}\r\r\ny\r\n`)) === `${line}\ny\n`, String(length));
  }
});

test("a missing file, a folder and a file over the limit each get their own message", async (t) => {
  const folder = scratch();
  const path = join(folder, "f");
  await t.throwsAsync(readUserText(path, FILE), { code: "file-not-found" });
  await t.throwsAsync(readUserText(folder, FILE), { code: "file-unreadable", message: /is a folder/ });
  writeFileSync(path, "x".repeat(1024));
  t.is((await readUserText(path, FILE)).length, 1024);
  writeFileSync(path, "x".repeat(1025));
  await t.throwsAsync(readUserText(path, FILE), { code: "over-limit", message: /1 KiB/ });
});

test("property: text survives every encoding that has a BOM, and any bytes give text without CR", (t) =>
  holds(
    t,
    fc.property(fc.string({ unit: "grapheme" }), fc.uint8Array(), (text, noise) => {
      const utf16 = () => Buffer.from(`\ufeff.${text}`, "utf16le");
      const saved = [Buffer.from(`\ufeff.${text}`), utf16(), utf16().swap16()];
      return (
        saved.every((data) => decodeUserText(data) === `.${text}`) && !decodeUserText(noise).includes("\r")
      );
    }),
  ));
