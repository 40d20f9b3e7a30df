import assert from "node:assert/strict";
import test from "ava";
import { RefusedError } from "#test/index/core.js";
import {
  AVPS,
  MessageReader,
  avp,
  checkUnderstood,
  decodeAvps,
  describeMessage,
  encodeAvps,
  encodeMessage,
  need,
} from "#test/index/wire/diameter.js";
import { decodeGuss, decodeUssList, encodeGuss, encodeUssList } from "#test/index/wire/xml.js";
import { fc, holds } from "#test/support/property.js";
import { hex } from "#test/support/vectors.js";

const plain = { noNullPrototype: true };
const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const header = fc.oneof(
  fc.constantFrom(...Object.values(AVPS)).map(({ code, vendor, flags }) => ({ code, vendor, flags })),
  fc.record({ code: uint32, vendor: uint32, flags: fc.constantFrom(0x80, 0xc0) }),
);
const anyAvp = fc
  .tuple(header, fc.uint8Array())
  .map(([fields, data]) => ({ ...fields, data: Buffer.from(data) }));
const anyMessage = fc.record(
  {
    flags: fc.nat(255),
    command: fc.nat(2 ** 24 - 1),
    application: uint32,
    hopByHop: uint32,
    endToEnd: uint32,
    avps: fc.array(anyAvp),
  },
  plain,
);

/** True if `action` returns, or throws one of our errors. */
function typed(action) {
  try {
    action();
    return true;
  } catch (error) {
    return error instanceof RefusedError;
  }
}

test("Time counts from 1900, and wraps in 2036 as RFC 4330 says", (t) => {
  for (const [time, data] of [
    ["1970-01-01T00:00:00Z", "83aa7e80"],
    ["2036-02-07T06:28:15Z", "ffffffff"],
    ["2036-02-07T06:28:16Z", "00000000"],
  ]) {
    const bytes = encodeAvps([avp("Key-ExpiryTime", Date.parse(time))]);
    t.is(hex(bytes), `00000194c0000010000028af${data}`);
    t.is(need(decodeAvps(bytes), "Key-ExpiryTime"), Date.parse(time));
  }
});

test("property: Diameter messages survive a stream that is cut anywhere", async (t) => {
  const property = fc.property(fc.array(anyMessage), fc.integer({ min: 1, max: 99 }), (messages, size) => {
    const [stream, reader, received] = [Buffer.concat(messages.map(encodeMessage)), new MessageReader(), []];
    for (let at = 0; at < stream.length; at += size)
      received.push(...reader.push(stream.subarray(at, at + size)));
    assert.deepEqual(
      received,
      messages.map((message) => ({ message })),
    );
  });
  await holds(t, property);
});

test("property: any bytes give Diameter messages or typed faults, and can be traced", async (t) => {
  const damaged = fc.tuple(anyMessage, fc.nat(), fc.nat(255)).map(([message, at, byte]) => {
    const bytes = encodeMessage(message);
    bytes[at % bytes.length] = byte;
    return bytes;
  });
  const sound = ({ message }) =>
    describeMessage(message).name !== "" && typed(() => checkUnderstood(message.avps));
  await holds(
    t,
    fc.property(fc.oneof(damaged, fc.uint8Array({ size: "medium" })), (bytes) =>
      new MessageReader().push(bytes).every(sound),
    ),
    1000,
  );
});

test("a GUSS is read with or without a namespace, and with its optional parts missing", (t) => {
  const list = `<ussList>\n <uss id="1" type="1" nafGroup="A"><uids><uid> tel:+1555 </uid></uids><flags/>
    <Extension><keyChoice>ME-UICC-based-keys</keyChoice></Extension></uss></ussList>`;
  const uss = { id: 1, type: 1, nafGroup: "A", uids: ["tel:+1555"], flags: [], keyChoice: "either" };
  const full = `<guss xmlns="guss-schema-of-3gpp-gaa" id="a@b"><bsfInfo><uiccType>GBA_U</uiccType><lifeTime>86400</lifeTime></bsfInfo>
    ${list}<Extension><timestamp>2001-09-09T03:46:40+02:00</timestamp></Extension></guss>`;
  t.like(decodeGuss(full, "x@y"), {
    impi: "a@b",
    uiccType: "GBA_U",
    lifetimeSeconds: 86400,
    timestamp: 1e12,
    ussList: [uss],
  });
  t.like(decodeGuss("<guss/>", "x@y"), { impi: "x@y", uiccType: "GBA", lifetimeSeconds: undefined });
  t.deepEqual([decodeUssList(list), decodeUssList(full)], [[uss], [uss]]);
  t.throws(() => decodeUssList(list.replace("ME-UICC", "New")), {
    code: "bad-xml",
    message: /keyChoice "New-based-keys"/,
  });
  t.throws(() => decodeUssList(list.replace('id="1"', 'id="one"')), { message: /service identifier "one"/ });
});

const word = fc.string({ minLength: 1 }).map((text) => `<${text}é`);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const anyUss = fc.record(
  {
    id: uint32,
    type: uint32,
    nafGroup: maybe(word),
    uids: fc.array(word),
    flags: fc.array(uint32),
    keyChoice: maybe(fc.constantFrom("me", "uicc", "either")),
  },
  plain,
);
const anyGuss = fc.record(
  {
    impi: word,
    uiccType: fc.constantFrom("GBA", "GBA_U"),
    lifetimeSeconds: maybe(fc.nat()),
    timestamp: maybe(fc.nat()),
    keySchedule: maybe(fc.constant("split")),
    ussList: fc.array(anyUss),
  },
  plain,
);

test("property: a GUSS and a USS list survive their XML", async (t) => {
  const property = fc.property(anyGuss, (guss) => {
    assert.deepEqual(decodeGuss(encodeGuss(guss), ""), guss);
    assert.deepEqual(decodeUssList(encodeUssList(guss.ussList)), guss.ussList);
  });
  await holds(t, property);
});

test("property: any text gives a GUSS or a typed error", async (t) => {
  const damaged = fc
    .tuple(anyGuss.map(encodeGuss), fc.nat(), fc.string())
    .map(([xml, at, text]) => xml.slice(0, at % xml.length) + text + xml.slice((at % xml.length) + 1));
  await holds(
    t,
    fc.property(
      fc.oneof(damaged, fc.string()),
      (xml) => typed(() => decodeGuss(xml, "")) && typed(() => decodeUssList(xml)),
    ),
  );
});
