import test from "ava";
import { openCard } from "simstrap";
import { LineSplitter, decodePayload, encodePayload, serveModemOnPort } from "#test/index/readers/modem.js";
import { IMPI, cardFor, testLab } from "#test/support/lab.js";
import { simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { scriptedModem } from "#test/support/scripted-modem.js";
import { dial } from "#test/support/served-modem.js";
import { SIMSTRAP, background, cardFile, until } from "#test/support/served.js";
import { bytes, hex } from "#test/support/vectors.js";

const SELECT_MF = bytes("00a4000c023f00");
const PATIENT = { timeoutMs: 60_000 };
const isCase4 = (line) => /"00A4(0804022F..|0004026F..|0004027FFF)00"/.test(line);

async function fetchThrough(t, modem, options) {
  const lab = await testLab(t);
  const card = await openCard(modem.name, { ...PATIENT, ...options });
  const { impi } = await (await lab.handset(card).fetch(`${lab.naf}whoami`)).json();
  await card.close();
  t.is(impi, IMPI);
}

const MODEMS = {
  "that tells its session as a bare number": {},
  "that says +CCHO: 1, with no echo": { ccho: (session) => `+CCHO: ${session}`, echo: false },
  "with 16-digit sessions": { handle: (n) => `999999999999999${n}` },
  "that talks unasked": { noise: ["RING", "+CREG: 1,5", '+CUSATP: "D00D"', "^RSSI:17", "NO CARRIER"] },
  "with no +CCHO": { lacks: ["+CCHO", "+CGLA", "+CCHC", "+CRSM", "+CMEE"] },
  "with +CCHO but no +CGLA": { lacks: ["+CGLA"] },
  "with no +CSIM, whose card wants whole AIDs": { lacks: ["+CSIM"], card: { habits: ["no-partial-aid"] } },
  "that lists whole AIDs only through +CUAD": {
    lacks: ["+CSIM", "+CRSM"],
    card: { habits: ["no-partial-aid"] },
  },
  "with a T=1 card": { card: { protocol: "t1" } },
  "that refuses Le after data": { intercept: (line) => (isCase4(line) ? ["ERROR"] : undefined) },
  "whose card answers Le after data with 6700": {
    intercept: (line) => (isCase4(line) ? ['+CGLA: 4,"6700"', "OK"] : undefined),
  },
};

for (const [kind, quirks] of Object.entries(MODEMS)) {
  test(`GBA works through a modem ${kind}, and leaves it as it was`, async (t) => {
    const modem = await scriptedModem(t, quirks);
    await fetchThrough(t, modem, { onWarning: t.fail });
    t.true(modem.undisturbed());
    t.like(modem, { cmee: "0", sessions: new Map() });
  });
}

test("with no logical channels, the modem's own is borrowed with a warning, and gets its USIM back", async (t) => {
  const modem = await scriptedModem(t, { card: { habits: ["no-channels"] } });
  const warnings = [];
  await fetchThrough(t, modem, { onWarning: (text) => warnings.push(text) });
  t.regex(warnings.join(), /^no logical channel can be opened/);
  t.is(modem.card.send("80f2000100"), `8410${modem.usim}9000`);
});

test("an application that is not there gets 6A82, and the link goes on", async (t) => {
  const modem = await scriptedModem(t);
  const card = await openCard(modem.name, PATIENT);
  t.is(hex(await card.transmit(bytes("00a4040c05a000000003"))), "6a82");
  t.is(hex(await card.transmit(SELECT_MF)), "9000");
  await card.reset();
  t.is(hex(await card.transmit(bytes("00b0820002"))), "98889000");
  await card.close();
  t.true(modem.undisturbed());
  await t.throwsAsync(card.transmit(SELECT_MF), { code: "card-closed" });
});

test("commands for other channels never reach the modem", async (t) => {
  const modem = await scriptedModem(t);
  const card = await openCard(modem.name, PATIENT);
  for (const command of ["00708001", "01a4000c023f00", "00"]) {
    await t.throwsAsync(card.transmit(bytes(command)), { code: "modem-apdu" });
  }
  await card.close();
  t.deepEqual(modem.card.log, []);
});

const ANSWERS = [
  [["+CME ERROR: 10"], "card-removed", /taken out/],
  [["+CME ERROR: SIM not inserted"], "card-removed", /taken out/],
  [["+CME ERROR: 11"], "pin-required", /PIN/],
  [["+CME ERROR: 12"], "pin-blocked", /blocked/],
  [["+CME ERROR: 14"], "modem-busy", /busy/],
  [["+CME ERROR: 3"], "modem-refused", /operation not allowed/],
  [["+CME ERROR: 772\u001b"], "modem-refused", /772\\x1b/],
  [["ERROR"], "modem-refused", /"ERROR"/],
  [['+CGLA: 6,"9000"', "OK"], "modem-refused", /garbled/],
  [["OK"], "modem-refused", /garbled/],
];

test("each failure of a modem has its cause, shows no PIN, and still closes the channel", async (t) => {
  for (const [lines, code, message] of ANSWERS) {
    const modem = await scriptedModem(t, {
      intercept: (line) => (line.includes("31323334") ? lines : undefined),
    });
    const card = await openCard(modem.name, PATIENT);
    const error = await t.throwsAsync(card.transmit(bytes("002000010831323334ffffffff")), { code, message });
    t.notRegex(error.message, /3132/);
    await card.close();
    t.true(modem.undisturbed());
  }
});

test("a modem that passes no APDU at all is told apart from one with no card", async (t) => {
  const modem = await scriptedModem(t, { lacks: ["+CCHO", "+CSIM", "+CRSM"] });
  const info = () => simstrap(["card", "info", "--json", "--card", modem.name]);
  t.like(await info(), { status: 1, json: { error: { code: "modem-no-apdus" } } });
  modem.empty = true;
  t.like(await info(), { status: 3, json: { error: { code: "no-card" } } });
  t.is(modem.cmee, "0");
});

test("a modem that was left with numeric results works, and gets them back", async (t) => {
  const modem = await serveModemOnPort(cardFor(), 0);
  t.teardown(() => modem.close());
  t.is(await dial(modem, "ATE0V0\r"), "ATE0V0\r0\r");
  const card = await openCard(`at:${modem.device}`, PATIENT);
  t.is(hex(await card.transmit(SELECT_MF)), "9000");
  await card.close();
  t.is(await dial(modem, "AT+CFUN=0\r"), "0\r");
  await t.throwsAsync(openCard(`at:${modem.device}`, PATIENT), { code: "card-mute", message: /SIM failure/ });
});

test("-v shows the AT lines, and no PIN in them", async (t) => {
  const modem = await scriptedModem(t, { card: { pin: "1234" } });
  const { stderr } = await simstrap(["card", "info", "-v", "--pin", "1234", "--card", modem.name]);
  t.regex(stderr, /to the modem: AT\+CPIN\?\n.*from the modem: OK/);
  t.regex(stderr, /to the modem: AT\+CGLA=\d+,26,"0020000108\*{16}"/);
  t.notRegex(stderr, /31323334/);
});

test("a silent modem, a lost one, a missing one and a plain file each have their message", async (t) => {
  const silent = await scriptedModem(t, { intercept: () => [] });
  await t.throwsAsync(openCard(silent.name, { timeoutMs: 500 }), { message: /did not answer within 0.5 s/ });
  const lost = await scriptedModem(t, { intercept: (_, socket) => void socket.destroy() });
  await t.throwsAsync(openCard(lost.name, PATIENT), { code: "modem-lost" });
  const file = await cardFile();
  await t.throwsAsync(openCard(`at:${file}.absent`), { code: "no-modem", message: /no such device/ });
  await t.throwsAsync(openCard(`at:${file}`), { code: "bad-usage" });
  await t.throwsAsync(openCard("at:"), { code: "bad-usage" });
});

test("an answer that comes too late is not taken for the next command's", async (t) => {
  let late;
  const modem = await scriptedModem(t, {
    intercept(line, socket) {
      if (line.includes("80F2000C")) return ((late = true), []);
      if (late) socket.write('\r\n+CGLA: 4,"6F00"\r\n\r\nOK\r\n');
      late = false;
    },
  });
  const card = await openCard(modem.name, { timeoutMs: 3000 });
  await t.throwsAsync(card.transmit(bytes("80f2000c")), { code: "card-timeout" });
  t.is(hex(await card.transmit(SELECT_MF)), "9000");
  await card.close();
});

test("Ctrl-C closes the channel", async (t) => {
  const modem = await scriptedModem(t);
  const command = background(t, [...SIMSTRAP, "apdu", "--app", "isim", "--card", modem.name]);
  command.child.stdin.write("80f2000c\n");
  await command.prints(/9000/);
  t.is(modem.sessions.size, 1);
  t.is(await command.stop("SIGINT"), 130);
  await until("the channel to close", () => modem.sessions.size === 0);
  t.true(modem.undisturbed());
});

test("property: a payload survives its round trip, and any text gives bytes or nothing", (t) =>
  holds(
    t,
    fc.property(fc.uint8Array(), fc.string({ unit: fc.constantFrom(...'0124aF", x') }), (payload, text) => {
      const read = decodePayload(text);
      return (
        hex(decodePayload(encodePayload(payload))) === hex(payload) &&
        (!read || read.length * 2 === parseInt(text))
      );
    }),
  ));

test("property: lines are the same wherever the stream is cut", (t) =>
  holds(
    t,
    fc.property(fc.array(fc.string({ unit: fc.constantFrom(..."OK \r\n\xff") })), (chunks) => {
      const split = (parts, splitter = new LineSplitter()) =>
        parts.flatMap((part) => splitter.push(Buffer.from(part, "latin1"))).join("|");
      return split(chunks) === split([chunks.join("")]);
    }),
  ));
