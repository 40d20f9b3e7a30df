import test from "ava";
import { MobileEquipment } from "simstrap";
import { IMSI, K, OPC, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";
import { scriptedBsf } from "#test/support/scripted.js";
import { bytes, vectors } from "#test/support/vectors.js";
import { CHAIN } from "./support.js";

/** TS 35.208 set 1, whose K and OPc are those of the chain. */
const OP = "cdc202d5123e20f62b6d676ac72cb318";
const nonceOf = (rand, autn) => Buffer.from(rand + autn, "hex").toString("base64");
const milenage = (keys) => ({ credentials: { algorithm: "milenage", k: bytes(K), ...keys } });

async function rejection(t, card, nonce, options = {}) {
  const challenge = `Digest realm="bsf.example", nonce="${nonce}", algorithm=AKAv1-MD5, qop="auth-int"`;
  const { url } = await scriptedBsf(t, { challenge });
  const me = new MobileEquipment(card, { bsf: url, ...options });
  t.teardown(() => me.close());
  return t.throwsAsync(me.bootstrap());
}

const CASES = {
  "OP taken for OPc": [
    milenage({ opc: bytes(OP) }),
    "autnStarSha1",
    /^it verifies if this card's OPc is read as OP\. The HSS probably holds the value in its OP field\.$/,
  ],
  "OPc taken for OP": [
    milenage({ op: bytes(OPC) }),
    "autn",
    /^it verifies if this card's OP is read as OPc\. .* OPc field\.$/,
  ],
  "K and OPc in each other's place": [
    milenage({ k: bytes(OPC), opc: bytes(K) }),
    "autn",
    /if K and OPc change places\./,
  ],
  "no GBA_U": [{ gba: "me" }, "autnStarSha1", /if it is taken as GBA_U\. .*`gba: "u"`/],
  "--mode me": [{}, "autnStarSha1", /if it is taken as GBA_U\. .*`mode: "auto"`/, "me"],
  "--mode u": [{}, "autn", /if it is taken as GBA_ME\. /, "u"],
  "SHA-1": [{}, "autnStarSha256", /if MAC\* uses SHA-256 and not SHA-1\. .*`macHash: "sha256"`/],
  "SHA-256": [{ macHash: "sha256" }, "autnStarSha1", /if MAC\* uses SHA-1 and not SHA-256\. /],
  "three faults at once": [
    { ...milenage({ opc: bytes(OP) }), gba: "me" },
    "autnStarSha256",
    /OPc is read as OP, and it is taken as GBA_U, and MAC\* uses SHA-256/,
  ],
  TUAK: [
    milenage({ algorithm: "tuak", opc: bytes(OPC + "00".repeat(16)) }),
    "autn",
    /if the algorithm is Milenage and not TUAK\. /,
  ],
  "another K": [
    milenage({ k: bytes(OP), opc: bytes(OPC) }),
    "autn",
    /^none of the usual causes fits .* another K or OPc/,
  ],
};

for (const [name, [changes, autn, hint, mode]] of Object.entries(CASES)) {
  test(`a wrong MAC on a card with ${name} gets its cause`, async (t) => {
    const error = await rejection(t, cardFor(subscriber(changes)), nonceOf(CHAIN.rand, CHAIN[autn]), {
      mode,
    });
    t.is(error.code, "wrong-mac");
    t.regex(error.hint, hint);
    t.notRegex(error.hint, /[0-9a-f]{16}/);
  });
}

test("an HSS that uses the XOR algorithm is named", async (t) => {
  const lab = await testLab(t, { subscriberList: [subscriber(milenage({ algorithm: "xor" }))] });
  const me = new MobileEquipment(cardFor(), { bsf: lab.bsf });
  t.teardown(() => me.close());
  t.regex((await t.throwsAsync(me.nafKey("a.example"))).hint, /if the algorithm is XOR and not Milenage\. /);
});

for (const set of vectors("tuak").sets) {
  test(`the sizes of TS 35.233 set ${set.set} are found from a card with the default ones`, async (t) => {
    const concealed = (BigInt(`0x${set.sqn}`) ^ BigInt(`0x${set.f5}`)).toString(16).padStart(12, "0");
    const card = cardFor(
      subscriber({ credentials: { algorithm: "tuak", k: bytes(set.k), op: bytes(set.top) } }),
    );
    const { hint } = await rejection(t, card, nonceOf(set.rand, concealed + set.amf + set.f1));
    const sizes = { RES: [set.f2, 8], "the MAC": [set.f1, 8], CK: [set.f3, 16], IK: [set.f4, 16] };
    for (const [name, [value, usual]] of Object.entries(sizes)) {
      t.is(hint.includes(`${name} has ${value.length / 2} bytes`), value.length / 2 !== usual, hint);
    }
  });
}

test("a BSF that ignores AUTS is given up with both SQNs", async (t) => {
  const error = await rejection(t, cardFor(subscriber({ sqn: 0xf1e8a523a36d })), CHAIN.ub.nonce);
  t.is(error.code, "resync-failed");
  t.regex(error.hint, /sent SQN 000000000020, and the card's is f1e8a523a36d\..*Raise it/);
});

test("a card that is known only as bytes keeps the general hint", async (t) => {
  const inner = cardFor(subscriber(milenage({ opc: bytes(OP) })));
  const card = { atr: inner.atr, transmit: (command) => inner.transmit(command), reset() {}, close() {} };
  t.regex((await rejection(t, card, CHAIN.ub.nonce)).hint, /^Card and HSS must agree/);
});

test("the command line prints the cause under the error", async (t) => {
  const card = `${scratch()}/card.json`;
  await simstrap(["card", "new", card, "--imsi", IMSI, "--k", K, "--opc", OP]);
  const { status, stderr } = await simstrap([
    "bootstrap",
    "--card",
    card,
    "--bsf",
    (await scriptedBsf(t)).url,
  ]);
  t.is(status, 1);
  t.is(
    stderr,
    "error: the card rejected the network's challenge (9862, wrong MAC)\n" +
      " hint: it verifies if this card's OPc is read as OP. The HSS probably holds the value in its OP field.\n",
  );
});
