import test from "ava";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "#test/index/core.js";
import { entryText } from "#test/index/trace/formats.js";
import { openTrace } from "#test/index/trace.js";
import { run, scratch } from "#test/support/process.js";
import {
  ATR,
  AUTN,
  BTID,
  RAND,
  apdu,
  decodeAll,
  fieldValues,
  jsonLines,
  request,
  response,
  traceFile,
} from "./support.js";

test("another ending, or a path that cannot be written, is refused at once", async (t) => {
  const file = join(scratch(), "trace.pcap");
  await t.throwsAsync(openTrace({ files: [file] }), { instanceOf: InputError, code: "trace-format" });
  t.false(existsSync(file));
  await t.throwsAsync(openTrace({ files: [join(scratch(), "missing", "a.html")] }), {
    code: "trace-unwritable",
    message: /a\.html": no such file or directory$/,
  });
});

test("a file is private even if it was there before, and grows as events come", async (t) => {
  const file = join(scratch(), "trace.jsonl");
  writeFileSync(file, "old", { mode: 0o644 });
  const opened = await openTrace({ files: [file] });
  opened.trace(ATR);
  t.like(jsonLines(readFileSync(file, "utf8")), [{ atr: "3b00" }]);
  await opened.close();
  opened.trace(ATR);
  await opened.close();
  t.is(jsonLines(readFileSync(file, "utf8")).length, 1);
  if (process.platform !== "win32") t.is(statSync(file).mode & 0o777, 0o600);
});

test("each event is a line of JSON with its version, time and meaning", async (t) => {
  const file = await traceFile("jsonl", [ATR, apdu("00a4000c022fe2", "6a82"), response({ body: "é" })]);
  const [, select, answer] = jsonLines(readFileSync(file, "utf8"));
  t.deepEqual(select, {
    version: 1,
    time: "2024-01-01T00:00:00.001Z",
    type: "apdu",
    command: "00a4000c022fe2",
    data: "",
    sw: "6a82",
    decoded: {
      command: { title: "SELECT", summary: "EF_ICCID", fields: [] },
      response: { title: "6a82", summary: "file or application not found", fields: [] },
    },
  });
  t.like(answer, { type: "http-response", from: "NAF", to: "ME", status: 200, body: "é" });
});

test("warnings are left out of the verbose text, and kept in the file", async (t) => {
  const file = join(scratch(), "trace.jsonl");
  const script = `
    const { openTrace } = await import(${JSON.stringify(import.meta.resolve("#dist/trace/open.js"))});
    const { trace, close } = await openTrace({ verbose: 2, files: [process.argv[1]] });
    for (const level of ["info", "warn"]) trace({ type: "note", party: "ME", level, text: "an " + level });
    await close();`;
  const { stdout, stderr } = await run(process.execPath, ["--input-type=module", "-e", script, file]);
  t.deepEqual([stdout, stderr], ["", "ME *       an info\n"]);
  t.like(jsonLines(readFileSync(file, "utf8")), [{ level: "info" }, { level: "warn" }]);
});

test("the messages of Ub are decoded", (t) => {
  const nonce = Buffer.from(RAND + AUTN, "hex").toString("base64");
  const [challenge, resync, info] = decodeAll([
    response({
      status: 401,
      headers: { "WWW-Authenticate": `Digest nonce="${nonce}", algorithm=AKAv1-MD5` },
    }),
    request({ headers: { Authorization: 'Digest username="a@b", response="00", auts="AQID"' } }),
    response({
      body: `<BootstrappingInfo><btid>${BTID}</btid><lifetime>soon</lifetime></BootstrappingInfo>`,
    }),
  ]).map(({ steps }) => steps[0]);
  t.like(challenge, { summary: "AKA challenge", failed: false });
  t.like(fieldValues(challenge), { RAND, AUTN, AMF: "b9b9" });
  t.like([resync.summary, fieldValues(resync)], ["resynchronisation", { AUTS: "010203" }]);
  t.deepEqual(fieldValues(info), { "B-TID": BTID, lifetime: "soon" });
});

test("a peer's control characters never reach a terminal", (t) => {
  const hostile = "\x1b[2J\x9b\r\u202e";
  const [entry] = decodeAll([response({ reason: hostile, headers: { [hostile]: hostile }, body: hostile })]);
  t.notRegex(entryText(entry).replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
  t.true(entryText(entry).includes("200 \\x1b[2J"));
});

test("the text folds padding, and puts a bare status word behind its command", (t) => {
  const events = [
    ATR,
    apdu("00a4000c022f00"),
    apdu("00b2010440", `0f${"ff".repeat(63)}9000`),
    apdu("00b2020440", "6a83"),
  ];
  const lines = decodeAll(events).flatMap((entry) => entryText(entry).trim().replace(/ +/g, " ").split("\n"));
  t.deepEqual(lines.slice(1), [
    "ME → UICC SELECT EF_DIR 00a4000c 02 2f00 ← 9000",
    "ME → UICC READ RECORD EF_DIR, record 1 00b20104 40",
    "ME ← UICC 9000 64 bytes 0f[ff x 63] 9000",
    "ME → UICC READ RECORD EF_DIR, record 2 00b20204 40",
    "ME ← UICC 6a83 record not found",
  ]);
});
