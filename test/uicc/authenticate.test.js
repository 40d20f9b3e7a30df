import test from "ava";
import { algorithmFor, makeVector, openAuts } from "#test/index/crypto.js";
import { insideOf, linkTo } from "#test/index/readers.js";
import {
  ADM,
  CHAIN,
  SELECT,
  SUBSCRIBER,
  akaCommand,
  ascii,
  bootstrapCommand,
  bootstrappedCard,
  challenge,
  derive,
  kdf,
  localKeyWith,
  lv,
  nafCommand,
  newCard,
  writeBtid,
} from "#test/support/card.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const xor = (a, b) => hex(bytes(a).map((value, i) => value ^ bytes(b)[i]));
const BOOTSTRAP = bootstrapCommand(CHAIN.rand, CHAIN.autnStarSha1);

function answerToSet(set, credentials, application) {
  const card = newCard({ application, subscriber: { credentials, sqn: parseInt(set.sqn, 16) - 1 } });
  card.restart();
  card.send(SELECT[application]);
  return card.send(akaCommand(set.rand, xor(set.sqn, set.f5) + set.amf + set.f1));
}

test("the IMS context answers the Milenage and TUAK test sets", (t) => {
  const expected = (set) => `db${lv(set.f2)}${lv(set.f3)}${lv(set.f4)}9000`;
  for (const set of vectors("milenage").sets) {
    t.is(
      answerToSet(set, { algorithm: "milenage", k: bytes(set.k), op: bytes(set.op) }, "isim"),
      expected(set),
    );
  }
  for (const set of vectors("tuak").sets) {
    const sizes = Object.fromEntries(
      ["res", "mac", "ck", "ik"].map((name) => [`${name}Length`, set[`${name}Bits`] / 8]),
    );
    const credentials = {
      algorithm: "tuak",
      k: bytes(set.k),
      opc: bytes(set.topc),
      keccakIterations: set.keccakIterations,
      ...sizes,
    };
    t.is(answerToSet(set, credentials, "isim"), expected(set));
  }
});

test("an XOR card gives the Ks_NAF that Android's IMS stack expects", (t) => {
  const { rand, impi, nafId, ksNaf } = vectors("gba").ksNaf[0];
  const k = "000102030405060708090a0b0c0d0e0f";
  const xdout = xor(k, rand);
  const card = newCard({
    application: "isim",
    subscriber: { credentials: { algorithm: "xor", k: bytes(k) } },
  });
  const autn = `${xor("000000000020", xdout.slice(6))}8000${xor("0000000000208000", xdout)}`;
  const [, ck, ik] = /^db10.{32}10(.{32})10(.{32})9000$/.exec(card.send(akaCommand(rand, autn)));
  t.is(kdf(ck + ik, ascii("gba-me"), rand, ascii(impi), nafId), ksNaf);
});

test("the GSM context answers the sets of TS 55.205", (t) => {
  for (const { ki, opc, rand, sres1, kc } of vectors("gsm-milenage").sets) {
    const card = newCard({
      subscriber: { credentials: { algorithm: "milenage", k: bytes(ki), opc: bytes(opc) } },
    });
    t.is(card.send(`008800801110${rand}`), `04${sres1}08${kc}9000`);
  }
});

test("the USIM adds Kc in the 3G context, unless the card file switches GSM off", (t) => {
  const keys = `db08${CHAIN.res}10${CHAIN.ks.slice(0, 32)}10${CHAIN.ks.slice(32)}`;
  t.is(newCard().send(akaCommand(CHAIN.rand, CHAIN.autn)), `${keys}08eae4be823af9a08b9000`);
  const { send } = newCard({ gsmContext: false });
  t.deepEqual([ADM, "00d6840302ffff"].map(send), ["9000", "9000"]);
  t.is(send(akaCommand(CHAIN.rand, CHAIN.autn)), `${keys}9000`);
  t.is(send(`008800801110${CHAIN.rand}`), "9864");
});

test("AUTHENTICATE is refused outside an application, and in a context that the card lacks", (t) => {
  const { aka } = challenge(32);
  t.is(newCard({ application: null }).send(aka), "6985");
  t.is(newCard({ application: "isim" }).send(`008800801110${CHAIN.rand}`), "9864");
  t.is(newCard({ subscriber: { gba: "me" } }).send(BOOTSTRAP), "9864");
  t.is(newCard({ habits: ["gba-off"] }).send(BOOTSTRAP), "6985");
  t.deepEqual(
    ["0088008201aa", "0088008601aa", akaCommand(CHAIN.rand, "00"), "008800810110"].map(newCard().send),
    ["9864", "6a86", "6700", "6700"],
  );
});

/** "accepted", or the SQN_MS in the card's AUTS. */
function offer(card, sqn) {
  const response = card.send(challenge(sqn).aka);
  if (response.startsWith("db")) return "accepted";
  const rand = bytes(sqn.toString(16).padStart(32, "0"));
  return openAuts(algorithmFor(SUBSCRIBER.credentials)(rand), bytes(response.slice(4, -4)));
}

test("an SQN is accepted once, out of order if its IND has seen none higher, and within delta", (t) => {
  const card = newCard();
  const sqn = (seq, ind) => seq * 32 + ind;
  const offers = [
    sqn(0, 1),
    sqn(9, 3),
    sqn(9, 3),
    sqn(5, 4),
    sqn(5, 3),
    sqn(10 + 2 ** 28, 0),
    sqn(9 + 2 ** 28, 0),
  ];
  t.deepEqual(
    offers.map((each) => offer(card, each)),
    [0, "accepted", 291, "accepted", 291, 291, "accepted"],
  );
  card.restart();
  card.send(SELECT.isim);
  t.is(offer(card, sqn(5, 4)), sqn(9 + 2 ** 28, 0));
});

test("a card made with an SQN above 2^32 accepts nothing up to it", (t) => {
  const sqn = 0xf1e8a523a36d;
  const card = newCard({ subscriber: { sqn } });
  t.deepEqual(
    [sqn, sqn - 1, sqn - 31, sqn + 1].map((each) => offer(card, each)),
    [sqn, sqn, sqn, "accepted"],
  );
});

test("the card's AUTS is that of libosmocore's test", (t) => {
  const { k, opc, rand, auts, sqnMs } = vectors("auts").sets.find((set) => set.sqnMs);
  const credentials = { algorithm: "milenage", k: bytes(k), opc: bytes(opc) };
  const { autn } = makeVector(algorithmFor(credentials), bytes(rand), 0, bytes("0000"));
  const card = newCard({ subscriber: { credentials, sqn: parseInt(sqnMs, 16) } });
  t.is(card.send(akaCommand(rand, hex(autn))), `dc0e${auts}9000`);
});

test("a wrong MAC is reported before a stale SQN, and changes nothing", (t) => {
  const card = newCard({ subscriber: { sqn: 4096 } });
  const before = card.uicc.serialize();
  t.is(card.send(akaCommand(CHAIN.rand, `${CHAIN.autn.slice(0, -1)}0`)), "9862");
  t.regex(card.send(BOOTSTRAP), /^dc0e/);
  t.is(card.uicc.serialize(), before);
});

test("GBA_U gives the known answers, on both applications and with both hashes", (t) => {
  for (const chain of vectors("gba").chains) {
    for (const [application, macHash, autn, other] of [
      ["usim", "sha1", chain.autnStarSha1, chain.autnStarSha256],
      ["isim", "sha256", chain.autnStarSha256, chain.autnStarSha1],
    ]) {
      const card = newCard({ application, subscriber: { macHash } });
      const derivation = nafCommand(chain.nafId, application === "usim" && chain.impi);
      t.is(card.send(derivation), "6985");
      for (const wrong of [
        bootstrapCommand(chain.rand, other),
        bootstrapCommand(chain.rand, chain.autn),
        akaCommand(chain.rand, autn),
      ]) {
        t.is(card.send(wrong), "9862");
      }
      t.is(card.send(bootstrapCommand(chain.rand, autn)), `db08${chain.resFlipped}9000`);
      t.is(writeBtid(card, chain.btid, application), "9000");
      t.is(card.send("00b0000011"), `10${chain.rand}9000`);
      t.is(card.send(derivation), `db20${chain.ksExtNaf}9000`);
      t.deepEqual(insideOf(linkTo(card.uicc)).nafKey(application, bytes(chain.nafId)), {
        btid: chain.btid,
        ksIntNaf: bytes(chain.ksIntNaf),
      });
      card.send(application === "usim" ? "00a4000c026fda" : "00a4000c026fd7");
      t.regex(card.send("00b2010400"), new RegExp(`^80${lv(chain.nafId)}81${lv(ascii(chain.btid))}f+9000$`));
    }
  }
});

function nafList(card, records) {
  card.send("00a4000c026fda");
  return records.map((record) => /^8001(..)/.exec(card.send(`00b20${record}0400`))?.[1]);
}

test("EF_GBANL has one record for each NAF, and replaces the least recently used", (t) => {
  const card = newCard({ nafSlots: 3 });
  card.send(BOOTSTRAP);
  for (const nafId of ["0a", "0b", "0a", "0c"]) card.send(nafCommand(nafId, CHAIN.impi));
  card.restart();
  card.send(SELECT.usim);
  t.deepEqual(nafList(card, [1, 2, 3]), ["0a", "0b", "0c"]);
  card.send(nafCommand("0d", CHAIN.impi));
  t.deepEqual(nafList(card, [1, 2, 3]), ["0a", "0d", "0c"]);
  t.deepEqual([ADM, `00dc0304ff${"ff".repeat(255)}`].map(card.send), ["9000", "9000"]);
  card.send(nafCommand("0e", CHAIN.impi));
  t.deepEqual(nafList(card, [1, 2, 3]), ["0a", "0d", "0e"]);
});

test("deriving a Ks_local counts as a use of its Ks_int_NAF", (t) => {
  const card = bootstrappedCard({ nafSlots: 2 });
  card.send(nafCommand("0a", CHAIN.impi));
  derive(card, CHAIN.localKey);
  card.send(nafCommand("0b", CHAIN.impi));
  t.deepEqual(nafList(card, [1, 2]), [undefined, "0b"]);
  t.is(derive(card, CHAIN.localKey), "9000");
});

test("long B-TIDs and NAF names fit, and an entry that cannot is refused and never cut", (t) => {
  const card = newCard();
  card.send(BOOTSTRAP);
  t.is(writeBtid(card, "b".repeat(120)), "9000");
  t.regex(card.send(nafCommand("61".repeat(127), CHAIN.impi)), /^db20/);
  t.is(card.send(nafCommand("61".repeat(140), CHAIN.impi)), "9866");
  t.is(writeBtid(newCard({ habits: ["small-gbabp"] }), CHAIN.btid), "6700");
});

test("Ks outlasts a reset but not its application, and NAF keys outlast both", (t) => {
  for (const termination of ["00a4044c07a0000000871002", "80f2020c"]) {
    const card = bootstrappedCard();
    card.restart();
    card.send(SELECT.isim);
    t.is(card.send(nafCommand(CHAIN.nafId)), "6985");
    card.send(SELECT.usim);
    t.regex(card.send(nafCommand(CHAIN.nafId, CHAIN.impi)), /^db20/);
    t.deepEqual([termination, SELECT.usim, nafCommand(CHAIN.nafId, CHAIN.impi)].map(card.send), [
      "9000",
      "9000",
      "6985",
    ]);
    t.is(derive(card, CHAIN.localKey), "9000");
  }
});

test("a new bootstrap clears the old B-TID from EF_GBABP, and leaves the NAF keys", (t) => {
  const card = bootstrappedCard();
  card.send(challenge(64).bootstrap);
  t.is(card.send("00b0001002"), "40ff9000");
  t.is(derive(card, CHAIN.localKey), "9000");
});

test("with the split schedule the ME gets Ks_ext, and the keys above it follow the two halves", (t) => {
  const { ks, rand, impi, localKey } = CHAIN;
  const both = kdf(ks, ascii("gba-split"), rand, ascii(impi));
  const [ksExt, ksInt] = [both.slice(0, 32), both.slice(32)];
  for (const application of ["usim", "isim"]) {
    const card = newCard({ application, subscriber: { keySchedule: "split" } });
    t.is(card.send(BOOTSTRAP), `db08${CHAIN.resFlipped}10${ksExt}9000`);
    writeBtid(card, CHAIN.btid, application);
    const h2 = (key, label) => kdf(key, ascii(label), rand, ascii(impi), localKey.nafId);
    t.is(
      card.send(nafCommand(localKey.nafId, application === "usim" && impi)),
      `db20${h2(ksExt, "gba-me")}9000`,
    );
    t.is(derive(card, localKeyWith({ ksIntNaf: h2(ksInt, "gba-u") })), "9000");
    t.false(card.log.join().includes(ksInt));
  }
});
