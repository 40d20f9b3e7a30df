import { X509Certificate, createHash, createPrivateKey, createPublicKey, verify } from "node:crypto";
import test from "ava";
import { Uicc } from "#test/index/uicc.js";
import { decodePkiPath } from "#test/index/wire/pki.js";
import { ADM, SELECT, SUBSCRIBER, ascii, byte, expect, lv, newCard, pinBlock } from "#test/support/card.js";
import { fc, holds } from "#test/support/property.js";
import { bytes } from "#test/support/vectors.js";
import * as wim from "#test/support/wim.js";

const { SELECT_WIM, VERIFY, generate, prove, setKey, signCommand, valueOf } = wim;
const maker = await wim.cardMaker();
const codeKey = bytes(wim.CODE_KEY);
const MESSAGE = Buffer.from("a message");
const HASH = createHash("sha256").update(MESSAGE).digest("hex");
/** RFC 8017 9.2, note 1 */
const DIGEST_INFO = `3031300d060960864801650304020105000420${HASH}`;

const newKey = (card, key) =>
  createPublicKey({ key: valueOf(card.send(generate(key))), format: "der", type: "spki" });
const signature = (card, input) => Buffer.from(card.send(signCommand(input)).slice(0, -4), "hex");

test("a card without a WIM has none of its commands, and no trace of it in its file", (t) => {
  const card = newCard();
  expect(t, card.send, [
    [SELECT_WIM, "6a82"],
    ["00a4080c025015", "6a82"],
    [generate("02"), "6d00"],
    [setKey("02"), "6d00"],
    ["80a40000026f07", "6e00"],
  ]);
  t.notRegex(card.uicc.serialize(), /wim/);
});

test("the WIM is listed in EF_DIR, and takes class 8X only once it is selected", (t) => {
  expect(t, wim.wimCard().send, [
    ["00b203f42b", /^61134f0ca000000063504b43532d3135500357494dff/],
    ["80a40000025031", "6e00"],
    [SELECT_WIM, /9000$/],
    ["80a40000025031", "800200209000"],
    ["80b0000020", "a806300404024401a006300404024402a106300404024403a4063004040244049000"],
    ["80a40000025032", /^8002/],
    ["80b000002a", new RegExp(`^30..020100040a.{20}0c08${ascii("simstrap")}8007${ascii("WIM 1.0")}`)],
    ["80a40400025032", "6b00"],
    ["8084000008", /^.{16}9000$/],
    [SELECT.usim, "9000"],
    ["80b0000001", "6e00"],
    ["00a4080c0450155031", "9000"],
    ["80b0000001", "a89000"],
  ]);
});

test("its PINs are its own, and VERIFY without data tells their state as 11.3.4.1 says", (t) => {
  const wrong = `8020008208${pinBlock("1234")}`;
  expect(t, wim.wimCard().send, [
    [VERIFY.general.replace("80", "00"), "6a88"],
    [SELECT_WIM, /9000$/],
    [generate("02"), "6982"],
    ["80a40000024d01", /9000$/],
    ["80d600000100", "6982"],
    ["80200082", "63c3"],
    [VERIFY.general, "9000"],
    ["80200082", "9000"],
    ["80d600000100", "9000"],
    ["80a40000024402", /9000$/],
    ["80d600000100", "6982"],
    ...["63c2", "63c1", "63c0"].map((sw) => [wrong, sw]),
    ["80200082", "6983"],
    [`802c008210${pinBlock("11112222")}${pinBlock("4321")}`, "9000"],
    [`8020008208${pinBlock("4321")}`, "9000"],
  ]);
});

test("RSA-2048 and P-256 keys outlast a restart, and Node verifies what they sign", (t) => {
  const card = wim.openWim();
  const [rsa, ec] = [newKey(card, "01"), newKey(card, "02")];
  t.is(rsa.asymmetricKeyDetails.modulusLength, 2048);
  card.restart();
  expect(t, card.send, [
    [SELECT_WIM, /9000$/],
    [setKey("01"), "6982"],
    [VERIFY.general, "9000"],
    [signCommand(HASH), "6600"],
    [setKey("03"), "6a88"],
    ["802241b60781024b028401 01", "6a82"],
    ["802241b603900100", "6a80"],
    ["8022f309", "6600"],
    [setKey("01"), "9000"],
    [signCommand("00".repeat(246)), "6700"],
  ]);
  t.true(verify("sha256", MESSAGE, rsa, signature(card, DIGEST_INFO)));
  expect(t, card.send, [
    ["8022f302", "9000"],
    [setKey("01"), "6600"],
    [setKey("02"), "9000"],
  ]);
  t.true(verify("sha256", MESSAGE, { key: ec, dsaEncoding: "ieee-p1363" }, signature(card, HASH)));
});

test("a key for non-repudiation needs its own PIN for each signature", (t) => {
  expect(t, wim.openWim().send, [
    [generate("04"), /^c1.*9000$/],
    [setKey("04"), "6982"],
    [VERIFY.signing, "9000"],
    [setKey("04"), "9000"],
    [signCommand(HASH), /^.{128}9000$/],
    [signCommand(HASH), "6982"],
  ]);
});

test("a proof leads from the maker, through the management key, to the new key", (t) => {
  const card = wim.openWim({ maker });
  t.is(card.send(prove("02")), "6a88");
  const key = newKey(card, "02");
  const [device, management] = decodePkiPath(valueOf(card.send(prove("02"))));
  t.true(device.publicKey.equals(key) && !device.ca);
  t.true(device.checkIssued(management) && device.verify(management.publicKey));
  t.true(management.verify(new X509Certificate(maker.certificate).publicKey));
  t.is(wim.openWim().send(prove("02")), "6a81");
});

test("a code works once, for its card, its operation and its key", (t) => {
  const card = wim.openWim({ maker, codeKey });
  const ask = (command) => valueOf(card.send(command)).toString();
  const codeOf = (command) => wim.codeFor(ask(command));
  t.regex(ask(generate("02")), /^error:AuthReq:89[\dF]{18}:4602[\dA-F]{32}$/);

  const code = codeOf(generate("02"));
  t.regex(card.send(generate("02", code)), /^c1.*9000$/);
  t.is(card.send(generate("02", code)), "6985");
  ask(generate("02"));
  t.is(card.send(generate("02", code)), "9862");

  t.is(card.send(generate("02", codeOf(prove("02")))), "6985");
  t.is(card.send(generate("04", codeOf(generate("02")))), "6985");
  const otherCards = wim.codeFor(ask(prove("02")).replace(":89", ":88"));
  t.is(card.send(prove("02", otherCards)), "9862");

  const afterAGuess = codeOf(prove("02"));
  t.is(card.send(prove("02", "00")), "9862");
  t.is(card.send(prove("02", afterAGuess)), "6985");
  t.regex(card.send(prove("02", codeOf(prove("02")))), /^c2.*9000$/);
});

test("a damaged key in the card file is named, and not quoted", (t) => {
  const card = wim.openWim();
  newKey(card, "02");
  const document = JSON.parse(card.uicc.serialize());
  document.wim.privateKeys = { 1: document.wim.privateKeys[2] };
  t.throws(() => Uicc.parse(JSON.stringify(document)), {
    code: "bad-card-file",
    message: /wim.privateKeys.1 is not an RSA-2048 private key in PKCS#8$/,
  });
});

test("property: a card file with a damaged WIM is refused by name, or gives a card that works", async (t) => {
  const card = wim.openWim({ maker });
  newKey(card, "02");
  const text = card.uicc.serialize();
  const start = text.indexOf('"wim": {\n    "serialNumber"');
  t.true(start > 0);
  const place = fc.integer({ min: start, max: text.length - 1 });
  await holds(
    t,
    fc.property(place, fc.stringMatching(/^[\da-f",x]{0,2}$/), (at, put) => {
      try {
        card.uicc = Uicc.parse(text.slice(0, at) + put + text.slice(at + 2));
      } catch (error) {
        return void t.is(error.code, "bad-card-file");
      }
      for (const command of [SELECT_WIM, VERIFY.general, prove("02"), setKey("02"), signCommand(HASH)])
        card.send(command);
      t.is(card.uicc.takeBug(), undefined);
    }),
    60,
  );
});

test("property: no command returns any part of a private key, even with every code verified", async (t) => {
  const made = wim.openWim({ maker }, SUBSCRIBER);
  for (const key of ["01", "02", "04"]) newKey(made, key);
  const text = made.uicc.serialize();
  const secretsOf = (uicc) => {
    const { privateKeys, management } = uicc.state.wim;
    return [...Object.values(privateKeys), management.privateKey].flatMap((der) => {
      const jwk = createPrivateKey({ key: der, format: "der", type: "pkcs8" }).export({ format: "jwk" });
      const numbers = ["d", "p", "q", "dp", "dq", "qi"].flatMap((name) => jwk[name] ?? []);
      return numbers.flatMap((number) => Buffer.from(number, "base64url").toString("hex").match(/.{16}/g));
    });
  };
  const hex = (most) => fc.uint8Array({ maxLength: most }).map((some) => Buffer.from(some).toString("hex"));
  const any = fc.nat(255).map(byte);
  const key = fc.nat(5).map(byte);
  const file = fc.tuple(fc.constantFrom("44", "4b", "4c", "4d"), key).map((parts) => parts.join(""));
  const command = fc.oneof(
    file.map((id) => [`80a4000002${id}`, "80b0000000", "80b0010000", "00b2010400"]),
    fc.tuple(key, hex(64)).map(([number, input]) => [VERIFY.signing, setKey(number), signCommand(input)]),
    key.map((number) => [prove(number)]),
    // An RSA key takes too long to make.
    fc.constantFrom("00", "02", "04", "05").map((number) => [generate(number)]),
    fc
      .tuple(
        fc.constantFrom("00", "80"),
        fc.oneof(any, fc.constantFrom("22", "2a", "48", "b0", "cb")),
        any,
        any,
        hex(20),
      )
      .map(([cla, ins, p1, p2, data]) => [cla + ins + p1 + p2 + lv(data)]),
  );
  await holds(
    t,
    fc.property(fc.array(command, { minLength: 5, maxLength: 20 }), (commands) => {
      made.uicc = Uicc.parse(text);
      const secrets = secretsOf(made.uicc);
      const responses = [ADM, SELECT_WIM, VERIFY.general, ...commands.flat()].map(made.send);
      const seen = responses.join(" ");
      t.false(responses.includes("6f00") && made.uicc.takeBug() !== undefined);
      t.false([...secrets, ...secretsOf(made.uicc)].some((part) => seen.includes(part)));
    }),
    40,
  );
});
