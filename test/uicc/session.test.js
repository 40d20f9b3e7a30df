import test from "ava";
import { WatchedLink } from "#test/index/me/card.js";
import { linkTo } from "#test/index/readers.js";
import {
  CHAIN,
  SELECT,
  bootstrappedCard,
  check,
  deriveData,
  editedCard,
  expect,
  lv,
  nafCommand,
  newCard,
  pinBlock,
} from "#test/support/card.js";
import { bytes } from "#test/support/vectors.js";

const TERMINATE_USIM = "00a4044c07a0000000871002";
const hasKs = (card) => card.uicc.state.usim.bootstrap !== undefined;

test("an application that is not active on the channel cannot be terminated, so its Ks stays", (t) => {
  const card = bootstrappedCard();
  card.restart();
  t.deepEqual([TERMINATE_USIM, SELECT.isim, TERMINATE_USIM, SELECT.usim].map(card.send), [
    "6985",
    "9000",
    "6985",
    "9000",
  ]);
  t.is(card.send(nafCommand(CHAIN.nafId, CHAIN.impi)), `db20${CHAIN.ksExtNaf}9000`);
});

for (const end of [TERMINATE_USIM, "80f2020c"]) {
  test(`Ks lasts until ${end} has ended the application on every channel`, (t) => {
    const card = bootstrappedCard();
    for (const command of ["0070000001", `01${SELECT.usim.slice(2)}`, end]) card.send(command);
    t.true(hasKs(card));
    card.send(`${end[0]}1${end.slice(2)}`);
    t.false(hasKs(card));
  });
}

test('"last" selects the application that was active last, and "next" needs one to start from', (t) => {
  const { send, uicc } = newCard();
  const { revision } = uicc.state;
  const selected = (p2) =>
    send(`00a404${p2}05a000000087`) === "9000" ? send("80f2000100").slice(14, 18) : "none";
  uicc.reset();
  t.deepEqual(["0e", "0f", "0d", "0e"].map(selected), ["none", "none", "1002", "1004"]);
  uicc.reset();
  t.deepEqual(["0d", "0f"].map(selected), ["1004", "1002"]);
  t.is(uicc.state.revision, revision);
});

test("a card with two USIMs stores which was selected last", (t) => {
  const card = editedCard(({ aids }) => ({
    aids: { ...aids, second: "a0000000871002ff02" },
    extraFiles: { second: { structure: "df", security: "8b032f0601" } },
  }));
  for (const [aid, name] of [
    ["09a0000000871002ff02", /ff029000$/],
    ["07a0000000871002", /01009000$/],
  ]) {
    card.send(`00a4040c${aid}`);
    card.restart();
    t.is(card.send("00a4040d07a0000000871002"), "9000");
    t.regex(card.send("80f2000100"), name);
  }
});

test("a fourth further channel opens only after TERMINAL CAPABILITY has announced it", (t) => {
  const { send } = newCard();
  const open = "0070000001";
  t.deepEqual([open, open, open, open].map(send), ["019000", "029000", "039000", "6a81"]);
  expect(t, send, [
    ["80aa000007a9058003043cff", "9000"],
    [open, "6a81"],
    ["80aa0000028100", "6a80"],
    ["80aa000004a9028100", "9000"],
    [open, "049000"],
  ]);
});

test("TERMINAL PROFILE is taken on the basic channel, and GET CHALLENGE gives as many random bytes as asked", (t) => {
  expect(t, newCard({ random: (length) => new Uint8Array(length).fill(0x5a) }).send, [
    ["8010000003ffffff", "9000"],
    ["80100000", "6700"],
    ["0070000001", "019000"],
    ["8110000003ffffff", "6e00"],
    ["0084000004", "5a5a5a5a9000"],
    ["0084000000", `${"5a".repeat(256)}9000`],
    ["0084010004", "6a86"],
  ]);
});

/** With the PIN verified, the ISIM on channel 1, and the pointer at the first record of EF_ECC. */
function suspendedCard() {
  const card = newCard({ pin: "1234", random: (length) => new Uint8Array(length).fill(0x5a) });
  for (const command of [
    `0020000108${pinBlock("1234")}`,
    "0070000001",
    `01${SELECT.isim.slice(2)}`,
    "00b2000a10",
  ])
    card.send(command);
  card.answer = card.send("8076000004011e0202");
  card.restart();
  return card;
}
const RESUME = `8076010008${"5a".repeat(8)}`;

test("a suspended card resumes once, with its channels, pointers and verified PINs", (t) => {
  const card = suspendedCard();
  t.is(card.answer, `0202${"5a".repeat(8)}9000`);
  expect(t, card.send, [
    ["00a4000c022fe2", "9000"],
    ["00b0000001", "989000"],
    [RESUME, "9000"],
    ["00b2000210", /^19f1/],
    ["01b0820001", "809000"],
    [RESUME, "6985"],
    ["807600000402020101", "6a80"],
    ["807600000405010501", "6a80"],
  ]);
});

test("a wrong token or another command makes the card drop the suspended session", (t) => {
  for (const [command, answer] of [
    [`8076010008${"00".repeat(8)}`, "6982"],
    [SELECT.usim, "9000"],
  ]) {
    const card = suspendedCard();
    t.is(card.send(command), answer);
    card.restart();
    t.deepEqual([RESUME, SELECT.usim, "00b0870001"].map(card.send), ["6985", "9000", "6982"]);
  }
});

test("odd AUTHENTICATE is carried out when the first block of its response is asked for", (t) => {
  const card = bootstrappedCard();
  t.is(card.send(`00898086${lv(deriveData(CHAIN.localKey))}`), "62f3");
  t.is(check(card, CHAIN.localKey), "6a88");
  const wrong = deriveData({ ...CHAIN.localKey, requestMac: "00".repeat(16) });
  t.deepEqual([`00898086${lv(wrong)}`, "0089a08600", "0089a08600"].map(card.send), ["62f3", "9862", "6985"]);
});

test("a bug in a handler gives 6F00, and is reported to the trace once", async (t) => {
  const { uicc } = newCard({ random: () => null.length });
  const events = [];
  const link = new WatchedLink(linkTo(uicc), (event) => events.push(event));
  t.deepEqual(await link.transmit(bytes("0084000004")), Uint8Array.of(0x6f, 0));
  await link.transmit(bytes("00c0000001"));
  const notes = events.filter(({ type }) => type === "note");
  t.is(notes.length, 1);
  t.regex(notes[0].text, /GET CHALLENGE failed with TypeError/);
});
