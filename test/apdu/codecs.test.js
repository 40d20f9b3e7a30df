import test from "ava";
import {
  atrProtocols,
  channelOf,
  classOnChannel,
  decodeCommand,
  decodeEncryptedData,
  decodeFcp,
  decodePin,
  decodeResponse,
  decodeSecureChannelData,
  decodeSessionNumber,
  decodeTlvTree,
  decodeTlvs,
  describeStatus,
  encodeCommand,
  encodeFcp,
  encodePin,
  encodeTlv,
} from "#test/index/apdu.js";
import * as auth from "#dist/apdu/authenticate.js";
import * as local from "#dist/apdu/local-key.js";
import { SimstrapError } from "#test/index/core.js";
import { CHAIN, ascii, deriveData, inBytes, tlv } from "#test/support/card.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";

test("the seven cases of ISO/IEC 7816-4 are read with their data and Le", (t) => {
  const cases = [
    ["80f20000", "", undefined],
    ["00b0000000", "", 256],
    ["00a4000c023f00", "3f00", undefined],
    ["00a40004023f0020", "3f00", 32],
    ["00b00000000000", "", 65536],
    ["00d60000000002abcd", "abcd", undefined],
    ["00a400040000023f000101", "3f00", 257],
  ];
  for (const [text, data, le] of cases) t.like(decodeCommand(bytes(text)), { data: bytes(data), le }, text);
  for (const text of ["", "00a400", "00a4000c033f00", "00a4000c023f000000", "00a4000c0000"]) {
    t.throws(() => decodeCommand(bytes(text)), { code: "bad-apdu" }, text);
  }
});

test("the class byte names channels 0 to 3 in its low bits, and 4 to 19 in its further form", (t) => {
  t.deepEqual([0x00, 0x83, 0x40, 0xcf].map(channelOf), [0, 3, 4, 19]);
  t.deepEqual(
    [classOnChannel(0x00, 2), classOnChannel(0x80, 4), classOnChannel(0x4f, 1)],
    [0x02, 0xc0, 0x01],
  );
});

test("status words are told with their counts", (t) => {
  t.deepEqual([0x9862, 0x63c1, 0x6100, 0x1234].map(describeStatus), [
    "9862, wrong MAC",
    "63C1, 1 try left",
    "6100, 256 bytes wait for GET RESPONSE",
    "1234, unknown status",
  ]);
});

test("the FCPs of a sysmoISIM-SJA5 are read", (t) => {
  const mf =
    "6230 82027821 83023F00 A50C800171830400056450870101 8A0105 8C04261A0000 C60F90017083010183018183010A83010B";
  const { structure, id, pins } = decodeFcp(bytes(mf));
  t.deepEqual(
    [structure, id, pins[0], pins[1]],
    ["df", 0x3f00, { reference: 1, enabled: false }, { reference: 0x81, enabled: true }],
  );
  const imsi = "621f8202412183026f07a506d00120d2010f8a01058b036f060380020009880138";
  const gbanl = "62218205422100800283026fdaa506d00120d2010f8a01058b036f0603800201008800";
  t.like(decodeFcp(bytes(imsi)), {
    structure: "transparent",
    size: 9,
    sfi: 7,
    rules: { fileId: 0x6f06, record: 3 },
  });
  t.like(decodeFcp(bytes(gbanl)), {
    structure: "linear-fixed",
    recordLength: 128,
    recordCount: 2,
    sfi: undefined,
  });
  for (const fcp of [imsi, gbanl]) t.is(hex(encodeFcp(decodeFcp(bytes(fcp)))), fcp);
});

test("an ATR's protocols are found behind its interface bytes", (t) => {
  t.deepEqual(atrProtocols(bytes("3B9F96801F878031E073FE211B674A357530350265F8")), [0]);
  t.deepEqual(atrProtocols(bytes("3b80800101")), [0, 1]);
  t.deepEqual(atrProtocols(bytes("3b00")), [0]);
});

test("a PIN is ASCII filled with FF, and a bad one is not quoted", (t) => {
  t.is(hex(encodePin("1234")), "31323334ffffffff");
  t.is(decodePin(bytes("3132333435ffffff")), "12345");
  t.is(decodePin(bytes("3132ff3435ffffff")), undefined);
  t.notRegex(t.throws(() => encodePin("987"), { code: "bad-pin" }).message, /987/);
});

test("AUTHENTICATE is laid out as in TS 31.102 7.1.2", (t) => {
  const { rand, autn, nafId, impi } = CHAIN;
  const sent = (request) => hex(encodeCommand(auth.encodeAuthenticate(request)));
  const given = { rand: bytes(rand), autn: bytes(autn), nafId: bytes(nafId) };
  t.is(sent({ type: "gsm", ...given }), `008800801110${rand}00`);
  t.is(sent({ type: "aka", ...given }), `008800812210${rand}10${autn}00`);
  t.is(sent({ type: "gba-bootstrap", ...given }), `0088008423dd10${rand}10${autn}00`);
  t.is(sent({ type: "gba-naf", ...given }), `0088008412de10${nafId}00`);
  t.is(sent({ type: "gba-naf", ...given, impi }), `0088008444de10${nafId}31${ascii(impi)}00`);
  const read = (type, data) => auth.decodeAuthenticateResult(type, bytes(data));
  t.like(read("gba-bootstrap", "DB08A54211D5E3BA50BE"), { res: bytes("a54211d5e3ba50be"), ksExt: undefined });
  t.is(read("aka", `dc0e${"00".repeat(14)}`).type, "sync-failure");
  t.throws(() => read("aka", "DB08A54211D5E3BA50BE"), { message: /CK is missing/ });
});

test("local key commands are written in both dialects, and both responses are read", (t) => {
  const key = inBytes(CHAIN.localKey);
  const request = { type: "derive", keyId: key, counterLimit: key.counterLimit, mac: key.requestMac };
  t.is(hex(local.encodeLocalKeyRequest(request).data), deriveData(CHAIN.localKey));
  t.is(hex(local.encodeLocalKeyRequest(request, "vendor").data), deriveData(CHAIN.localKey, "01"));
  for (const head of ["73158001db8210", "7313db8210"]) {
    t.deepEqual(local.decodeLocalKeyResult(bytes(head + CHAIN.localKey.responseMac)), {
      mac: key.responseMac,
    });
  }
  t.throws(() => local.decodeLocalKeyResult(bytes("73068001db820100")), { code: "malformed-card-data" });
});

test("TLVs may be nested 8 deep and no more", (t) => {
  const nested = (depth) => (depth === 1 ? "8000" : tlv("a0", nested(depth - 1)));
  t.is(decodeTlvTree(bytes(nested(8))).length, 1);
  t.throws(() => decodeTlvTree(bytes(nested(9))), { code: "over-limit" });
});

test("property: a command comes back from its bytes", (t) => {
  const octet = fc.nat(255);
  const le = fc.option(fc.oneof(fc.integer({ min: 1, max: 257 }), fc.integer({ min: 1, max: 65536 })), {
    nil: undefined,
  });
  const command = fc.record({
    cla: octet,
    ins: octet,
    p1: octet,
    p2: octet,
    data: fc.uint8Array({ maxLength: 400, size: "max" }),
    le,
  });
  return holds(
    t,
    fc.property(command, (value) => void t.deepEqual(decodeCommand(encodeCommand(value)), { ...value })),
  );
});

test("property: a TLV comes back from its bytes", (t) => {
  const tag = fc.constantFrom(0x4f, 0x80, 0xa0, 0x5f50, 0xdf8101);
  const property = fc.property(tag, fc.uint8Array({ maxLength: 400, size: "max" }), (tag, value) => {
    t.deepEqual(decodeTlvs(encodeTlv(tag, value)), [{ tag, value }]);
  });
  return holds(t, property);
});

test("property: any bytes give each decoder a value or a typed error", (t) => {
  const decoders = [
    ...[
      decodeCommand,
      decodeResponse,
      decodeTlvTree,
      decodeFcp,
      atrProtocols,
      decodePin,
      decodeEncryptedData,
      decodeSessionNumber,
    ],
    ...[
      local.decodeLocalKeyRequest,
      local.decodeLocalKeyResult,
      (data) => decodeSecureChannelData(data).all("masterEnd"),
    ],
    ...[0x80, 0x81, 0x84].map((p2) => (data) => auth.decodeAuthenticate({ p2, data })),
    ...["gsm", "aka", "gba-bootstrap", "gba-naf"].map(
      (type) => (data) => auth.decodeAuthenticateResult(type, data),
    ),
  ];
  const object = fc
    .tuple(fc.integer({ min: 0x80, max: 0xc6 }), fc.uint8Array({ maxLength: 5 }))
    .map(([tag, value]) => encodeTlv(tag, value));
  const template = fc
    .tuple(fc.constantFrom(0x61, 0x62, 0x73, 0x80), fc.array(object))
    .map(([tag, objects]) => encodeTlv(tag, ...objects));
  const property = fc.property(fc.oneof(fc.uint8Array({ maxLength: 60 }), template), (data) => {
    for (const decode of decoders) {
      try {
        decode(data);
      } catch (error) {
        if (!(error instanceof SimstrapError)) throw error;
      }
    }
  });
  return holds(t, property, 1000);
});
