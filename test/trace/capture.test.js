import test from "ava";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "#test/index/core.js";
import { captureEvents } from "#test/index/trace/capture.js";
import { TraceDecoder } from "#test/index/trace.js";
import { entryJson, wireshark } from "#test/index/trace/formats.js";
import { scratch, simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";
import { AKA, AKA_ANSWER, ATR, CK, apdu, jsonLines, traceFile } from "./support.js";

const events = (file) => [...captureEvents(Buffer.from(file))].map(({ event }) => event);
const SELECT_MF = apdu("00a40004023f00", "612f");
const UDP = "c000 1279 0021 0000  02040400000000000000000000000000 00a40004023f00612f";
const ipv4 = (protocol) => `45000035 00004000 40${protocol}0000 7f000001 7f000001 ${UDP}`;
const ETHERNET = `${"00".repeat(12)} 0800 ${ipv4("11")}`;

/** A big-endian pcap file, with each packet at 1.5 seconds. */
function pcap(linkType, ...frames) {
  const word = (value) => value.toString(16).padStart(8, "0");
  const records = frames.map(
    (frame) => word(1) + word(500_000) + word(bytes(frame).length).repeat(2) + frame,
  );
  return bytes(`a1b2c3d4 00020004 ${word(0).repeat(2)} ${word(65535)} ${word(linkType)} ${records.join("")}`);
}

const LOG = `Using T=0 protocol
reset
> RESET
< OK: 3B 00 
# authenticate
${AKA}
> ${hex(bytes(AKA)).toUpperCase().replace(/../g, "$& ")}
< 61 2C : 0x2C bytes of response still available.
> 00 C0 00 00 2C
< ${`${AKA_ANSWER}9000`.toUpperCase().replace(/../g, "$& ").replace(/.{48}/g, "$&\n")}: Normal processing.
`;
const LOGGED = [ATR, apdu(AKA, "612c"), apdu("00c000002c", `${AKA_ANSWER}9000`)];

function saved(content, name = "capture") {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

test("GSMTAP is found behind each kind of link header", (t) => {
  const frames = [
    [1, ETHERNET],
    [1, `${"00".repeat(12)} 8100 0001 0800 ${ipv4("11")} 00000000`],
    [0, `02000000 ${ipv4("11")}`],
    [101, `60000000 0021 11 40 ${"00".repeat(32)} ${UDP}`],
    [113, `${"00".repeat(14)} 0800 ${ipv4("11")}`],
    [276, `0800 ${"00".repeat(18)} ${ipv4("11")}`],
  ];
  for (const [linkType, frame] of frames) {
    t.deepEqual(
      [...captureEvents(pcap(linkType, frame))],
      [{ event: SELECT_MF, time: 1500, place: "packet 1" }],
    );
  }
});

test("an ICMP error that quotes a packet is passed over, and a capture with nothing else is refused", (t) => {
  t.deepEqual(events(pcap(101, ipv4("11"), ipv4("01"))), [SELECT_MF]);
  t.throws(() => events(pcap(101, ipv4("01"))), { message: /has 1 packet, and none is an APDU/ });
  t.throws(() => events(pcap(1, ETHERNET.slice(0, -4))), { message: /only the start of packet 1/ });
});

test("a scriptor log is read with its wrapped lines, in any encoding and with a terminal's colours", (t) => {
  t.deepEqual(events(LOG), LOGGED);
  t.deepEqual(events(LOG.replace(/^<.*/gm, "\x1b[32m$&\x1b[0m")), LOGGED);
  t.deepEqual(events(Buffer.from(`\ufeff${LOG.replaceAll("\n", "\r\n")}`, "utf16le")), LOGGED);
  t.deepEqual(events("> 00 A4 00 04 02 3F 00\nCan't get info\n"), [apdu("00a40004023f00", "")]);
  t.throws(() => events("> 00 A4 00 04\n< 6Z 00 : what\n"), { message: /hex bytes in line 2/ });
  t.throws(() => events("reset\n00 A4 00 04\n"), { code: "bad-capture", message: /not a pcap file/ });
});

test("property: the APDUs that we write as pcapng come back, whoever sent the data", async (t) => {
  const data = fc.uint8Array({ minLength: 1, maxLength: 255 }).map(hex);
  const size = (digits) => hex([digits.length / 2]);
  const sending = fc.tuple(fc.constantFrom("00a40004", "00d60000", "00898086", "00730180"), data, data);
  const fetching = fc.tuple(fc.constantFrom("00b00000", "00c00000", "0089a086", "007301a0"), data);
  const exchange = fc.oneof(
    sending.map(([header, sent, received]) => apdu(header + size(sent) + sent, `${received}9000`)),
    fetching.map(([header, received]) => apdu(header + size(received), `${received}9000`)),
  );
  await holds(
    t,
    fc.property(fc.array(exchange, { minLength: 1 }), (sent) => {
      const [format, decoder] = [wireshark("title"), new TraceDecoder(true)];
      const packets = sent.map((event) => format.entry(decoder.decode(event, 0)));
      t.deepEqual(events(Buffer.concat([format.head, ...packets])), sent);
    }),
    50,
  );
});

test("property: a damaged capture gives events or a typed error", async (t) => {
  const samples = [
    pcap(1, ETHERNET, ETHERNET),
    readFileSync(await traceFile("pcapng", LOGGED)),
    Buffer.from(LOG),
  ];
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 });
  await holds(
    t,
    fc.property(fc.constantFrom(...samples), changes, fc.nat(1500), (sample, edits, length) => {
      const file = Buffer.from(sample);
      for (const [at, value] of edits) file[at % file.length] = value;
      const decoder = new TraceDecoder();
      try {
        for (const { event, time } of captureEvents(file.subarray(0, length)))
          entryJson(decoder.decode(event, time));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    1000,
  );
});

test("simstrap trace prints text or JSON, with keys only on request", async (t) => {
  const log = saved(LOG);
  const [text, json] = await Promise.all([
    simstrap(["trace", log]),
    simstrap(["trace", log, "--json", "--show-secrets"]),
  ]);
  t.regex(text.stdout, /AUTHENTICATE {2}AKA\n[^]*CK +\(hidden\)/);
  t.false(text.stdout.includes(CK));
  t.like(jsonLines(json.stdout)[2], { time: null, data: AKA_ANSWER, sw: "9000" });
});

test("a capture that is cut short is converted as far as it goes, and then fails", async (t) => {
  const page = join(scratch(), "out.html");
  const { status, stderr } = await simstrap([
    "trace",
    saved(pcap(1, ETHERNET, ETHERNET).slice(0, -3)),
    "--trace",
    page,
  ]);
  t.is(status, 2);
  t.regex(stderr, /cut short or damaged at byte 107/);
  t.regex(readFileSync(page, "utf8"), /SELECT[^]*<\/html>\n$/);
});

test("converting overwrites neither the capture nor, for a wrong capture, the output", async (t) => {
  const [capture, page] = [saved(LOG, "a.pcapng"), saved("kept", "a.html")];
  t.is((await simstrap(["trace", capture, "--trace", capture])).status, 2);
  t.is((await simstrap(["trace", saved("nothing"), "--trace", page])).status, 2);
  t.deepEqual([readFileSync(capture, "utf8"), readFileSync(page, "utf8")], [LOG, "kept"]);
  t.deepEqual((await simstrap(["trace", capture, "--trace", page, "--json"])).json, { path: page, apdus: 2 });
});
