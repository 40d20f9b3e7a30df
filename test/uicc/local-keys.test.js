import test from "ava";
import * as crypto from "#dist/crypto/local-key.js";
import {
  ADM,
  CHAIN,
  ascii,
  bootstrapCommand,
  bootstrappedCard,
  check,
  checkData,
  derive,
  deriveData,
  inBytes,
  localKeyExchange,
  localKeyWith,
  lv,
  nafCommand,
  newCard,
  tlv,
  writeBtid,
} from "#test/support/card.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const KEY = CHAIN.localKey;

test("Ks_local and both MACs have the known values, in the functions and on both applications", (t) => {
  for (const chain of vectors("gba").chains) {
    const key = inBytes(chain.localKey);
    t.deepEqual(crypto.ksLocal(key.ksIntNaf, chain.btid, key), key.ksLocal);
    t.deepEqual(crypto.localKeyRequestMac(key.ksLocal, key), key.requestMac);
    for (const application of ["usim", "isim"]) {
      const response = localKeyExchange(bootstrappedCard({ chain, application }), deriveData(chain.localKey));
      t.is(response, `73158001db8210${chain.localKey.responseMac}9000`);
    }
  }
});

test("the worked example is reproduced byte for byte", (t) => {
  const card = newCard({ subscriber: { sqn: 0xff9bb4d0b5e7 } });
  t.is(
    card.send(bootstrapCommand(CHAIN.rand, "55F328B43577B9B98C7F3F0D723FB244")),
    "db08a54211d5e3ba50be9000",
  );
  writeBtid(card, "I1U8vpY3qJ0hiuZNrke/NQ==@bsf.example");
  t.is(
    card.send(nafCommand(`${ascii("kc.example")}0100000002`, CHAIN.impi)),
    "db204094a46a7fa92e916e1858566cedc06f8b8c8fb7102763ad1f7ba3bef4914d469000",
  );
  const command = `008980866C 736A 800101 811000000001000000020000000000000003 82107DF0B11F231A45A6DFDD9D0B9B8281C3
    A041 830F6B632E6578616D706C650100000002 84084A09512430325701 8508706C6174666F726D
    8608706C6174666F726D 8710000102030405060708090A0B0C0D0E0F`;
  t.is(card.raw(command), "62f3");
  t.is(card.raw("0089A08617"), "73158001db821030a394a756e2247f985ecf035402369f9000");
});

test("only a Terminal_appli_ID of more than 32 bytes is hashed, and other long inputs are refused", (t) => {
  t.is(crypto.terminalAppIdOf(new Uint8Array(32)).join(), new Uint8Array(32).join());
  // The two-block message of FIPS 180-2 B.2.
  const long = Buffer.from("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq");
  t.is(hex(crypto.terminalAppIdOf(long)), "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1");
  t.throws(() => crypto.checkLocalKeyFields({ uiccAppId: new Uint8Array(17) }), {
    message: /UICC_appli_ID has 17/,
  });
});

test("the Counter Limit is big-endian, and exact to 64 bits", (t) => {
  t.is(hex(crypto.encodeCounterLimit({ masterSas: 1, connectionSas: 2, transactions: 3 })), KEY.counterLimit);
  const most = { masterSas: 0xffff, connectionSas: 0xffffffff, transactions: 2n ** 64n - 1n };
  t.deepEqual(crypto.decodeCounterLimit(bytes("ff".repeat(16))), most);
  t.is(hex(crypto.encodeCounterLimit(most)), `0000${"ff".repeat(14)}`);
  t.throws(() => crypto.encodeCounterLimit({ ...most, masterSas: 65536 }), { code: "bad-counter-limit" });
});

test("a request with any one byte of a field changed is refused, and changes nothing", (t) => {
  const card = bootstrappedCard();
  const before = card.uicc.serialize();
  for (const field of [
    "nafId",
    "terminalId",
    "terminalAppId",
    "uiccAppId",
    "randx",
    "counterLimit",
    "requestMac",
  ]) {
    for (let i = 0; i < KEY[field].length / 2; i++) {
      const changed = hex(bytes(KEY[field]).map((value, at) => (at === i ? value ^ 1 : value)));
      t.is(derive(card, { ...KEY, [field]: changed }), field === "nafId" ? "6a88" : "9862", field);
    }
  }
  t.is(derive(card, localKeyWith({ iccid: "00".repeat(10) })), "9862");
  t.is(derive(card, localKeyWith({ btid: "another@bsf.example" })), "9862");
  for (const requestMac of ["", KEY.requestMac.slice(0, 2), `${KEY.requestMac}00`])
    t.is(derive(card, { ...KEY, requestMac }), "6700");
  t.is(derive(card, localKeyWith({ uiccAppId: "00".repeat(17) })), "6700");
  t.is(card.uicc.serialize(), before);
});

test("a check finds a key by its identifier, or any key with none", (t) => {
  const card = bootstrappedCard();
  t.deepEqual([check(card, KEY), check(card)], ["6a88", "6a88"]);
  derive(card, KEY);
  t.is(localKeyExchange(card, checkData(KEY)), "73038001db9000");
  t.deepEqual([check(card), check(card, { ...KEY, randx: "00" })], ["9000", "6a88"]);
});

test("the policy allows only its terminals and application pairs", (t) => {
  const { terminalId, terminalAppId, uiccAppId } = inBytes(KEY);
  const [terminalIds, applications] = [[terminalId], [{ terminalAppId, uiccAppId }]];
  const requests = [KEY, localKeyWith({ terminalId: "01" }), localKeyWith({ uiccAppId: "01" })];
  const answers = (localKeyPolicy) => {
    const card = bootstrappedCard({ localKeyPolicy });
    card.restart();
    card.send("00a4040c07a0000000871002");
    return requests.map((key) => derive(card, key));
  };
  t.deepEqual(answers({ terminalIds }), ["9000", "6985", "9000"]);
  t.deepEqual(answers({ applications }), ["9000", "9000", "6985"]);
  t.deepEqual(answers({ terminalIds, applications }), ["9000", "6985", "6985"]);
  t.deepEqual(answers({ terminalIds: [] }), ["6985", "6985", "6985"]);
});

test("local keys need their service, and a Ks_int_NAF with a B-TID", (t) => {
  const card = bootstrappedCard();
  t.deepEqual([ADM, "00d684090100"].map(card.send), ["9000", "9000"]);
  t.is(derive(card, KEY), "9864");
  t.is(derive(newCard(), KEY), "6a88");
  t.is(derive(bootstrappedCard({ habits: ["small-gbabp"] }), KEY), "6a88");
});

test("a card speaks one dialect, and answers the other with 9864", (t) => {
  const vendor = bootstrappedCard({ habits: ["vendor-local-keys"] });
  t.is(derive(vendor, KEY), "9864");
  t.is(localKeyExchange(vendor, deriveData(KEY, "01")), `7313db8210${KEY.responseMac}9000`);
  t.is(localKeyExchange(vendor, "730102"), "7301db9000");
  t.is(localKeyExchange(bootstrappedCard(), deriveData(KEY, "01")), "9864");
});

test("data and response may each go in several blocks, and a block may be sent again", (t) => {
  const { raw } = bootstrappedCard();
  const data = deriveData(KEY);
  const steps = [
    ["0089008601aa", "6985"],
    ["0089a08617", "6985"],
    [`00898086${lv(data.slice(0, 2))}`, "63f1"],
    [`00890086${lv("6a00")}`, "63f1"],
    [`00894086${lv(data.slice(2, 40))}`, "63f1"],
    [`00890086${lv(data.slice(40))}`, "62f3"],
    ["0089a08600", "6c17"],
    ["0089a08607", "73158001db821062f1"],
    ["0089608607", "73158001db821062f1"],
    ["0089208610", `${KEY.responseMac}9000`],
    ["0089208601", "6985"],
    [`00898086${lv(`${data}00`)}`, "6700"],
    ["008980860473821001", "6700"],
    [`00898086${lv(tlv("53", "00"))}`, "6700"],
    ["0089108600", "6a86"],
  ];
  for (const [command, response] of steps) t.is(raw(command), response, command);
});
