import assert from "node:assert";
import test from "ava";
import { SimstrapError } from "#test/index/core.js";
import { decodePskFile, encodePskFile } from "#test/index/io.js";
import * as wire from "#dist/wire/xml/key-center.js";
import { keyRequestXml } from "#test/support/key-center.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";

const KEY = "0CB0960F53692BFB5475B33F0783AC909D5C34AC08D1EEBC68E14EC65589A7AA";
const response = (lifetime, key = KEY) =>
  Buffer.from(`<k:keyestUICCKeyResponse xmlns:k="urn:3GPP:metadata:2005:Keyest:UICCKeyResponse">
    <k:BTID> a@bsf </k:BTID> <k:KSLOCAL>${key}</k:KSLOCAL> <k:KEYLIFETIME>${lifetime}</k:KEYLIFETIME>
    <k:COUNTERLIMIT>${"01".repeat(16)}</k:COUNTERLIMIT> </k:keyestUICCKeyResponse>`);
const request = (changes) => Buffer.from(keyRequestXml({ BTID: "a@bsf", ...changes }));

test("a response may use a prefix, upper-case hex, and seconds or a dateTime", (t) => {
  t.like(wire.decodeKeyResponse(response("5675")), {
    btid: "a@bsf",
    ksLocal: bytes(KEY),
    lifetime: { seconds: 5675 },
  });
  t.deepEqual(wire.decodeKeyResponse(response("2030-01-01T01:00:00+01:00")).lifetime, {
    until: Date.UTC(2030, 0, 1),
  });
  t.throws(() => wire.decodeKeyResponse(response("-1")), { code: "bad-xml", message: /KEYLIFETIME/ });
});

test("a key of the wrong length is refused without being quoted", (t) => {
  const { message } = t.throws(() => wire.decodeKeyResponse(response("1", KEY.slice(2))), {
    code: "bad-xml",
  });
  t.is(message, "the Key Center's answer needs 32 bytes in hex as KSLOCAL");
});

test("the ICCID is read from the root's attribute, or from an element", (t) => {
  t.is(hex(wire.decodeKeyRequest(request()).iccid), "988812010000400310f0");
  const withElement = String(request({ ICCID: null })).replace("<RANDX>", "<ICCID>9810</ICCID><RANDX>");
  t.is(hex(wire.decodeKeyRequest(Buffer.from(withElement)).iccid), "9810");
  t.is(wire.decodeKeyRequest(request({ ICCID: null })).iccid, undefined);
});

test("each field of a request is held to the length of annex A.2", (t) => {
  for (const [name, most] of Object.entries({
    TERMINALID: 10,
    ICCID: 10,
    TERMINALAPPLIID: 32,
    UICCAPPLIID: 16,
    RANDX: 16,
  })) {
    t.notThrows(() => wire.decodeKeyRequest(request({ [name]: "ab".repeat(most) })));
    for (const value of ["ab".repeat(most + 1), "", "abc", "zz"])
      t.throws(() => wire.decodeKeyRequest(request({ [name]: value })), {
        code: "bad-xml",
        message: new RegExp(name),
      });
  }
});

test("a request with a field twice, or in another namespace, is refused", (t) => {
  const changed = (from, to) => () => wire.decodeKeyRequest(Buffer.from(String(request()).replace(from, to)));
  t.throws(changed("<RANDX>", "<TERMINALID>01</TERMINALID><RANDX>"), { message: /more than one TERMINALID/ });
  t.throws(changed("Keyest:UICC", "Keyest:Device"), { message: /namespace/ });
});

const octets = (least, most = least) => fc.uint8Array({ minLength: least, maxLength: most });
const word = fc.string({ minLength: 1 }).filter((text) => text === text.trim());

test("property: requests, responses and key files come back as they were written", async (t) => {
  const plain = { noNullPrototype: true };
  const formats = [
    [
      fc.record(
        {
          btid: word,
          terminalId: octets(1, 10),
          terminalAppId: octets(1, 32),
          uiccAppId: octets(1, 16),
          randx: octets(1, 16),
          iccid: fc.option(octets(1, 10), { nil: undefined }),
        },
        plain,
      ),
      (value) => wire.decodeKeyRequest(wire.encodeKeyRequest(value)),
    ],
    [
      fc.record(
        {
          btid: word,
          ksLocal: octets(32),
          counterLimit: octets(16),
          lifetime: fc.oneof(
            fc.nat().map((seconds) => ({ seconds })),
            fc.nat().map((until) => ({ until })),
          ),
        },
        plain,
      ),
      (value) => wire.decodeKeyResponse(wire.encodeKeyResponse(value)),
    ],
    [
      fc.record({ identity: word, key: octets(16, 64) }, plain),
      (value) => decodePskFile(encodePskFile(value), "it"),
    ],
  ];
  for (const [values, roundTrip] of formats)
    await holds(
      t,
      fc.property(values, (value) => assert.deepStrictEqual(roundTrip(value), value)),
    );
});

test("property: any change to a document gives a value or a typed error", async (t) => {
  const samples = [
    [request(), wire.decodeKeyRequest],
    [response("60"), wire.decodeKeyResponse],
    [Buffer.from(`terminal:${KEY}`), (body) => decodePskFile(String(body), "it")],
  ];
  const edits = fc.property(
    fc.constantFrom(...samples),
    fc.nat(),
    fc.nat(400),
    octets(0, 8),
    ([sample, decode], at, cut, put) => {
      const start = at % sample.length;
      try {
        decode(Buffer.concat([sample.subarray(0, start), put, sample.subarray(start + cut)]));
      } catch (error) {
        if (!(error instanceof SimstrapError)) throw error;
      }
    },
  );
  await holds(t, edits, 1000);
});

test("a pre-shared key file with a short key is refused, and never quoted", (t) => {
  t.throws(() => decodePskFile("me:0011", "a.psk"), {
    message: "a.psk has a key of 2 bytes, and needs 16 to 64",
  });
  t.throws(() => decodePskFile(KEY, "a.psk"), { message: "a.psk is not a pre-shared key file" });
});
