import { once } from "node:events";
import { Duplex } from "node:stream";
import { connect } from "node:tls";
import test from "ava";
import { HandshakeReader, formatPskIdentity, parsePskHint, parsePskIdentity } from "#test/index/wire/tls.js";
import { fc, holds } from "#test/support/property.js";

/** The record that OpenSSL sends first. */
async function clientHelloRecord() {
  const socket = new Duplex({ read() {}, write: (chunk) => socket.emit("sent", chunk) });
  const sent = once(socket, "sent");
  const pskCallback = () => ({ identity: "3GPP-bootstrapping;a@b", psk: Buffer.alloc(32) });
  connect({ socket, servername: "naf.example", pskCallback });
  return Buffer.from((await sent)[0]);
}

const HELLO = await clientHelloRecord();
const EXPECTED = [
  { type: "client-hello", serverName: "naf.example", pskIdentities: ["3GPP-bootstrapping;a@b"] },
];
const record = (body, type = 22) => Buffer.from([type, 3, 3, body.length >> 8, body.length & 0xff, ...body]);
const pieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));

function read(chunks) {
  const reader = new HandshakeReader();
  return chunks.flatMap((chunk) => reader.push(chunk));
}

test("property: a ClientHello reads the same however it is cut into records and segments", (t) => {
  const size = fc.integer({ min: 1, max: HELLO.length });
  const property = fc.property(size, size, (recordSize, segmentSize) => {
    const stream = Buffer.concat(pieces(HELLO.subarray(5), recordSize).map((body) => record(body)));
    t.deepEqual(read(pieces(stream, segmentSize)), EXPECTED);
  });
  return holds(t, property, 60);
});

test("property: any bytes in a handshake message give a message or nothing", (t) => {
  const damage = fc.array(fc.tuple(fc.nat(HELLO.length - 1), fc.nat(255)), { maxLength: 20 });
  const property = fc.property(
    fc.constantFrom(1, 2, 12, 14, 16),
    damage,
    fc.uint8Array(),
    (type, changes, more) => {
      const bytes = Buffer.from(HELLO).fill(type, 5, 6);
      for (const [at, value] of changes) bytes[at] = value;
      return read([bytes, more]).every((message) => typeof message.type === "string");
    },
  );
  return holds(t, property);
});

test("nothing is read after ChangeCipherSpec, or after 64 KiB", (t) => {
  t.deepEqual(read([Buffer.concat([record([1], 20), HELLO]), HELLO]), []);
  const filler = record([99, 0, 0x3f, 0xfc, ...Buffer.alloc(0x3ffc)]);
  t.deepEqual(read([filler, filler, filler, HELLO]), EXPECTED);
  t.deepEqual(read([filler, filler, filler, filler, HELLO]), []);
});

test("hints and identities have the form of TS 24.109", (t) => {
  t.deepEqual(parsePskHint("other;3GPP-bootstrapping;3GPP-bootstrapping-uicc"), ["me", "uicc"]);
  t.is(formatPskIdentity("digest", "a@b"), "3GPP-bootstrapping-digest;a@b");
  for (const foreign of ["3GPP-bootstrapping-uicc-bootstrappingrequired", "3GPP-bootstrapping;", "other;a@b"])
    t.is(parsePskIdentity(foreign), undefined);
});

test("property: an identity gives back its mode and B-TID", (t) => {
  const property = fc.property(
    fc.constantFrom("me", "uicc", "digest"),
    fc.string({ minLength: 1 }),
    (mode, btid) => t.deepEqual(parsePskIdentity(formatPskIdentity(mode, btid)), { mode, btid }),
  );
  return holds(t, property);
});
