import test from "ava";
import { EF_IMSI } from "#test/index/apdu.js";
import { CardAccess } from "#test/index/me/card.js";
import { tlv } from "#test/support/card.js";
import { IMSI } from "#test/support/lab.js";
import { bytes } from "#test/support/vectors.js";
import { presentedPins, wrappedCard } from "#test/support/wrapped-card.js";

const WRONG = "002000010830303030ffffffff";

async function usimOf(card, options = {}) {
  const access = new CardAccess(card, options);
  await access.selectApplication("usim");
  return { access, imsi: () => access.read("usim", EF_IMSI) };
}

test("the PIN is presented only after access is denied, after the counter, and once", async (t) => {
  const card = wrappedCard({ pin: "1234" });
  const { imsi } = await usimOf(card, { pin: "1234" });
  t.deepEqual([await imsi(), await imsi()], [IMSI, IMSI]);
  const denied = card.sent.indexOf("00b0000009");
  t.deepEqual(card.sent.slice(denied + 1, denied + 4), [
    "00200001",
    "002000010831323334ffffffff",
    "00b0000009",
  ]);
  t.is(presentedPins(card).length, 1);
});

test("a disabled PIN is never presented, though an empty VERIFY gives 63C3 and a file wants ADM", async (t) => {
  const card = wrappedCard();
  const { access, imsi } = await usimOf(card, { pin: "9999" });
  t.is(await imsi(), IMSI);
  t.is(card.inside.raw("00200001"), "63c3");
  t.is((await access.send(bytes("00d600000108"))).sw, 0x6982);
  t.deepEqual(presentedPins(card), []);
});

test("with no PIN given, none is guessed", async (t) => {
  const card = wrappedCard({ pin: "1234" });
  await t.throwsAsync((await usimOf(card)).imsi, { code: "pin-required", message: /3 tries left/ });
  t.deepEqual(presentedPins(card), []);
});

test("a stored wrong PIN costs one try for each ME, and never the last", async (t) => {
  const card = wrappedCard({ pin: "1234" });
  for (const code of ["pin-wrong", "pin-wrong", "pin-last-try", "pin-last-try"]) {
    const { imsi } = await usimOf(card, { pin: "0000" });
    await t.throwsAsync(imsi, { code });
    await t.throwsAsync(imsi, { code });
  }
  t.is(card.inside.raw("00200001"), "63c1");
  t.is(await (await usimOf(card, { pin: "1234", useLastPinTry: true })).imsi(), IMSI);
});

test("a card that hides its counter is treated as having one try", async (t) => {
  const card = wrappedCard({ pin: "1234" }, (command) => (command === "00200001" ? "6700" : undefined));
  await t.throwsAsync((await usimOf(card, { pin: "1234" })).imsi, {
    code: "pin-last-try",
    message: /does not say/,
  });
  t.deepEqual(presentedPins(card), []);
});

test("a blocked PIN is not presented", async (t) => {
  const card = wrappedCard({ pin: "1234" });
  [WRONG, WRONG, WRONG].forEach(card.inside.raw);
  await t.throwsAsync((await usimOf(card, { pin: "1234", useLastPinTry: true })).imsi, {
    code: "pin-blocked",
  });
  t.deepEqual(presentedPins(card), []);
});

test("a PIN whose answer is lost, or is 6Cxx, is not sent again", async (t) => {
  const lose = () => {
    throw new Error("no answer");
  };
  for (const answer of [lose, () => "6c08"]) {
    const card = wrappedCard({ pin: "1234" }, (command) => (command === WRONG ? answer() : undefined));
    const { imsi } = await usimOf(card, { pin: "0000" });
    await t.throwsAsync(imsi);
    await t.throwsAsync(imsi);
    t.deepEqual(presentedPins(card), [WRONG]);
  }
});

test("an unknown error is no request for a PIN", async (t) => {
  for (const sw of ["6f00", "6985", "9804", "6a80", "63c3"]) {
    const card = wrappedCard({ pin: "1234" }, (command) => (command.startsWith("00b0") ? sw : undefined));
    await t.throwsAsync((await usimOf(card, { pin: "1234" })).imsi, { code: "card-refused" });
    t.false(card.sent.some((command) => command.startsWith("0020")));
  }
});

test("the PIN goes to the key reference that the FCP names, and to no second one", async (t) => {
  const fcpWith = (reference) => `620c82027821c6069001808301${reference}9000`;
  const card = wrappedCard({}, (command) => {
    if (command.startsWith("00a404")) return fcpWith(command.endsWith("1002") ? "11" : "02");
    if (command.startsWith("0020")) return command.length === 8 ? "63c3" : "9000";
    return "6982";
  });
  const { access } = await usimOf(card, { pin: "1234" });
  await access.send(bytes("00b0000001"));
  await access.selectApplication("isim");
  await t.throwsAsync(access.send(bytes("00b0000001")), { code: "pin-required", message: /of its own/ });
  t.deepEqual(presentedPins(card), ["002000110831323334ffffffff"]);
});

/** A card that denies all access, and whose every directory has this PIN status template. */
function cardWithTemplate(template) {
  const fcp = `${tlv("62", "82027821", template)}9000`;
  return wrappedCard({}, (command) => {
    if (/^(00a404|80f2)/.test(command)) return fcp;
    if (command.startsWith("0020")) return command.length === 8 ? "63c3" : "9000";
    return "6982";
  });
}

for (const [situation, template, references] of [
  ["both are enabled, and the universal PIN is not used", "c60f9001e095010083011183010183010a", ["01"]],
  ["both are enabled, and the universal PIN may be used", "c60f9001e095010883011183010183010a", ["01"]],
  ["the universal PIN replaces a disabled PIN", "c60f9001a095010883011183010183010a", ["11"]],
  ["the PIN is disabled, and the universal PIN is not used", "c60f9001a095010083011183010183010a", []],
  ["both are disabled", "c60f90012095010883011183010183010a", []],
  ["the usage qualifier is empty", "c60b9001809500830111830101", ["11"]],
  ["an application PIN is marked as not used", "c60c9001c0950100830101830102", ["02"]],
]) {
  test(`the PIN follows TS 102 221 table 9.1 when ${situation}`, async (t) => {
    const card = cardWithTemplate(`${tlv("84", "a0000000871002")}${template}`);
    const { access } = await usimOf(card, { pin: "1234" });
    await access.send(bytes("00b0000001"));
    t.deepEqual(
      presentedPins(card).map((command) => command.slice(6, 8)),
      references,
    );
  });
}

test("no try is spent in a directory that names the PINs of several applications", async (t) => {
  const card = cardWithTemplate("c6099001c0830101830102");
  const { access } = await usimOf(card, { pin: "1234" });
  await t.throwsAsync(access.relay(bytes("00b0000001")), { code: "pin-required", message: /several PINs/ });
  t.deepEqual(presentedPins(card), []);
});
