import test from "ava";
import { milenage, openAuts } from "#test/index/crypto.js";
import { Uicc, linkTo, runAka } from "simstrap";
import { CHAIN, SUBSCRIBER } from "#test/support/card.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const [SET] = vectors("5g-aka").chains;
const credentials = { algorithm: "milenage", k: bytes(SET.k), opc: bytes(SET.opc) };
/** The AUTN of test set 1 of TS 35.208. */
const CHALLENGE = { rand: bytes(SET.rand), autn: bytes("55f328b43577b9b94a9ffac354dfafb3") };
const SQN = parseInt(SET.sqn, 16);

function card(options, subscriber) {
  const link = linkTo(new Uicc({ imsi: SET.supi, credentials, sqn: SQN - 64, ...subscriber }, options));
  const [sent, transmit] = [[], link.transmit];
  return Object.assign(link, { sent, transmit: (command) => (sent.push(hex(command)), transmit(command)) });
}

test("AKA gives the keys that another implementation does, with one SELECT and one AUTHENTICATE", async (t) => {
  for (const servingNetwork of [SET.servingNetwork, "001-01"]) {
    const link = card({ protocol: "t1" });
    const result = await runAka(link, {
      ...CHALLENGE,
      servingNetwork,
      supi: `imsi-${SET.supi}`,
      onWarning: t.fail,
    });
    for (const name of ["res", "ck", "ik", "resStar", "hresStar", "kAusf", "kSeaf", "kAmf", "kAsme"])
      t.is(hex(result[name]), SET[name], name);
    t.deepEqual(
      link.sent.map((command) => command.slice(2, 4)),
      ["a4", "88"],
    );
  }
});

test("an MNC of three digits changes K_ASME, and not the keys of 5G", async (t) => {
  const { plmn, kAsme, kSeaf } = await runAka(card(), { ...CHALLENGE, servingNetwork: "001-001" });
  t.deepEqual([plmn, hex(kSeaf)], ["001-001", SET.kSeaf]);
  t.not(hex(kAsme), SET.kAsme);
});

test("a challenge that comes again gets an AUTS with the card's SQN", async (t) => {
  const link = card();
  await runAka(link, CHALLENGE);
  const { auts, ...rest } = await runAka(link, { ...CHALLENGE, servingNetwork: "001-01" });
  t.deepEqual(rest, {});
  t.is(openAuts(milenage(credentials.k, credentials.opc)(CHALLENGE.rand), auts), SQN);
});

test("it works with a PIN, on the ISIM, and on a card that wants its whole AID", async (t) => {
  const options = { pin: "4321", habits: ["no-partial-aid"] };
  await t.throwsAsync(runAka(card(options), CHALLENGE), { code: "pin-required" });
  t.is(hex((await runAka(card(options), { ...CHALLENGE, pin: "4321", app: "isim" })).res), SET.res);
  await t.throwsAsync(runAka(card({ isim: false }), { ...CHALLENGE, app: "isim" }), {
    code: "no-application",
  });
});

test("a rejection names its cause", async (t) => {
  const hintFor = async (link, challenge) =>
    (await t.throwsAsync(runAka(link, challenge), { code: "wrong-mac" })).hint;
  const withOp = { ...credentials, opc: bytes(vectors("milenage").sets[0].op) };
  t.regex(
    await hintFor(card({}, { credentials: withOp }), CHALLENGE),
    /it verifies if this card's OPc is read as OP/,
  );
  const masked = { rand: bytes(CHAIN.rand), autn: bytes(CHAIN.autnStarSha1) };
  t.regex(await hintFor(linkTo(new Uicc(SUBSCRIBER)), masked), /taken as GBA_U. A BSF has masked its MAC/);
});

test("an AMF without the separation bit gets a warning, but only for a serving network", async (t) => {
  const [sqn, amf] = [bytes(SET.sqn), bytes("0000")];
  const mac = milenage(credentials.k, credentials.opc)(CHALLENGE.rand).macA(sqn, amf);
  const warnings = [];
  const options = {
    ...CHALLENGE,
    autn: bytes(`${SET.sqnXorAk}0000${hex(mac)}`),
    onWarning: (text) => warnings.push(text),
  };
  await runAka(card(), options);
  await runAka(card(), { ...options, servingNetwork: "001-01" });
  t.is(warnings.length, 1);
  t.regex(warnings[0], /separation bit/);
});

test("bad input is refused before the challenge is spent", async (t) => {
  const link = card();
  for (const [change, message] of [
    [{ rand: bytes("00") }, /RAND has 16 bytes, not 1/],
    [{ autn: bytes("00") }, /AUTN has 16 bytes/],
    [{ servingNetwork: "5G:mnc01.mcc001.3gppnetwork.org" }, /not a serving network name/],
    [{ supi: SET.supi }, /needs `servingNetwork`/],
    [{ servingNetwork: "001-01", supi: "me" }, /neither an IMSI nor a NAI/],
  ])
    await t.throwsAsync(runAka(link, { ...CHALLENGE, ...change }), { message });
  t.deepEqual(link.sent, []);
});
