import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { pcscFailure } from "#test/index/readers/pcsc.js";
import { BIN, run, scratch } from "#test/support/process.js";

test("each PC/SC result has its own cause, from either binding", (t) => {
  // The numbers are those of pcsc-lite's pcsclite.h.
  const causes = {
    0x8010001d: "pcsc-no-service",
    0x8010006a: "pcsc-denied",
    0x8010002e: "no-reader",
    0x8010000c: "no-card",
    0x8010000b: "reader-busy",
    0x80100066: "card-mute",
    0x80100001: "pcsc-failed",
  };
  for (const [result, code] of Object.entries(causes)) {
    t.is(pcscFailure(Object.assign(new Error("text"), { code: Number(result) })).code, code);
    t.is(pcscFailure(new Error(`SCardConnect error: text.(0x${Number(result).toString(16)})`)).code, code);
  }
  t.is(pcscFailure({ code: 0x8010000c }, "a reader", true).code, "card-removed");
});

test("without the optional packages, a reader and a serial device say what to install", async (t) => {
  const [project, copy] = [join(BIN, "../.."), scratch()];
  for (const name of ["bin", "dist", "package.json"])
    cpSync(join(project, name), join(copy, name), { recursive: true });
  mkdirSync(join(copy, "node_modules"));
  for (const name of ["commander", "@noble"]) {
    symlinkSync(join(project, "node_modules", name), join(copy, "node_modules", name));
  }
  const fails = async (args, message) => {
    const { status, stderr } = await run(process.execPath, [join(copy, "bin/simstrap.js"), ...args]);
    t.is(status, 3);
    t.regex(stderr, message);
  };
  await fails(["readers"], /smartcard, which is not installed\n hint: .*libpcsclite-dev/);
  await fails(["card", "info", "--card", "at:/dev/null"], /serialport, which is not installed/);
  mkdirSync(join(copy, "node_modules/smartcard"));
  writeFileSync(join(copy, "node_modules/smartcard/index.js"), 'require("./build/binding.node");');
  await fails(["card", "info", "--card", "pcsc:"], /smartcard, which is not built/);
});
