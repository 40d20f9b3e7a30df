import { readFileSync } from "node:fs";
import test from "ava";
import { InputError } from "#test/index/core.js";
import { openSecureChannel } from "#test/index/me.js";
import { Uicc } from "#test/index/uicc.js";
import {
  CHAIN,
  SELECT,
  challenge,
  check,
  derive,
  expect,
  inBytes,
  localKeyWith,
  nafCommand,
  pinBlock,
  terminalFor,
} from "#test/support/card.js";
import { fc, holds } from "#test/support/property.js";

// Cards like this one are on users' disks. The file is never made again, and must always open.
const STORED = readFileSync(new URL("../fixtures/card-version-1.json", import.meta.url), "utf8");

function edited(edit) {
  const document = JSON.parse(STORED);
  edit(document);
  return JSON.stringify(document);
}

test("a version 1 card opens with its PIN tries, SQN, GBA keys, local keys and counters", async (t) => {
  const card = terminalFor(Uicc.parse(STORED));
  t.deepEqual([SELECT.usim, "00200001", `0020000108${pinBlock("4321")}`].map(card.send), [
    "9000",
    "63c2",
    "9000",
  ]);
  t.regex(card.send(challenge(32).aka), /^dc0e/);
  t.is(card.send(nafCommand(CHAIN.nafId, CHAIN.impi)), `db20${CHAIN.ksExtNaf}9000`);
  t.deepEqual(["00b0870009", "00a4000c026f46", "00b0000000"].map(card.send), [
    "0809101000000000109000",
    "9000",
    "0102ff9000",
  ]);
  t.is(check(card, localKeyWith({ randx: "01" })), "9000");
  t.is(derive(card, localKeyWith({ terminalId: "01" })), "6985");
  await t.throwsAsync(openSecureChannel(card.link, inBytes(CHAIN.localKey)), { code: "local-key-used-up" });
});

test("a version 1 card gains the new files and PIN2, and keeps its own file where the template has one", (t) => {
  const card = terminalFor(Uicc.parse(STORED));
  for (let stored = 0; stored < 2; stored++, card.restart()) {
    expect(t, card.send, [
      [SELECT.usim, "9000"],
      ["00b08b000b", "6982"],
      [`0020000108${pinBlock("4321")}`, "9000"],
      ["00b08b000b", "ffffffff00f1100000ff019000"],
      ["00200081", "63c3"],
      ["00a4080c047f206f46", "9000"],
      ["00b0000000", "0102ff9000"],
    ]);
  }
  t.like(JSON.parse(card.uicc.serialize()), { ...JSON.parse(STORED), version: 2, pin: { triesLeft: 3 } });
});

test("a version 1 card keeps the EF_ARR and EF_UST that ADM wrote, and its new files have their rules", (t) => {
  const rules = ["8001019000", "8001019000", "8001019000", "8001039700", "8001039000"].map((rule) =>
    rule.padEnd(64, "f"),
  );
  const text = edited((card) => Object.assign(card.files, { "usim/EF_ARR": rules, "usim/EF_UST": "0102" }));
  const card = terminalFor(Uicc.parse(text));
  card.restart();
  expect(t, card.send, [
    [SELECT.usim, "9000"],
    [`0020000108${pinBlock("4321")}`, "9000"],
    ["00b0870009", "6982"],
    ["00b204bc00", /^8001039700f+9000$/],
    ["00b0850001", "009000"],
    ["00a40004026f38", /80020002/],
    ["00a4080c047f206f07", "9000"],
    ["00b0000009", "6982"],
  ]);
});

test("a version 2 card opens with its tree, PINs, changed files and suspended session", (t) => {
  const text = readFileSync(new URL("../fixtures/card-version-2.json", import.meta.url), "utf8");
  const card = terminalFor(Uicc.parse(text));
  t.deepEqual(JSON.parse(card.uicc.serialize()), JSON.parse(text));
  expect(t, card.send, [
    [`8076010008${JSON.parse(text).suspended.token}`, "9000"],
    ["00b20504b0", /^0300f+9000$/],
    ["00b201e403", "0000079000"],
    ["00200081", "63c2"],
    ["00200011", "63c3"],
    [nafCommand(CHAIN.nafId, CHAIN.impi), `db20${CHAIN.ksExtNaf}9000`],
    ["00a4000c026f46", "6283"],
    ["00a4000c026f57", "6a82"],
    ["00a4080c067fff5fc04f0b", "9000"],
    ["80cb0080018000", "8001aa9000"],
    ["00a4040c05a000000063", "9000"],
    ["00b0810002", "cafe9000"],
  ]);
});

test("a newer version is refused as newer, whatever else it holds", (t) => {
  t.throws(() => Uicc.parse('{"format": "simstrap-card", "version": 3, "new": 1}'), {
    code: "newer-format",
    message: /version 3/,
  });
});

test("damage is reported with its field or its line, and no key is quoted", (t) => {
  const cases = [
    ["", /it is empty/],
    ["[]", /not a simstrap card/],
    [STORED.replace(`${CHAIN.k}",`, `${CHAIN.k}"`), /not valid JSON at line 10/],
    [STORED.replace(`"${CHAIN.k}"`, `x${CHAIN.k}`), /not valid JSON at line 9$/],
    [STORED.slice(0, 200), /ends too soon/],
    [`// mine\n${STORED}`, /at line 1$/],
    [edited((card) => (card.credentials.k = CHAIN.k.slice(2))), /credentials\.k has 15 bytes/],
    [edited((card) => (card.credentials.opc += "zz")), /credentials\.opc is not hex/],
    [edited((card) => (card.credentials.op = CHAIN.k)), /OP and OPc disagree/],
    [edited((card) => (card.credentials[CHAIN.k] = 1)), /credentials has an unknown field$/],
    [edited((card) => (card.habit = [])), /unknown field, "habit"/],
    [edited((card) => (card.imsi = 1010000000001)), /imsi must be 6 to 15 digits, in quotes/],
    [edited((card) => (card.pin.triesLeft = 4)), /pin\.triesLeft must be/],
    [edited((card) => delete card.spentKeys), /spentKeys is missing/],
    [edited((card) => (card.sqn = "000000001000")), /remove sqnSlots/],
    [edited((card) => (card.usim.nafKeys[0].record = 9)), /usim\.nafKeys\[0\]\.record/],
    [edited((card) => (card.files["usim/EF_GBANL"] = ["ff", "ffff"])), /different lengths/],
  ];
  for (const [text, message] of cases) {
    const error = t.throws(() => Uicc.parse(text), { code: "bad-card-file", message });
    t.notRegex(error.message, /465b|5ce8|cd63/);
  }
});

test("capitals in a choice and quotes around a number are read as meant", (t) => {
  const text = edited((card) => Object.assign(card, { protocol: " T1", mncLength: "3", nafSlots: "4" }));
  t.like(JSON.parse(Uicc.parse(text).serialize()), { protocol: "t1", mncLength: 3, nafSlots: 4 });
});

test("the USIM is the first application, whatever the order of the fields", (t) => {
  const text = edited((card) => (card.aids = { isim: card.aids.isim, usim: card.aids.usim }));
  t.regex(terminalFor(Uicc.parse(text)).send("00b201f400"), /^61184f10a0000000871002/);
});

test("an SQN set by hand takes effect once sqnSlots is removed", (t) => {
  const card = terminalFor(
    Uicc.parse(
      edited((card) => Object.assign(card, { sqn: "000000001000", sqnSlots: undefined, pinEnabled: false })),
    ),
  );
  card.send(SELECT.usim);
  t.deepEqual(
    [0x1000, 0x1020].map((sqn) => card.send(challenge(sqn).aka).slice(0, 2)),
    ["dc", "db"],
  );
});

const pathsOf = (value) =>
  typeof value === "object"
    ? Object.entries(value).flatMap(([name, child]) => [
        [name],
        ...pathsOf(child).map((path) => [name, ...path]),
      ])
    : [];

test("property: any value in any field gives a working card or a typed error", (t) => {
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.nat(300),
    fc.stringMatching(/^([0-9a-f]{2}){0,20}$/),
    fc.constant(undefined),
  );
  const property = fc.property(fc.constantFrom(...pathsOf(JSON.parse(STORED))), value, (path, value) => {
    const text = edited(
      (card) => (path.slice(0, -1).reduce((parent, name) => parent[name], card)[path.at(-1)] = value),
    );
    let card;
    try {
      card = terminalFor(Uicc.parse(text));
    } catch (error) {
      return error instanceof InputError;
    }
    const commands = [
      SELECT.usim,
      `0020000108${pinBlock("4321")}`,
      nafCommand(CHAIN.nafId, CHAIN.impi),
      challenge(64).bootstrap,
    ];
    const answers = [...commands.map(card.send), derive(card, CHAIN.localKey)];
    card.restart();
    return !answers.includes("6f00");
  });
  return holds(t, property, 1000);
});
