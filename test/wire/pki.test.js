import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import test from "ava";
import { decodeTlvs, tlvHeader } from "#test/index/apdu.js";
import { InputError } from "#test/index/core.js";
import {
  armour,
  caNamed,
  decodeCaQuery,
  decodeCertificates,
  decodePkiPath,
  decodeRequest,
  encodeCaQuery,
  encodePkiPath,
  encodePointer,
  isChain,
  pointerUrl,
  unarmour,
} from "#test/index/wire/pki.js";
import { IMPI } from "#test/support/lab.js";
import { operatorCa, requestFor } from "#test/support/pki.js";
import { fc, holds } from "#test/support/property.js";

/** From `openssl req` 3.0. */
const PEM = readFileSync(new URL("../fixtures/openssl-request.pem", import.meta.url), "utf8");
const BASE64 = PEM.replace(/-----.*|\s/g, "");
const DER = Buffer.from(BASE64, "base64");
const root = await operatorCa("CN=Root");
const chain = [(await operatorCa("CN=Issuing", { parent: root })).certificate, root.certificate];

const read = (content) => decodeRequest(Buffer.from(content), "the file");
/** `valid` with a few bytes changed, or any bytes. */
const damaged = (valid) =>
  fc.oneof(
    fc.uint8Array(),
    fc
      .array(fc.tuple(fc.nat(valid.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 })
      .map((changes) => {
        const changed = Uint8Array.from(valid);
        for (const [at, byte] of changes) changed[at] = byte;
        return changed;
      }),
  );

test("a request made by OpenSSL is read", async (t) => {
  const request = read(PEM);
  t.like(request, {
    subject: [
      { type: "C", value: "FI" },
      { type: "CN", value: IMPI },
    ],
    altNames: [{ type: "url", value: `sip:${IMPI}` }],
    keyUsage: 3,
    purposes: ["1.3.6.1.5.5.7.3.2"],
    ca: false,
  });
  t.true(await request.verify());
});

test("a request is the same however it was saved", async (t) => {
  for (const content of [
    DER,
    BASE64,
    BASE64.replace(/.{76}/g, "$&\r\n"),
    PEM.replaceAll(" CERTIFICATE", " NEW CERTIFICATE"),
    PEM.replaceAll("\n", " "),
    Buffer.from(`\ufeff${PEM.replaceAll("\n", "\r\n")}`, "utf16le"),
    `Certificate Request:\n    Data: ...\n${PEM}`,
    (await requestFor()).key + PEM,
    `\`\`\`\n${BASE64}\n\`\`\`\n`,
  ]) {
    t.deepEqual(Buffer.from(read(content).der), DER);
  }
});

test("what is not one whole request is refused by name", (t) => {
  let nested = Buffer.alloc(0);
  for (let i = 0; i < 60; i++) nested = Buffer.from([0x30, nested.length, ...nested]);
  for (const [content, message] of [
    [PEM + PEM, /holds 2 requests/],
    [PEM.slice(0, 200), /cut short/],
    [DER.subarray(0, 200), /not PEM, base64 or whole DER/],
    [Buffer.concat([DER, DER]).toString("base64"), /one whole request/],
    [root.certificate.raw, /not a well-formed/],
    [nested, /not a well-formed/],
  ]) {
    t.throws(() => read(content), { code: "bad-certificate-request", message });
  }
});

test("a CA's name is read in each way that OpenSSL writes it", (t) => {
  for (const text of ["O=Example, CN=A CA", "O = Example, CN = A CA", "/O=Example/CN=A CA"])
    t.deepEqual(caNamed(text).issuer.toJSON(), [{ O: ["Example"] }, { CN: ["A CA"] }]);
  for (const text of ["A CA", "", "Colour=red"]) t.throws(() => caNamed(text), { code: "bad-identity" });
});

test("property: armour round-trips, and any bytes give a list of blocks", async (t) => {
  await holds(
    t,
    fc.property(fc.uint8Array({ maxLength: 200 }), (bytes) => {
      t.deepEqual(unarmour(Buffer.from(armour("X", bytes))), [{ label: "X", bytes }]);
      t.true(Array.isArray(unarmour(bytes)));
    }),
  );
});

test("property: a damaged request is refused, fails to verify, or still says the same", async (t) => {
  const meaning = ({ subject, altNames, keyUsage, purposes }) =>
    JSON.stringify([subject, altNames, keyUsage, purposes]);
  await holds(
    t,
    fc.asyncProperty(damaged(DER), async (bytes) => {
      try {
        const request = read(bytes);
        return !(await request.verify()) || meaning(request) === meaning(read(DER));
      } catch (error) {
        return error instanceof InputError;
      }
    }),
  );
});

test("property: a PkiPath round-trips, and a damaged one gives certificates or nothing", async (t) => {
  const path = encodePkiPath(chain);
  t.deepEqual(decodePkiPath(path).map(String), chain.map(String));
  const usable = (found) =>
    found === undefined || (found[0] instanceof X509Certificate && typeof isChain(found) === "boolean");
  await holds(
    t,
    fc.property(damaged(path), (bytes) => usable(decodePkiPath(bytes))),
  );
  await holds(
    t,
    fc.property(damaged(chain[0].raw), (bytes) => usable(decodeCertificates(bytes))),
  );
});

test("a pointer has the layout of WAP-217 7.3.5, and a name of 1 to 32 bytes that ends on a character", (t) => {
  const [caKeyHash, subjectKeyHash] = [Buffer.alloc(20, 0xca), Buffer.alloc(20, 0x5b)];
  const pointer = (displayName) =>
    Buffer.from(encodePointer({ displayName, caKeyHash, subjectKeyHash, url: "u" })).toString("hex");
  const rest = `fe${"ca".repeat(20)}fe${"5b".repeat(20)}0175`;
  t.is(pointer("a".repeat(40)), `0100006a20${"61".repeat(32)}${rest}`);
  t.is(pointer(`${"a".repeat(31)}é`), `0100006a1f${"61".repeat(31)}${rest}`);
  t.notRegex(pointer(""), /^0100006a00/);
});

test("property: a pointer round-trips, and no part of one is a pointer", async (t) => {
  const hash = fc.uint8Array({ minLength: 20, maxLength: 20 });
  const displayName = fc.string({ maxLength: 300, size: "max" });
  const pointers = fc.record({ displayName, caKeyHash: hash, subjectKeyHash: hash, url: fc.string() });
  await holds(
    t,
    fc.property(pointers, fc.nat(), fc.uint8Array(), (pointer, cut, any) => {
      const bytes = encodePointer(pointer);
      t.is(pointerUrl(bytes), pointer.url);
      t.is(pointerUrl(bytes.subarray(0, cut % bytes.length)), undefined);
      t.regex(typeof pointerUrl(Uint8Array.of(1, 0, ...any)), /string|undefined/);
    }),
  );
});

test("property: a CA query round-trips, and any other gives a query or a reason", async (t) => {
  const { issuer } = caNamed("O=Example, CN=>>>> CA");
  await holds(
    t,
    fc.property(
      fc.uint8Array({ maxLength: 32 }),
      damaged(new Uint8Array(issuer.toArrayBuffer())),
      fc.string(),
      (keyId, name, ki) => {
        const query = decodeCaQuery(new URLSearchParams(encodeCaQuery({ issuer, keyId })));
        t.deepEqual([String(query.issuer), query.keyId], [String(issuer), keyId]);
        const other = decodeCaQuery(
          new URLSearchParams({ in: Buffer.from(name).toString("base64"), ...(ki && { ki }) }),
        );
        t.is(typeof (other.issuer?.toString() ?? other), "string");
      },
    ),
  );
});

// Outside that part, the library reads a few other spellings of the same signature.
test("no change to the signed part of a request verifies", async (t) => {
  const [{ value }] = decodeTlvs(DER);
  const start = DER.length - value.length;
  const verifies = async (der) => read(der).verify();
  t.true(await verifies(DER));
  for (let at = start; at < start + tlvHeader(value).end; at++) {
    for (const bit of [0x01, 0x80]) {
      const changed = Buffer.from(DER);
      changed[at] ^= bit;
      t.false(await verifies(changed).catch(() => false), `byte ${at}`);
    }
  }
});
