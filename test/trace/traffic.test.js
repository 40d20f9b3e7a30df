import test from "ava";
import { InputError } from "#test/index/core.js";
import { CaptureCheck } from "#test/index/diagnose.js";
import { captureEvents } from "#test/index/trace/capture.js";
import { TraceDecoder } from "#test/index/trace.js";
import { IMPI, subscriber } from "#test/support/lab.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";
import { AUTN, BTID, CK, RAND, RES, ascii, everyFile, formsFound } from "./support.js";

const uint = (value, size) => (value >>> 0).toString(16).padStart(size * 2, "0");
const size = (digits) => bytes(digits).length;
const ipv4 = (protocol, payload) =>
  `4500 ${uint(20 + size(payload), 2)} 00004000 40${protocol}0000 7f000001 7f000001 ${payload}`;
const ipv6 = (protocol, payload) =>
  `60000000 ${uint(8 + size(payload), 2)} 0040 ${`${"00".repeat(15)}01`.repeat(2)} ${protocol}00 010400000000 ${payload}`;
const [CLIENT, SERVER] = ["c0001f90", "1f90c000"];
const tcp = (ports, sequence, ack, data, flags = "18") =>
  `${ports} ${uint(sequence, 4)} ${uint(ack, 4)} 50${flags} ffff 00000000 ${data}`;

/** A pcap file of raw IP. */
function pcap(packets) {
  const records = packets.map((packet) => `${uint(0, 8)} ${uint(size(packet), 4).repeat(2)} ${packet}`);
  return bytes(`a1b2c3d4 00020004 ${uint(0, 8)} 0000ffff 00000065 ${records.join("")}`);
}
const eventsOf = (packets) => [...captureEvents(pcap(packets))].map(({ event }) => event);
const brief = (packets) =>
  eventsOf(packets).map(
    ({ text, name, method, status, url, body }) =>
      text ??
      name ??
      `${method ?? status} ${url} ${body === undefined ? "(none)" : Buffer.from(body)}`.trim(),
  );

/** The segments of turns that the client and the server take. The sequence numbers wrap on the way. */
function segments(turns, length = 1000) {
  const next = [2 ** 32 - 20, 5000];
  return turns.map((digits, turn) => {
    const side = turn % 2;
    return digits.match(new RegExp(`.{2,${length * 2}}`, "g")).map((data) => {
      const segment = tcp([CLIENT, SERVER][side], next[side], next[1 - side], data);
      next[side] += size(data);
      return segment;
    });
  });
}
const SYN = tcp(CLIENT, 2 ** 32 - 21, 0, "", "02");
const overIpv4 = (all) => all.flat().map((segment) => ipv4("06", segment));

const HTTP = [
  "POST /a HTTP/1.1\r\nHost: h\r\nContent-Length: 3\r\n\r\nabcHEAD /b HTTP/1.1\r\nHost: h\r\n\r\n",
  "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2;x=y\r\nde\r\n1\r\nf\r\n0\r\nA: b\r\n\r\nHTTP/1.1 404 No\r\nContent-Length: 9\r\n\r\n",
  "GET /c HTTP/1.1\nHost: h\n\n",
  "HTTP/1.1 201 Made\r\nContent-Length: 2\r\n\r\ngh",
].map(ascii);
const READ = [
  "POST http://h/a abc",
  "HEAD http://h/b",
  "200 http://h/a def",
  "404 http://h/b",
  "GET http://h/c",
  "201 http://h/c gh",
];

/** RFC 6733 3 and 4.1 */
const avp = (code, data) => {
  const vendor = code >= 400 ? "000028af" : "";
  return `${uint(code, 4)}${vendor ? "c0" : "40"}${uint(8 + size(vendor + data), 3)}${vendor}${data}${"00".repeat(-size(data) & 3)}`;
};
const diameter = (flags, avps, application = 16777221) =>
  `01${uint(20 + size(avps), 3)}${flags}00012f${uint(application, 4)}0000000100000002${avps}`;
const MAR = diameter("c0", avp(1, ascii(IMPI)));
const MAA = diameter(
  "40",
  avp(268, "000007d1") +
    avp(612, avp(609, RAND + AUTN) + avp(610, RES) + avp(625, CK)) +
    avp(999, "0badc0de0badc0de"),
);
const ZH = ["Multimedia-Auth-Request", "Multimedia-Auth-Answer"];

test("HTTP is read over IPv4, IPv6 and GTP-U, with pipelining, chunks and bare line feeds", (t) => {
  const gtp = (inner) =>
    ipv4(
      "11",
      `0868 0868 ${uint(24 + size(inner), 2)} 0000 34ff ${uint(8 + size(inner), 2)} 00000001 00000085 01100900 ${inner}`,
    );
  t.deepEqual(brief(overIpv4(segments(HTTP))), READ);
  t.deepEqual(
    brief(
      segments(HTTP)
        .flat()
        .map((segment) => ipv6("06", segment)),
    ),
    READ,
  );
  t.deepEqual(brief(overIpv4(segments(HTTP)).map(gtp)), READ);
});

test("property: segments of any size, out of order and repeated, give the same messages", async (t) => {
  const cases = fc.tuple(
    fc.constantFrom([HTTP, READ], [[MAR, MAA], ZH]),
    fc.integer({ min: 1, max: 40 }),
    fc.infiniteStream(fc.nat(99)),
  );
  await holds(
    t,
    fc.property(cases, ([[turns, expected], length, random]) => {
      const shuffled = (turn) =>
        turn
          .flatMap((segment) => (random.next().value < 20 ? [segment, segment] : [segment]))
          .map((segment) => [random.next().value, segment])
          .sort(([a], [b]) => a - b)
          .map(([, segment]) => segment);
      t.deepEqual(brief(overIpv4([SYN, ...segments(turns, length).map(shuffled)])), expected);
    }),
    40,
  );
});

test("a lost segment is named, and later responses still go with their requests", (t) => {
  const turns = [
    "GET /a HTTP/1.1\r\n\r\n",
    "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n123456789",
    "GET /b HTTP/1.1\r\n\r\n",
    "HTTP/1.1 204 No\r\n\r\n",
  ];
  const without = (index) =>
    brief(overIpv4(segments(turns.map(ascii), 40)).toSpliced(index, 1)).map((line) =>
      line.replace("http://127.0.0.1:8080", ""),
    );
  const lacks = (count) => `the capture lacks ${count} bytes that 127.0.0.1:8080 sent to 127.0.0.1:49152`;
  t.deepEqual(without(2), ["GET /a", "200 /a (none)", lacks(7), "GET /b", "204 /b"]);
  t.deepEqual(without(1), ["GET /a", lacks(40), "GET /b", "204 /b"]);
});

test("a body ends with its connection, and a port may be used again", (t) => {
  const once = (start) => [
    tcp(CLIENT, start, 0, "", "02"),
    tcp(CLIENT, start + 1, 7, ascii("GET http://h/ HTTP/1.0\r\n\r\n")),
    tcp(SERVER, 7, start + 27, ascii("HTTP/1.0 200 OK\r\n\r\nall"), "19"),
  ];
  const exchange = ["GET http://h/", "200 http://h/ all"];
  t.deepEqual(brief(overIpv4([once(900), once(100)])), [...exchange, ...exchange]);
});

test("the parties are told from the messages, and a capture of TLS alone is refused as such", (t) => {
  const serverOf = (header) =>
    eventsOf(overIpv4(segments([ascii(`GET / HTTP/1.1\r\n${header}\r\n\r\n`)])))[0].to;
  t.is(serverOf(`Authorization: Digest username="${IMPI}", nonce="", response=""`), "BSF");
  t.is(serverOf('Authorization: Digest username="a", realm="3GPP-bootstrapping@h", response="0"'), "NAF");
  t.is(serverOf("Accept: */*"), "Server");
  t.like(eventsOf(overIpv4(segments([MAR, MAA]))), [
    { from: "BSF", to: "HSS" },
    { from: "HSS", to: "BSF" },
  ]);
  t.regex(t.throws(() => eventsOf(overIpv4(segments(["16030100500100004c0303"])))).hint, /TLS/);
  t.throws(() => eventsOf(overIpv4(segments([diameter("c0", "", 16777251)]))), { message: /none is/ });
});

test("Diameter is read from SCTP, bundled, in fragments out of order, and sent twice", (t) => {
  const chunk = (flags, tsn, data) =>
    `00${flags}${uint(16 + size(data), 2)} ${uint(tsn, 4)} 00000000 0000002e ${data}${"00".repeat(-size(data) & 3)}`;
  const sctp = (ports, ...chunks) => ipv4("84", `${ports} 00000007 00000000 ${chunks.join("")}`);
  const asked = sctp(CLIENT, `03000010${"00".repeat(12)}`, chunk("03", 1, MAR));
  const [first, last] = [chunk("02", 9, MAA.slice(0, 42)), chunk("01", 10, MAA.slice(42))];
  t.deepEqual(brief([asked, asked, sctp(SERVER, last), sctp(SERVER, first, last)]), ZH);
});

test("Diameter's keys and unknown AVPs are masked in every format, and our pcapng holds the rest of each message", async (t) => {
  const events = eventsOf(overIpv4(segments([MAR, MAA])));
  const files = await everyFile(events);
  t.deepEqual(
    files.flatMap((file) => [RES, CK, "0badc0de0badc0de"].flatMap((secret) => formsFound(file, secret))),
    [],
  );
  const messagesOf = (file) => [...captureEvents(file)].map(({ event }) => hex(event.diameter));
  const masked = MAA.replace(new RegExp(`${RES}|${CK}|(0badc0de)+`, "g"), (secret) =>
    "2a".repeat(size(secret)),
  );
  t.deepEqual(
    [messagesOf(files[0]), messagesOf(files[2])],
    [
      [MAR, masked],
      [MAR, masked],
    ],
  );
  t.deepEqual(messagesOf((await everyFile(events, { showSecrets: true }))[0]), [MAR, MAA]);
});

test("property: damaged traffic is decoded and checked, or gives a typed error", async (t) => {
  const nonce = Buffer.from(RAND + AUTN, "hex").toString("base64");
  const get = (fields) =>
    `GET / HTTP/1.1\r\nAuthorization: Digest ${fields}, nonce="${nonce}", uri="/", response="00"\r\n\r\n`;
  const gba = [
    get(`username="${IMPI}", algorithm=AKAv1-MD5, auts="${nonce.slice(0, 19)}="`),
    `HTTP/1.1 401 No\r\nWWW-Authenticate: Digest algorithm=AKAv1-MD5, nonce="${nonce}"\r\nContent-Length: 0\r\n\r\n`,
    get(`username="${BTID}", realm="3GPP-bootstrapping@h"`),
  ];
  const zn = [
    avp(401, ascii(BTID)) + avp(402, "680100000002"),
    avp(268, "000007d1") + avp(1, ascii(IMPI)) + avp(405, CK + CK),
  ];
  const bir = zn.map((avps, i) => diameter(["c0", "40"][i], avps, 16777220).replace("00012f", "000136"));
  const samples = [HTTP, [MAR, MAA], bir, gba.map(ascii)].map((turns) =>
    pcap(overIpv4(segments(turns, 120))),
  );
  await holds(
    t,
    fc.property(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 }),
      (sample, edits) => {
        const file = Buffer.from(sample);
        for (const [at, value] of edits) file[at % file.length] = value;
        const [decoder, checker] = [new TraceDecoder(), new CaptureCheck([subscriber()])];
        try {
          for (const captured of captureEvents(file)) {
            for (const event of [captured.event, ...checker.check(captured)]) decoder.decode(event);
          }
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      },
    ),
    150,
  );
});
