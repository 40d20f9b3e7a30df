import test from "ava";
import { escapeMarkup, fromHex, parseTime, printable } from "#test/index/core.js";
import * as identities from "#dist/gba/identities.js";
import { hex } from "#test/support/vectors.js";

test("the IMPI and the BSF address follow the examples of TS 23.003", (t) => {
  const impi = identities.impiFromImsi("234150999999999", 2);
  t.is(impi, "234150999999999@ims.mnc015.mcc234.3gppnetwork.org");
  t.is(identities.bsfFromImsi("234150999999999", 2), "bsf.mnc015.mcc234.pub.3gppnetwork.org");
  t.is(identities.bsfFromImpi(impi), "bsf.ims.mnc015.mcc234.pub.3gppnetwork.org");
  t.is(identities.bsfFromImpi("user@operator.com"), "bsf.operator.com");
});

test("the MNC's length decides the domain, and MNC 00 and a 14-digit IMSI are valid", (t) => {
  t.is(identities.homeDomain("310410123456789", 3), "ims.mnc410.mcc310.3gppnetwork.org");
  t.is(identities.homeDomain("310410123456789", 2), "ims.mnc041.mcc310.3gppnetwork.org");
  t.is(identities.homeDomain(identities.checkImsi("46000123456789")), "ims.mnc000.mcc460.3gppnetwork.org");
});

test("an ICCID and an IMEI are coded with swapped nibbles", (t) => {
  t.is(hex(identities.iccidBytes(identities.checkIccid("8988211000000430010F"))), "988812010000400310f0");
  t.is(hex(identities.imeiBytes("490154203237518")), "4a09512430325701");
  t.is(identities.withCheckDigit("49015420323751"), "490154203237518");
});

test("hex is read as people type it, and a refusal gives the count but not the value", (t) => {
  for (const text of ["0A0b", "0a 0b", "0a:0b", "0x0A0B", " 0x0a 0x0b "]) t.is(hex(fromHex(text)), "0a0b");
  t.throws(() => fromHex("ab".repeat(15), "K", [16]), { message: "K has 30 hex digits, and needs 32" });
  t.throws(() => fromHex("a0x1"), { code: "bad-hex" });
});

test("a dateTime may have a fraction or an offset", (t) => {
  t.is(parseTime("2013-04-22T13:10:25.559Z"), Date.UTC(2013, 3, 22, 13, 10, 25, 559));
  t.is(parseTime("2020-10-29T01:36:26+02:00"), Date.UTC(2020, 9, 28, 23, 36, 26));
  t.is(parseTime("3600"), undefined);
});

test("a peer's text cannot steer a terminal or open an element", (t) => {
  t.is(printable("a\u001b[2J\n\u202e"), "a\\x1b[2J\\x0a\\u202e");
  t.is(escapeMarkup('<a b="\u0000">&'), "&#60;a b=&#34;\\x00&#34;&#62;&#38;");
});

test("a key that is given as an identity is not quoted", (t) => {
  t.throws(() => identities.checkImsi("465b5ce8b199b49faa5f0a2ee238a6bc"), {
    message: '"[hidden: it looks like a key]" is not an IMSI',
  });
});
