import { createCipheriv, createECDH, createHash, createHmac } from "node:crypto";
import test from "ava";
import { computeSuci, encodeMobileIdentity, suciText, supiFromImsi } from "#test/index/apdu.js";
import { readSuciText, revealSuci } from "#test/index/diagnose.js";
import { SimstrapError } from "simstrap";
import { fc, holds } from "#test/support/property.js";
import { IMSI, SET_A, SET_A_NAI, SET_B, keyOf, outputOf } from "#test/support/suci.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const [A, B] = [SET_A, SET_B].map((set) => ({ key: bytes(set.homePrivateKey) }));
const textOf = (scheme, output) => `suci-0-274-012-678-${scheme}-27-${output}`;
const [SUCI_A, SUCI_B] = [textOf(1, outputOf(SET_A)), textOf(2, outputOf(SET_B))];
const NAI = `type1.rid0.schid1.hnkey27.ecckey${SET_A_NAI.ephemeralPublicKey}.cip${SET_A_NAI.ciphertext}.mac${SET_A_NAI.mac}@3gpp.com`;
const { value: IDENTITY } = vectors("suci").mobileIdentity;

const reveal = (text, ...keys) => revealSuci(readSuciText(text), keys);

test("a SUCI is undone in each of its forms", (t) => {
  for (const text of [SUCI_A, SUCI_B, ` ${SUCI_B.toUpperCase()}\n`, IDENTITY, `a135${IDENTITY}`])
    t.deepEqual(reveal(text, { ...A, id: 27, profile: "A" }, B), { imsi: IMSI }, text);
  t.deepEqual(reveal(NAI, A), { nai: SET_A_NAI.supi });
  // The examples of TS 23.003 2.2B and 28.7.3, which need no key.
  for (const text of [
    "suci-0-234-15-678-0-0-0999999999",
    "type0.rid678.schid0.userid0999999999@5gc.mnc015.mcc234.3gppnetwork.org",
  ])
    t.deepEqual(reveal(text), { imsi: "234150999999999" });
  t.deepEqual(reveal("type1.rid678.schid0.useriduser17@example.com"), { nai: "user17@example.com" });
});

test("the dashes of a home network are not taken for those between fields", (t) => {
  t.deepEqual(reveal("suci-0-001-01-0-0-0-0123456789"), { imsi: "001010123456789" });
  t.deepEqual(reveal(`suci-0-274-012-0-1-1-${outputOf(SET_A)}`, A), { imsi: IMSI });
  t.deepEqual(reveal("suci-1-lab-1.example-0-0-0-a-1-2"), { nai: "a-1-2@lab-1.example" });
});

test("every SUCI that we compute is read back and undone", async (t) => {
  const parts = fc.record({
    imsi: fc.stringMatching(/^\d{7,15}$/),
    mncLength: fc.constantFrom(2, 3),
    routingIndicator: fc.stringMatching(/^\d{1,4}$/),
    set: fc.constantFrom(undefined, SET_A, SET_B),
    id: fc.integer({ min: 1, max: 255 }),
  });
  const isUndone = ({ imsi, mncLength, routingIndicator, set, id }) => {
    const draw = () => bytes(set.ephemeralPrivateKey);
    const suci = computeSuci(supiFromImsi(imsi, mncLength), routingIndicator, set && keyOf(set, id), draw);
    for (const text of [suciText(suci), hex(encodeMobileIdentity(suci))])
      t.deepEqual(readSuciText(text), suci);
    return revealSuci(suci, [A, B]).imsi === imsi;
  };
  await holds(t, fc.property(parts, isUndone), 100);
});

function withUncompressedPoint() {
  const ecdh = createECDH("prime256v1");
  ecdh.setPrivateKey(SET_B.ephemeralPrivateKey, "hex");
  const point = ecdh.getPublicKey("hex");
  const [first, macKey] = [1, 2].map((n) =>
    createHash("sha256").update(`${SET_B.sharedKey}0000000${n}${point}`, "hex").digest(),
  );
  const ciphertext = createCipheriv("aes-128-ctr", first.subarray(0, 16), first.subarray(16)).update(
    SET_B.plaintext,
    "hex",
    "hex",
  );
  return (
    point + ciphertext + createHmac("sha256", macKey).update(ciphertext, "hex").digest("hex").slice(0, 16)
  );
}

test("a SUCI that does not open gets its cause", (t) => {
  for (const [text, keys, message] of [
    [SUCI_A, [{ ...A, id: 1 }], /names key id 27, but was made for the key that has id 1/],
    [
      SUCI_A,
      [
        { ...B, id: 27 },
        { ...A, id: 2 },
      ],
      /names key id 27, but was made for the key that has id 2/,
    ],
    [SUCI_A, [{ ...B, id: 1 }], /no key that was given has that id \(only 1\)/],
    [SUCI_A, [{ ...A, profile: "B" }], /given for the other profile/],
    [SUCI_A, [{ ...B, profile: "B", id: 27 }], /made with profile A, and key id 27 is given for profile B/],
    [SUCI_A, [B], /MAC does not verify/],
    [SUCI_A.replace(/7$/, "6"), [A], /MAC does not verify/],
    [textOf(1, outputOf(SET_B)), [B], /names profile A, but was made with profile B/],
    [textOf(2, withUncompressedPoint()), [B], /not compressed/],
    [textOf(2, `05${outputOf(SET_B).slice(2)}`), [B], /not one of profile B's curve/],
    [textOf("c", "00"), [A], /operator's own/],
    [textOf(1, "00"), [A], /has 1 bytes/],
    [SUCI_A, [], /profile A and key id 27, and no key was given/],
    [SUCI_A.slice(0, -1), [A], /cut short/],
    ["0172241076f80000aabb", [], /not an MSIN/],
    ["f2", [], /not that of a SUCI/],
    ["0".repeat(9000), [], /limit of 8192/],
  ])
    t.throws(() => reveal(text, ...keys), { message }, text);
  t.true(t.throws(() => reveal(SUCI_B.replace(/d$/, "0"), B)).hint.includes(SET_B.homePublicKey));
});

test("any damage to a SUCI gives an identity or one of our errors", async (t) => {
  const damaged = fc
    .tuple(
      fc.constantFrom(SUCI_A, SUCI_B, NAI, IDENTITY),
      fc.nat(130),
      fc.nat(40),
      fc.stringMatching(/^[\da-f.@-]{0,3}$/),
    )
    .map(([text, at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut));
  await holds(
    t,
    fc.property(damaged, (text) => {
      try {
        return Object.keys(reveal(text, A, B)).length === 1;
      } catch (error) {
        return error instanceof SimstrapError;
      }
    }),
  );
});
