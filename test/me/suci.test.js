import test from "ava";
import { decodeIdentityAnswer, suciText } from "#test/index/apdu.js";
import { CardFiles, linkTo } from "simstrap";
import { reportCard } from "#test/index/me/card.js";
import { suciOf } from "#test/index/me.js";
import { ADM, SELECT, ascii, expect, pinBlock, terminalFor, tlv } from "#test/support/card.js";
import { SET_A, SET_A_NAI, SET_B, SET_B_NAI, outputOf, suciCard } from "#test/support/suci.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";
import { Uicc, edited } from "#test/index/uicc.js";

const GET_IDENTITY = "8078000100";
const KEYS = "usim/DF_5GS/EF_SUCI_Calc_Info";
const CLEAR = "suci-0-274-012-678-0-0-001002086";

const owner = (uicc) => new CardFiles(linkTo(uicc), { adm: "88888888", confirm: () => true });
const suciFor = (uicc, set = SET_A) => suciOf(linkTo(uicc), { random: () => bytes(set.ephemeralPrivateKey) });

async function withNai(uicc, tag, nai) {
  const path = "usim/DF_5GS/EF_SUPI_NAI";
  const { state } = edited(uicc, (document) => {
    document.extraFiles = { ...document.extraFiles, [path]: { id: "4f09", read: "pin", update: "adm" } };
    document.files[path] = tlv(tag, ascii(nai));
  });
  const card = new Uicc(state, { random: () => bytes(SET_B_NAI.ephemeralPrivateKey) });
  await owner(card).services({ on: [130] });
  return card;
}

for (const computedBy of ["card", "me"]) {
  test(`the ${computedBy} computes the SUCIs of TS 33.501 C.4`, async (t) => {
    for (const [scheme, set] of [SET_A, SET_B].entries()) {
      const result = await suciFor(suciCard(set, computedBy), set);
      t.is(suciText(result.suci), `suci-0-274-012-678-${scheme + 1}-27-${outputOf(set)}`);
      t.like(result, { computedBy, warning: undefined });
    }
    const { supi, ephemeralPublicKey, ciphertext, mac } = SET_B_NAI;
    const { suci } = await suciFor(await withNai(suciCard(SET_B_NAI, computedBy), "80", supi), SET_B_NAI);
    t.is(
      suciText(suci),
      `type1.rid678.schid2.hnkey27.ecckey${ephemeralPublicKey}.cip${ciphertext}.mac${mac}@3gpp.com`,
    );
  });

  test(`the ${computedBy} never conceals a line's identifier`, async (t) => {
    const { suci, warning } = await suciFor(
      await withNai(suciCard(SET_A_NAI, computedBy), "81", "line@example.com"),
    );
    t.is(suciText(suci), "type2.rid678.schid0.useridline@example.com");
    t.regex(warning, /identity goes in the clear/);
  });
}

test("GET IDENTITY gives the mobile identity, only in the USIM and after its PIN", (t) => {
  const { send } = terminalFor(suciCard(SET_A, "card", { pin: "1234" }));
  const answer = `${tlv("a1", vectors("suci").mobileIdentity.value)}9000`;
  expect(t, send, [
    [GET_IDENTITY, "6985"],
    [SELECT.usim, "9000"],
    [GET_IDENTITY, "6982"],
    [`0020000108${pinBlock("1234")}`, "9000"],
    [GET_IDENTITY, answer],
    ["00a4000c025fc0", "9000"],
    [GET_IDENTITY, answer],
    ["8078010100", "6a86"],
    ["8078000300", "6a86"],
    ["8078000200", "6985"],
    ["0078000100", "6e00"],
    [SELECT.isim, "9000"],
    [GET_IDENTITY, "6985"],
  ]);
});

test("a card that computes keeps its keys from the ME, and one that does not refuses GET IDENTITY", (t) => {
  expect(t, terminalFor(suciCard(SET_A, "card")).send, [
    [SELECT.usim, "9000"],
    ["00a4090c045fc04f07", "6a82"],
    ["00a4080c067fff5fd04f01", "9000"],
    ["00b0000004", "6982"],
    [ADM, "9000"],
    ["00b0000004", "a00201019000"],
  ]);
  expect(t, terminalFor(suciCard(SET_A, "me")).send, [
    [SELECT.usim, "9000"],
    [GET_IDENTITY, "6985"],
  ]);
});

test("with service 142, the context for WLAN offload gives a NAI", async (t) => {
  const uicc = suciCard(SET_A, "card");
  await owner(uicc).services({ on: [142] });
  const { send } = terminalFor(uicc);
  send(SELECT.usim);
  const { ephemeralPublicKey, ciphertext, mac } = SET_A;
  const nai = `type0.rid678.schid1.hnkey27.ecckey${ephemeralPublicKey}.cip${ciphertext}.mac${mac}@5gc.mnc012.mcc274.3gppnetwork.org`;
  const answer = tlv("a1", "01", ascii(nai));
  t.is(send("8078000200"), `${answer}9000`);
  t.is(hex(decodeIdentityAnswer(bytes(answer)).output), outputOf(SET_A));
});

test("the first scheme that is known and has a key is used, and the null scheme when there is none", async (t) => {
  const keyList = tlv("a1", "80011e", tlv("81", SET_B.homePublicKeyUncompressed));
  const withFile = async (content) => {
    const uicc = suciCard(SET_A, "me");
    await owner(uicc).write(KEYS, content.padEnd(400, "f"), { hex: true });
    return suciFor(uicc, SET_B);
  };
  t.is(
    suciText((await withFile(tlv("a0", "0c01", "0102", "0201") + keyList)).suci),
    `suci-0-274-012-678-2-30-${outputOf(SET_B)}`,
  );
  for (const [content, cause] of [
    ["", /no home network key/],
    ["a000", /no home network key/],
    ["a0020101", /no home network key/],
    [tlv("a0", "0000", "0201") + keyList, /before the null scheme/],
  ]) {
    const { suci, warning } = await withFile(content);
    t.is(suciText(suci), CLEAR);
    t.regex(warning, cause);
  }
});

test("a key that is not of its profile is an error, and never the null scheme", async (t) => {
  const uicc = suciCard(SET_A, "me");
  await owner(uicc).write(KEYS, {
    schemes: [{ scheme: "profileA", keyIndex: 1 }],
    keys: [{ id: 3, publicKey: SET_B.homePublicKey }],
  });
  await t.throwsAsync(suciFor(uicc), { message: /key 3 is not a public key of profile A/ });
  await owner(uicc).services({ on: [125] });
  await t.throwsAsync(suciFor(uicc), { message: /refused GET IDENTITY \(6985/ });
  const [usim] = (await reportCard(linkTo(uicc))).applications;
  t.regex(usim.suci.warning, /no SUCI, because the card refused GET IDENTITY/);
  t.true(usim.gbaU.available);
});

test("service 125 counts only with service 124", async (t) => {
  const uicc = suciCard(SET_A, "card");
  await owner(uicc).services({ off: [124] });
  const { suci, computedBy, warning } = await suciFor(uicc);
  t.deepEqual([suciText(suci), computedBy], ["suci-0-274-012-0-0-0-001002086", "me"]);
  t.regex(warning, /IMSI goes in the clear, because service 124 is off/);
});
