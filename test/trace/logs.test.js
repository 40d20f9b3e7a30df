import test from "ava";
import { gzipSync } from "node:zlib";
import { InputError } from "#test/index/core.js";
import { captureEvents, streamedEvents } from "#test/index/trace/capture.js";
import { TraceDecoder } from "#test/index/trace.js";
import { entryJson, entryText } from "#test/index/trace/formats.js";
import { simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";
import {
  AKA,
  AKA_ANSWER,
  ATR,
  CK,
  SELECT_USIM,
  apdu,
  decodeAll,
  jsonLines,
  request,
  response,
} from "./support.js";

const read = (log) => [...captureEvents(Buffer.from(log))];
const events = (log) => read(log).map(({ event }) => event);
const apdus = (log) => events(log).filter(({ type }) => type === "apdu");
const notes = (log) => events(log).flatMap(({ level, text }) => (level === "warn" ? [text] : []));

const ICCID = "988812010000405600f8";
const SPACED = "98 88 12 01 00 00 40 56 00 F8";
const EXCHANGES = [apdu("00a4080c022fe2"), apdu("00b000000a", `${ICCID}9000`)];

/** The same two exchanges, as each tool prints them. */
const LOGS = {
  "simstrap apdu": `> 00a4080c022fe2\n< 9000  done\n> 00b000000a\n< ${ICCID} 9000  done: all of it\n`,
  "simstrap apdu --json": `{"command":"00a4080c022fe2","data":"","sw":"9000"}\n{"command":"00b000000a","data":"${ICCID}","sw":"9000"}\n`,
  scriptor: `> 00 A4 08 0C 02 2F E2\n< 90 00 : Normal processing.\n> 00 B0 00 00 0A\n< ${SPACED} 90 00 : Normal processing.\n`,
  pcscd: `00000012 [140210] APDU: 00 A4 08 0C 02 2F E2 
00000031 [140210] -> 000000 6F 07 00 00 00 00 0C 00 00 00 00 A4 08 0C 02 2F E2 
00021400 [140210] <- 000000 80 02 00 00 00 00 0C 00 00 00 90 00 
00000051 [140210] SW: 90 00 
00000210 [140210] APDU: 00 B0 00 00 0A 
00011020 [140210] SW: ${SPACED} 90 00 \n`,
  pySim: `INFO: -> 00a4080c02 2fe2\nINFO: <- 9000: \n-> 00b000000a \n<- 9000: ${ICCID}\n`,
  "simtrace2-sniff": `PPS: ff 10 96 79 \nTPDU: 00 a4 08 0c 02 2f e2 90 00 \nTPDU: 00 b0 00 00 0a ${SPACED} 90 00 \n`,
  simtrace: `PPS(Fi=9/Di=5) APDU: 00 a4 08 0c 02 2f e2 90 00\nAPDU: 00 b0 00 00 0a ${SPACED} 90 00\n`,
  "simtrace2-cardem-pcsc": `DLGLOBAL INFO => DATA: flags=0x01 (HDR ), 00 a4 08 0c 02 
DLINP DEBUG [0] <= osmo_st2_cardem_request_pb_and_rx(pb=a4, le=2)
DLGLOBAL INFO => DATA: flags=0x02 (FINAL ), 2f e2 
DLINP DEBUG [0] <= osmo_st2_cardem_request_sw_tx(sw=9000)
=> DATA: flags=1, 00 b0 00 00 0a 
DLINP DEBUG [0] <= osmo_st2_cardem_request_pb_and_tx(pb=b0, tx=${SPACED} , len=10)
DLINP DEBUG [0] <= osmo_st2_cardem_request_sw_tx(sw=9000)\n`,
  "a terminal with AT+CSIM": `AT+CSIM=?\nOK\nAT+CSIM=14,"00A4080C022FE2"\nAT+CSIM=14,"00A4080C022FE2"\n+CSIM: 4,"9000"\n\nOK
AT+CGLA=1,10,00B000000A\n+CREG: 1\n+CGLA: 24,${ICCID}9000\nOK\n`,
  ModemManager: `<debug> (ttyUSB2): --> 'AT+CRSM=176,12258,0,0,10<CR>'
<debug> (ttyUSB2): <-- '<CR><LF>+CRSM: 144,0,"98881201'
<debug> (ttyUSB2): <-- '0000405600F8"<CR><LF><CR><LF>OK<CR><LF>'\n`,
  oFono: `ofonod[7]: Aux: > AT+CRSM=176,12258,0,0,10\\r\nofonod[7]: Aux: < \\r\\n+CRSM: 144,0,"${ICCID}"\\r\\n\\r\\nOK\\r\\n\n`,
  "simstrap -vv": decodeAll(EXCHANGES)
    .map((entry) => entryText(entry))
    .join(""),
};

const stamped = (stamp) => (log) => log.replace(/^(?=.)/gm, stamp);
const SAVINGS = [
  (log) => log,
  (log) => log.trimEnd().replaceAll("\n", "\r"),
  (log) => log.replaceAll("\n", "\r\n\r\n"),
  (log) => Buffer.from(`\ufeff${log.replaceAll("\n", "\r\n")}`, "utf16le"),
  (log) => Buffer.from(log, "utf16le").swap16(),
  (log) => log.replace(/.+/g, "\x1b[32m$&\x1b[0m"),
  ...["[12:00:01.123] ", "2024-05-01 12:00:01,123 ", "May  1 12:00:01 box tool[12]: ", "[  12.345678] "].map(
    stamped,
  ),
];

for (const [tool, log] of Object.entries(LOGS)) {
  test(`the log of ${tool} is read, however it was saved or stamped`, (t) => {
    for (const [index, save] of SAVINGS.entries()) {
      t.deepEqual([apdus(save(log)), notes(save(log))], [EXCHANGES, []], `saving ${index}`);
    }
  });
}

test("a stamp with a year gives the time, and a reset gives an ATR", (t) => {
  t.is(
    read(stamped("2024-05-01T12:00:01.5+02:00 ")(LOGS.pySim))[0].time,
    Date.UTC(2024, 4, 1, 10, 0, 1, 500),
  );
  t.is(read(stamped("[1714557601.250000] ")(LOGS.pcscd))[0].time, 1714557601250);
  t.deepEqual(events(`00000003 winscard.c:1 Card ATR: 3B 00 \n${LOGS.pcscd}`), [ATR, ...EXCHANGES]);
  t.deepEqual(events("> reset\n< 3b00\n"), [ATR]);
  t.deepEqual(events("-- RESET\n"), [{ type: "atr", atr: bytes("") }]);
});

test("whatever is left out of a log is named, and a line that was cut is refused", (t) => {
  t.regex(notes("TPDU (incomplete): 00 b0 00 00 0a 98 88\n")[0], /TPDU in line 1 is left out: incomplete/);
  t.regex(notes(`${LOGS.pcscd}SW: 90 00\n`)[0], /line 7 has a response with no command/);
  t.regex(notes(LOGS.pySim + LOGS.pcscd)[0], /line 5 and any like it are left out/);
  t.regex(notes('AT+CSIM=10,"00B000000A"\n+CME ERROR: 13\n')[0], /AT\+CSIM with \+CME ERROR: 13/);
  t.throws(() => events('AT+CSIM=10,"00B000000A"\n+CSIM: 24,"98881201\n'), {
    message: /8 hex digits .* 24 in line 2/,
  });
  t.throws(() => events('{"version":2,"time":null}\n'), { message: /version 2/ });
});

test("AT+CCHO selects its application on the channel that AT+CGLA then uses", (t) => {
  t.deepEqual(
    apdus('AT+CCHO="A0000000871004"\n+CCHO: 7\nOK\nAT+CGLA=7,10,"02B0820001"\n+CGLA: 6,"809000"\n'),
    [apdu("02a4040c07a0000000871004"), apdu("02b0820001", "809000")],
  );
});

test("our text and our JSON are read back to the same output, masked or not", (t) => {
  const body = "<a>\n  <b>c</b>\n</a>\n";
  const sent = [
    ATR,
    SELECT_USIM,
    apdu(AKA, "612c"),
    apdu("00c000002c", `${AKA_ANSWER}9000`),
    apdu(`80100000 40 ${"ff".repeat(64)}`, "6a82"),
    request({ url: "https://naf.example/a?b", headers: { Host: "naf.example", Cookie: "a=b" } }),
    response({ url: "https://naf.example/a?b", headers: { "Content-Length": `${body.length}` }, body }),
    {
      type: "message",
      from: "HSS",
      to: "BSF",
      name: "Zh answer",
      fields: [{ name: "CK", value: CK, secret: true }],
    },
    { type: "note", party: "Key Center", level: "info", text: "that was all" },
  ];
  for (const format of [(entry) => entryText(entry), entryJson]) {
    for (const shown of [false, true]) {
      const printed = (all) => decodeAll(all, shown).map(format).join("");
      const parsed = format === entryJson ? jsonLines : String;
      t.deepEqual(parsed(printed(events(printed(sent)))), parsed(printed(sent)));
    }
    const withSecrets = decodeAll(sent, true).map(format).join("");
    t.false(decodeAll(events(withSecrets)).map(format).join("").includes(CK));
  }
});

test("an exchange is given as soon as its line has come, and gzip is read as it comes", async (t) => {
  async function* endless() {
    for (;;) yield Buffer.from(LOGS.pcscd);
  }
  t.deepEqual((await streamedEvents(endless()).next()).value.event, EXCHANGES[0]);
  const all = async (file) => {
    const found = [];
    for await (const { event } of streamedEvents([...file].map((byte) => Buffer.of(byte)))) found.push(event);
    return found;
  };
  t.deepEqual(await all(gzipSync(LOGS.pySim)), EXCHANGES);
  t.deepEqual(await all(SAVINGS[3](LOGS["simstrap -vv"])), EXCHANGES);
  await t.throwsAsync(all(gzipSync(LOGS.pySim).subarray(0, 30)), { message: /damaged gzip/ });
});

test("simstrap trace - reads standard input", async (t) => {
  t.regex((await simstrap(["trace", "-"], { input: LOGS.pcscd })).stdout, /8988211000000465008/);
});

test("property: any APDUs come back from our text", async (t) => {
  const some = (minLength) => fc.uint8Array({ minLength, maxLength: 80, size: "max" }).map(hex);
  await holds(
    t,
    fc.property(fc.array(fc.tuple(some(4), some(2)), { minLength: 1 }), (pairs) => {
      const sent = pairs.map((pair) => apdu(...pair));
      t.deepEqual(
        events(
          decodeAll(sent, true)
            .map((entry) => entryText(entry))
            .join(""),
        ),
        sent,
      );
    }),
    50,
  );
});

test("property: a damaged log gives events or a typed error", async (t) => {
  const edits = fc.array(
    fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom("", "\n", '"', ",", "0", " ", "*", "9999")),
  );
  await holds(
    t,
    fc.property(fc.constantFrom(...Object.values(LOGS)), edits, (sample, changes) => {
      let log = sample;
      for (const [at, count, text] of changes) {
        log = log.slice(0, at % sample.length) + text + log.slice((at % sample.length) + count);
      }
      const decoder = new TraceDecoder();
      try {
        for (const { event, time } of read(log)) entryJson(decoder.decode(event, time));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    600,
  );
});

test("a file that AT+CRSM reads with no path is decoded as the USIM's", (t) => {
  const log = 'AT+CRSM=176,28423,0,0,9\n+CRSM: 144,0,"080910100000000010"\nOK\n';
  t.regex(
    decodeAll(events(log))
      .map((entry) => entryText(entry))
      .join(""),
    /EF_IMSI[^]*001010000000001/,
  );
});

test("an empty file is called empty", (t) => {
  t.throws(() => events("\n"), { message: "the capture is empty" });
});

test("the members of a JSON line may come in any order", (t) => {
  t.deepEqual(events(`{"atr": "3b00", "time": null, "type": "atr", "version": 1}\n`), [ATR]);
});
