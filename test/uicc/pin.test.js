import test from "ava";
import { SELECT, challenge, editedCard, expect, newCard, pinBlock } from "#test/support/card.js";

const command =
  (header) =>
  (...codes) =>
    `${header}${codes.length === 2 ? "10" : "08"}${codes.map(pinBlock).join("")}`;
const [verify, change, disable, enable, unblock] = ["20", "24", "26", "28", "2c"].map((ins) =>
  command(`00${ins}0001`),
);
const READ_IMSI = "00b0870001";

test("three wrong PINs block the PIN, and a restart gives no try back", (t) => {
  const card = newCard({ pin: "4321" });
  const answers = ["0000", "0000", "0000", "4321"].map((pin) => (card.restart(), card.send(verify(pin))));
  t.deepEqual(answers, ["63c2", "63c1", "63c0", "6983"]);
});

test("an empty VERIFY costs no try, and the right PIN restores all three", (t) => {
  const { send } = newCard({ pin: "4321" });
  const steps = [verify("0000"), "00200001", "0020000100", verify("4321"), "00200001"];
  t.deepEqual(steps.map(send), ["63c2", "63c2", "63c2", "9000", "63c3"]);
});

test("the PIN guards AUTHENTICATE until it is verified, and again after a reset or a wrong try", (t) => {
  const { send, uicc } = newCard({ pin: "4321" });
  t.is(send(challenge(32).aka), "6982");
  send(verify("4321"));
  t.regex(send(challenge(32).aka), /^db/);
  send(verify("0000"));
  t.is(send(READ_IMSI), "6982");
  send(verify("4321"));
  uicc.reset();
  t.deepEqual([SELECT.usim, READ_IMSI].map(send), ["9000", "6982"]);
});

test("the PUK sets a new PIN, and has ten tries of its own", (t) => {
  const { send } = newCard({ pin: "4321", puk: "87654321" });
  for (let i = 0; i < 3; i++) send(verify("0000"));
  const steps = [
    unblock("00000000", "5555"),
    "002c0001",
    unblock("87654321", "5555"),
    READ_IMSI,
    verify("5555"),
  ];
  t.deepEqual(steps.map(send), ["63c9", "63c9", "9000", "089000", "9000"]);
  for (let i = 0; i < 10; i++) send(unblock("00000000", "5555"));
  t.is(send(unblock("87654321", "5555")), "6983");
});

test("the PIN can be changed, disabled and enabled, and the FCP shows it", (t) => {
  const card = newCard({ pin: "4321" });
  const enabled = () => /c60c9001(..)830101/.exec(card.send("80f2000000"))[1] === "e0";
  t.true(enabled());
  t.deepEqual([change("4321", "12"), change("0000", "9999"), change("4321", "9999")].map(card.send), [
    "6a80",
    "63c2",
    "9000",
  ]);
  t.deepEqual([enable("9999"), disable("4321"), disable("9999")].map(card.send), ["6985", "63c2", "9000"]);
  card.restart();
  t.false(enabled());
  t.deepEqual([SELECT.usim, READ_IMSI, verify("0000"), enable("9999")].map(card.send), [
    "9000",
    "089000",
    "6984",
    "9000",
  ]);
  t.true(enabled());
});

test("ADM has its own counter, and may be any 8 bytes", (t) => {
  const { send } = newCard({ adm: "00112233aabbccdd" });
  const steps = [
    "0020000a080000000000000000",
    "00200001",
    "0020000a0800112233aabbccdd",
    "0020000b",
    "00200001023132",
  ];
  t.deepEqual(steps.map(send), ["63c2", "63c3", "9000", "6a88", "6700"]);
});

const forKey = (ins, reference, ...codes) => command(`00${ins}${reference}`)(...codes);

test("PIN2 guards fixed dialling, has its own PUK, and cannot be disabled", (t) => {
  const card = newCard({ pin2: "2468", puk2: "11112222" });
  const update = "00d685000101";
  expect(t, card.send, [
    [update, "6982"],
    [forKey("20", "0081", "0000"), "63c2"],
    ["00200001", "63c3"],
    [forKey("2c", "0081", "12345678", "1357"), "63c9"],
    [forKey("2c", "0081", "11112222", "1357"), "9000"],
    [update, "9000"],
    [forKey("26", "0081", "1357"), "6985"],
  ]);
  card.restart();
  t.is(card.send(forKey("20", "0081", "1357")), "9000");
});

test("the universal PIN can take the place of a disabled PIN, until that is enabled again", (t) => {
  const card = editedCard({ pinEnabled: true, otherPins: { 11: { value: "7777" } } });
  const replace = forKey("26", "9101", "1234");
  expect(t, card.send, [
    ["80f2000000", /c60f9001e083010183010a9501008301119000$/],
    [forKey("20", "0011", "7777"), "9000"],
    [READ_IMSI, "6982"],
    [replace, "9000"],
  ]);
  card.restart();
  expect(t, card.send, [
    [SELECT.usim, "9000"],
    ["80f2000000", /c60f90016083010183010a9501088301119000$/],
    [READ_IMSI, "6982"],
    [challenge(32).aka, "6982"],
    [forKey("20", "0011", "7777"), "9000"],
    [READ_IMSI, "089000"],
    [enable("1234"), "9000"],
    ["80f2000000", /9501008301119000$/],
  ]);
  t.is(newCard({ pin: "1234" }).send(replace), "6a88");
});
