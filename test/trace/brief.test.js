import test from "ava";
import { captureEvents } from "#test/index/trace/capture.js";
import { BriefText } from "#test/index/trace/formats.js";
import { simstrap } from "#test/support/process.js";
import { AKA, AKA_ANSWER, ATR, CK, SELECT_USIM, apdu, decodeAll, request, response } from "./support.js";

function brief(events, columns) {
  const text = new BriefText(false, columns);
  return (
    decodeAll(events)
      .map((entry) => text.entry(entry))
      .join("") + text.end()
  );
}
const note = (text) => ({ type: "note", party: "ME", level: "info", text });

test("a command, its GET RESPONSE and its answer take one line, and no command is lost", (t) => {
  const select = apdu("00a40804022fe2", "6106");
  const events = [select, apdu("00c0000006", "6204820241219000"), select, apdu("00b000000a", "6982"), select];
  const lines = brief(events).trimEnd().split("\n");
  t.deepEqual(
    lines.map((line) => /^ME ↔ UICC {2}(.+?) {2}.*← (\w{4})/.exec(line).slice(1).join(" ")),
    ["SELECT 9000", "SELECT 6106", "READ BINARY 6982", "SELECT 6106"],
  );
});

test("a long line is wrapped at words, and a long word stays whole", (t) => {
  const word = "x".repeat(50);
  t.is(
    brief([note(`the quick brown fox jumps over the lazy dog ${word} end`)], 40),
    `ME *       the quick brown fox jumps\n${["over the lazy dog", word, "end"].map((line) => `${" ".repeat(11)}${line}\n`).join("")}`,
  );
});

test("it shows no key, and no control character of a peer", (t) => {
  const text = brief([
    ATR,
    SELECT_USIM,
    apdu(AKA, `${AKA_ANSWER}9000`),
    response({ reason: `${CK}\x1b[2J\n\u202e` }),
  ]);
  t.false(text.includes(CK));
  t.notRegex(text.replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
  t.true(text.includes("\\x1b[2J\\x0a"));
});

test("the reader of logs says that brief text has no bytes, and what to do", (t) => {
  for (const events of [
    [ATR, SELECT_USIM],
    [request({}), response({})],
  ]) {
    const { hint } = t.throws(() => [...captureEvents(Buffer.from(brief(events)))], {
      message: /brief text/,
    });
    t.regex(hint, /again with/);
  }
});

test("the demo's -v is brief, and simstrap trace reads its -vv", async (t) => {
  const [short, full] = await Promise.all(["-v", "-vv"].map((flag) => simstrap(["demo", flag])));
  t.true(short.stderr.split("\n").length * 3 < full.stderr.split("\n").length);
  t.regex(full.stderr, /^ +WWW-Authenticate: Digest/m);
  t.regex((await simstrap(["trace", "-"], { input: full.stderr })).stdout, /AUTHENTICATE +GBA_U bootstrap/);
  const refused = await simstrap(["trace", "-"], { input: short.stderr });
  t.is(refused.status, 2);
  t.regex(refused.stderr, /brief text[^]*again with -vv/);
});
