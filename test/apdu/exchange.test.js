import test from "ava";
import { decodeCommand, exchange, exchangeChained } from "simstrap/apdu";
import { bytes, hex } from "#test/support/vectors.js";

const [T0, T1] = ["3b00", "3b800181"];

/** A card that gives `responses` in turn, and then repeats the last. */
function scripted(atr, ...responses) {
  const sent = [];
  const transmit = async (command) =>
    bytes(responses[Math.min(sent.push(hex(command)), responses.length) - 1]);
  return { atr: atr && bytes(atr), transmit, sent };
}

const dialogue = test.macro(async (t, atr, command, responses, sent, result) => {
  const link = scripted(atr, ...responses);
  const { data, sw } = await exchange(link, bytes(command));
  t.deepEqual([link.sent, hex(data) + sw.toString(16)], [sent, result]);
});

const SELECT = "00a40004023f00";
test("under T=0 a case 4 command loses its Le", dialogue, T0, `${SELECT}00`, ["aa9000"], [SELECT], "aa9000");
test("under T=1 it keeps it", dialogue, T1, `${SELECT}00`, ["aa9000"], [`${SELECT}00`], "aa9000");
test("with no ATR it keeps it", dialogue, undefined, `${SELECT}00`, ["9000"], [`${SELECT}00`], "9000");
test(
  "chained 61xx is joined",
  dialogue,
  T0,
  SELECT,
  ["6101", "aa6101", "bb9000"],
  [SELECT, "00c0000001", "00c0000001"],
  "aabb9000",
);
test(
  "6Cxx repeats the command",
  dialogue,
  T0,
  "00b20104ff",
  ["6c01", "aa9000"],
  ["00b20104ff", "00b2010401"],
  "aa9000",
);
test(
  "6Cxx gives a bare header its Le",
  dialogue,
  T0,
  "80f20000",
  ["6c01", "aa9000"],
  ["80f20000", "80f2000001"],
  "aa9000",
);
test(
  "6Cxx corrects a GET RESPONSE",
  dialogue,
  T0,
  SELECT,
  ["6100", "6c01", "aa9000"],
  [SELECT, "00c0000000", "00c0000001"],
  "aa9000",
);
test(
  "a second 6Cxx is the answer",
  dialogue,
  T0,
  "00b0000005",
  ["6c01"],
  ["00b0000005", "00b0000001"],
  "6c01",
);
test("6Cxx never sends a PIN again", dialogue, T0, "002000010131", ["6c01"], ["002000010131"], "6c01");
test(
  "a refused GET RESPONSE is the answer",
  dialogue,
  T0,
  SELECT,
  ["6110", "6985"],
  [SELECT, "00c0000010"],
  "6985",
);
test(
  "GET RESPONSE stays on the channel",
  dialogue,
  T0,
  "c1f2000000",
  ["6101", "aa9000"],
  ["c1f2000000", "41c0000001"],
  "aa9000",
);
test(
  "a 2G SIM's 9Fxx is followed in its class",
  dialogue,
  T0,
  "a0a40000023f00",
  ["9f01", "aa9000"],
  ["a0a40000023f00", "a0c0000001"],
  "aa9000",
);
test("62F3 is not followed", dialogue, T0, "008980860173", ["62f3"], ["008980860173"], "62f3");

const FETCH = "00c0000000";
// prettier-ignore
for (const [title, ...rest] of [
  ["TS 102 221 C.1.7: a warning is followed, and returned with the data",
    T0, `${SELECT}00`, ["6283", "6c01", "aa9000"], [SELECT, FETCH, "00c0000001"], "aa6283"],
  ["a warning is followed with no ATR and no Le, on its channel",
    undefined, "81cb00800180", ["62f1", "aa9000"], ["81cb00800180", "01c0000000"], "aa62f1"],
  ["91xx is followed like a warning", T0, SELECT, ["9110", "aa9000"], [SELECT, FETCH], "aa9110"],
  ["a warning stands if the card has no data", T0, SELECT, ["6283", "6f00"], [SELECT, FETCH], "6283"],
  ["a warning is followed once", T0, SELECT, ["6283"], [SELECT, FETCH], "6283"],
  ["an error amid the data takes the warning's place",
    T0, SELECT, ["6283", "aa6101", "6581"], [SELECT, FETCH, "00c0000001"], "aa6581"],
  ["a vendor's command is of case 4 if it has Le",
    T0, "80ee000001aa00", ["6310", "bb9000"], ["80ee000001aa", FETCH], "bb6310"],
  ["a vendor's command with no Le is not followed", T0, "80ee000001aa", ["6310"], ["80ee000001aa"], "6310"],
  ["a warning is not followed under T=1", T1, `${SELECT}00`, ["6283"], [`${SELECT}00`], "6283"],
  ["a SELECT that asks for no data is not followed", T0, "00a4000c026f07", ["6283"], ["00a4000c026f07"], "6283"],
  ["a wrong PIN is not followed, even with Le", T0, "00200001013100", ["63c2"], ["002000010131"], "63c2"],
  ["a search that finds nothing is not followed", T0, "00a2010401aa", ["6282"], ["00a2010401aa"], "6282"],
]) {
  test(title, dialogue, ...rest);
}

test("bytes that are no APDU go as they are", dialogue, T0, "00a4", ["6700"], ["00a4"], "6700");

test("a card that always has more is stopped after 256 rounds", async (t) => {
  const link = scripted(T0, "aa6101");
  await t.throwsAsync(exchange(link, bytes(SELECT)), { code: "over-limit", message: /256/ });
  t.is(link.sent.length, 257);
});

const odd = (length) => ({ ...decodeCommand(bytes("01898086")), data: new Uint8Array(length) });

test("a long object goes in blocks of 255, and its response is fetched in blocks", async (t) => {
  const link = scripted(T0, "63f1", "62f3", "aa62f1", "6c01", "bb9000");
  t.deepEqual(await exchangeChained(link, odd(256)), { data: bytes("aabb"), sw: 0x9000 });
  t.deepEqual(
    link.sent.map((command) => command.slice(0, 10)),
    ["01898086ff", "0189008601", "0189a08600", "0189208600", "0189208601"],
  );
});

test("chaining stops at a refusal, at an early success and at an endless response", async (t) => {
  t.like(await exchangeChained(scripted(T0, "6982"), odd(600)), { sw: 0x6982 });
  await t.throwsAsync(exchangeChained(scripted(T0, "9000"), odd(600)), { code: "malformed-card-data" });
  await t.throwsAsync(exchangeChained(scripted(T0, "62f3", "62f1"), odd(1)), { code: "over-limit" });
});
