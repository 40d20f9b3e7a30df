import test from "ava";
import { Uicc } from "#test/index/uicc.js";
import { ADM, SELECT, challenge, editedCard, expect, newCard, pinBlock } from "#test/support/card.js";

const OPEN = "8c03030000";
const verify = (reference, digits) => `002000${reference}08${pinBlock(digits)}`;

test("a file is selected by identifier from the places that table 8.1 allows, and from no other", (t) => {
  const ef = (id) => ({ id, security: OPEN });
  const df = (id) => ({ ...ef(id), structure: "df" });
  const extraFiles = {
    "mf/EF1": ef("2f01"),
    "mf/DF1": df("7f01"),
    "mf/DF1/EF2": ef("6f02"),
    usim: { structure: "df", security: OPEN },
    "usim/EF3": ef("6f03"),
    "usim/DF3": df("5f03"),
    "usim/DF4": df("5f04"),
    "usim/DF3/EF4": ef("4f04"),
    "usim/DF3/DF5": df("5f05"),
    "usim/DF3/DF5/EF7": ef("4f07"),
  };
  const files = Object.fromEntries(
    Object.keys(extraFiles)
      .filter((path) => /EF.$/.test(path))
      .map((path) => [path, "00"]),
  );
  const ids = {
    MF: "3f00",
    ADF1: "7fff",
    DF1: "7f01",
    DF3: "5f03",
    DF4: "5f04",
    DF5: "5f05",
    EF2: "6f02",
    EF4: "4f04",
    EF7: "4f07",
  };
  const { send } = editedCard((card) => ({
    template: "empty",
    aids: { usim: card.aids.usim },
    extraFiles,
    files,
  }));
  const from = (path) =>
    Object.keys(ids).filter(
      (name) => (send(`00a4080c0${path.length / 2}${path}`), send(`00a4000c02${ids[name]}`) === "9000"),
    );
  t.deepEqual(from("7f01"), ["MF", "ADF1", "DF1", "EF2"]);
  t.deepEqual(from("7fff5f03"), ["MF", "ADF1", "DF3", "DF4", "DF5", "EF4"]);
  t.deepEqual(from("7fff5f035f054f07"), ["MF", "ADF1", "DF3", "DF5", "EF4", "EF7"]);
});

test("AUTHENTICATE runs in a directory below the application, and not in one below the MF", (t) => {
  expect(t, newCard().send, [
    ["00a4000c025f3b", "9000"],
    [challenge(32).aka, /^db/],
    ["00a4080c027f10", "9000"],
    [challenge(64).aka, "6985"],
  ]);
});

test("a link shares its target's content, and has its own identifier", (t) => {
  const card = newCard();
  const location = "0102030400f1101234ff00";
  expect(t, card.send, [
    ["00a4080c047f206f7e", "9000"],
    [`00d600000b${location}`, "9000"],
  ]);
  card.restart();
  card.send(SELECT.usim);
  t.is(card.send("00b08b000b"), `${location}9000`);
  t.deepEqual(JSON.parse(card.uicc.serialize()).files, { "usim/EF_LOCI": location });
});

test("a cyclic file takes only the previous record, which becomes the first, and reads in a ring", (t) => {
  const extraFiles = { "usim/6e01": { structure: "cyclic", sfi: 3, security: OPEN } };
  expect(t, editedCard({ extraFiles, files: { "usim/6e01": ["01", "02", "03"] } }).send, [
    ["00a40004026e01", /^62..82054621000103/],
    ["00dc010401aa", "6981"],
    ["00dc000301aa", "9000"],
    ["00b2000401", "aa9000"],
    ["00b2000301", "029000"],
    ["00b2000201", "aa9000"],
    ["00b2000201", "019000"],
    ["00b2001a01", "aa9000"],
    ["00b2001a01", "aa9000"],
    ["80320000010100", "6982"],
  ]);
});

test("INCREASE adds to the newest record, and stops at the highest value", (t) => {
  const card = newCard();
  expect(t, card.send, [
    ["80329c00030000ff", "0000ff0000ff9000"],
    ["803200000102", "000101029000"],
    ["00b2020403", "0000ff9000"],
    ["8032000003fffeff", "9850"],
    ["8032000003fffefe", "fffffffffefe9000"],
    ["803200000400000000", "6700"],
    ["8032870001 01", "6981"],
    ["80321c000101", "6a86"],
  ]);
  card.restart();
  t.deepEqual([SELECT.usim, "00b201e403"].map(card.send), ["9000", "ffffff9000"]);
});

test("a deactivated file can only be selected and activated, and stays so when the card is stored", (t) => {
  const card = newCard();
  expect(t, card.send, [
    ["00040000026f07", "6982"],
    ["00b0000001", "6986"],
    [ADM, "9000"],
    ["00040000026f07", "9000"],
    ["00b0000001", "6984"],
    ["00040000025f3b", "6981"],
  ]);
  card.restart();
  expect(t, card.raw, [
    [SELECT.usim, "9000"],
    // TS 102 221 C.1.7
    ["00a40004026f07", "6283"],
    ["00c0000000", "6c19"],
    ["00c0000019", /8a0104.*9000$/],
    ["00440000", "6982"],
    [ADM, "9000"],
    ["00440000", "9000"],
    ["00b0000001", "089000"],
  ]);
});

test("a file may be usable while deactivated, terminated for good, or kept to one channel", (t) => {
  const security = "8c051b00000000";
  const card = editedCard({
    protocol: "t1",
    extraFiles: {
      "mf/2e01": { security, usableWhenDeactivated: true },
      "mf/2e02": { security, lifeCycle: 12 },
      "mf/2e03": { security, shareable: false },
    },
    files: { "mf/2e01": "01", "mf/2e02": "02", "mf/2e03": "03" },
    deactivated: ["mf/2e01"],
  });
  expect(t, card.send, [
    ["00a4080c022e01", "6283"],
    ["00b0000001", "019000"],
    ["00a40804022e0200", /8a010c.*6285$/],
    ["00b0000001", "6984"],
    ["00440000", "6985"],
    ["00a40804022e0300", /^62..82020121/],
    ["0070000001", "019000"],
    ["01a4080c022e03", "6985"],
    ["00a4000c023f00", "9000"],
    ["01a4080c022e03", "9000"],
  ]);
});

function cardWithObjects() {
  const extraFiles = { "usim/6e01": { structure: "ber-tlv", size: 400, sfi: 3, security: OPEN } };
  const card = editedCard({ protocol: "t1", extraFiles });
  card.send("00a4000c026e01");
  return card;
}

test("SET DATA creates, replaces and deletes objects, and RETRIEVE DATA finds them", (t) => {
  const card = cardWithObjects();
  expect(t, card.send, [
    ["80cb0080015c00", "5c009000"],
    ["80db0080038001aa", "9000"],
    ["80db0083049f2001bb", "9000"],
    ["80db0080048002ccdd", "9000"],
    ["80db0080028100", "9000"],
    ["80cb0080018000", "8002ccdd9000"],
    ["80cb000000", "6a86"],
    ["80cb0080015c00", "5c049f2080819000"],
    ["80db00800180", "9000"],
    ["80cb0080018000", "6a88"],
    ["80cb0080014f00", "6a80"],
    ["80db008004808101aa", "6a80"],
    ["80db0080048001aabb", "6700"],
    ["80db00800480820190", "6a84"],
    ["00b0000001", "6981"],
    ["00a40004026e0100", /^62..82027921.*a50f8302018a840101.*80020006/],
  ]);
  card.restart();
  t.deepEqual([SELECT.usim, "80cb0083029f2000"].map(card.send), ["9000", "9f2001bb9000"]);
});

test("a long object goes in blocks both ways, and one whose transfer is aborted is gone", (t) => {
  const object = `8082012c${"ab".repeat(300)}`;
  const [first, rest] = [object.slice(0, 510), object.slice(510)];
  expect(t, cardWithObjects().send, [
    [`80db0080ff${first}`, "63f1"],
    [`80db000031${"00".repeat(49)}`, "9000"],
    [`80db004031${rest}`, "9000"],
    ["80db00000100", "6a86"],
    ["80cb0080018000", `${object.slice(0, 512)}62f1`],
    ["80cb000000", `${object.slice(512)}9000`],
    ["80cb004000", `${object.slice(512)}9000`],
    ["0070000001", "019000"],
    [`01${SELECT.usim.slice(2)}`, "9000"],
    ["81db00830180", "6985"],
    [`80db0080ff${first}`, "63f1"],
    ["81cb0083015c00", "5c01809000"],
    ["81cb0083018000", "6985"],
    ["00a4000c026e01", "9000"],
    ["80cb0080018000", "6a88"],
  ]);
});

const key = (reference) => `a4068301${reference}950108`;
const expanded = (rules) => `ab${(rules.length / 2).toString(16).padStart(2, "0")}${rules}`;
const CODES = { "01": "1234", 81: "5678", "0a": "88888888", "0b": "2222" };

for (const [title, security, enough] of [
  ["the compact example of 9.2.5 needs the PIN", "8c03031000", ["01"]],
  ["the compact example of E.2.3 needs ADM", "8c051b90909000", ["0a"]],
  ["a compact condition may name its key", "8c02021b", ["0b"]],
  ["two compact rules are alternatives", "8c04021a021b", ["0a", "0b"]],
  ["an operation that no rule covers is never allowed", "8c020100", []],
  ["an OR template needs one condition", expanded(`800102a010${key("81")}${key("0b")}`), ["81", "0b"]],
  ["an AND template needs both", expanded(`800102af10${key("81")}${key("0b")}`), ["81 0b"]],
  ["conditions side by side are all needed", expanded(`800102${key("81")}${key("0b")}`), ["81 0b"]],
  ["a rule may name the instruction", expanded(`8401d6${key("81")}`), ["81"]],
  ["a key that the card lacks is never verified", expanded(`800102${key("0c")}`), []],
  ["a rule that is cut short allows nothing", "ab058001029001", []],
  ["a record that EF_ARR lacks allows nothing", "8b036f0640", []],
  ["a reference may depend on the security environment", "8b066f0600050104", ["0a"]],
]) {
  test(`access rules: ${title}`, (t) => {
    const allowed = ["", "01", "81", "0a", "0b", "81 0b"].filter((references) => {
      const { send } = editedCard(({ otherPins }) => ({
        pinEnabled: true,
        otherPins: { ...otherPins, "0b": { value: "2222" } },
        extraFiles: { "usim/6e01": { security } },
        files: { "usim/6e01": "00" },
      }));
      for (const reference of references.match(/\w\w/g) ?? []) send(verify(reference, CODES[reference]));
      send("00a4000c026e01");
      return send("00d600000101") === "9000";
    });
    const both = enough.includes("81") || enough.includes("0b") ? ["81 0b"] : [];
    t.deepEqual(allowed, [...enough, ...both]);
  });
}

test("another application has its own AID, EF_ARR and PIN, and the card only stores its files", (t) => {
  const card = editedCard(({ aids, otherPins }) => ({
    aids: { ...aids, other: "a000000063504b43532d3135" },
    otherPins: { ...otherPins, "other/81": { value: "9999", maxTries: 5 } },
    extraFiles: {
      other: { structure: "df", id: "7f50", security: "8b032f0601", pins: ["81"] },
      "other/6f06": { security: OPEN },
      "other/DF_INNER": { structure: "df", id: "5f01", security: "8b036f0601" },
      "other/DF_INNER/4f01": { security: "8b036f0601" },
      "other/4f02": { security: OPEN, link: "usim/EF_SPN" },
    },
    files: { "other/6f06": [`800101${key("81")}`], "other/DF_INNER/4f01": "cafe" },
  }));
  card.restart();
  expect(t, card.send, [
    [verify("81", "5678"), "9000"],
    ["00a4040405a000000063", /83027f50840ca000000063504b43532d3135.*c6069001808301819000$/],
    ["00a4080c067f505f014f01", "9000"],
    ["00b0000002", "6982"],
    [verify("81", "5678"), "63c4"],
    [verify("81", "9999"), "9000"],
    ["00b0000002", "cafe9000"],
    ["00a4000c024f02", "9000"],
    ["00b0000103", "73696d9000"],
    [challenge(32).aka, "6985"],
    ["00a4080c022f00", "9000"],
    ["00b2030400", /^61..4f0ca000000063/],
  ]);
});

test("a file that is removed takes its links along, and GBA copes without its files", (t) => {
  const { send } = editedCard({ removedFiles: ["usim/EF_LOCI", "usim/DF_5GS", "usim/EF_GBABP"] });
  expect(t, send, [
    ["00a4080c047f206f7e", "6a82"],
    ["00a4080c067fff5fc04f01", "6a82"],
    [challenge(32).bootstrap, /^db/],
  ]);
});

test("a file of the card's own takes the template's identifier and SFI, and no link gets round its rule", (t) => {
  const extraFiles = [{ place: "usim", id: 0x6f46, sfi: 0x10, content: Uint8Array.of(7) }];
  expect(t, newCard({ pin: "1234", extraFiles }).send, [
    ["00a40004026f5c", /88009000$/],
    ["00a4080c047f206f46", "9000"],
    ["00b0000001", "6982"],
    [verify("01", "1234"), "9000"],
    ["00b0000001", "079000"],
  ]);
});

test("a tree that cannot be is refused by its field", (t) => {
  const file = { security: OPEN };
  for (const [changes, message] of [
    [{ extraFiles: { "usim/5f99/4f01": file } }, /usim\/5f99\/4f01 is not in a directory/],
    [{ extraFiles: { "usim/6e01": file } }, /files lacks usim\/6e01/],
    [
      { extraFiles: { "usim/6e01": file, "usim/EF_X": { ...file, id: "6e01" } } },
      /identifier that is not free/,
    ],
    [
      { extraFiles: { "usim/6e01": { ...file, sfi: 1 }, "usim/6e02": { ...file, sfi: 1 } } },
      /SFI that is not free/,
    ],
    [{ extraFiles: { "usim/6e01": { ...file, link: "usim/6e01" } } }, /must link to a file/],
    [{ extraFiles: { "usim/6e01": { security: "8b056f06" } } }, /security must be one whole object/],
    [{ removedFiles: ["mf"] }, /removedFiles\[0\] is not a file of the template/],
    [{ files: { "usim/EF_NONE": "00" } }, /EF_NONE is not a file of this card/],
    [{ files: { "usim/EF_SMS": { 31: "00" } } }, /EF_SMS has an unknown field, "31"/],
    [{ aids: { csim: "a0000003431002" } }, /aids has an unknown field, "csim"/],
    [{ otherPins: { "01": { value: "1234" } } }, /has a field of its own/],
    [{ template: "subscription-9" }, /template must be one of/],
  ]) {
    t.throws(() => editedCard(changes), { code: "bad-card-file", message });
  }
});

test("a large file is stored as the records that differ from the template's", (t) => {
  const card = newCard();
  const message = "0300".padEnd(352, "f");
  t.deepEqual(["00a4000c026f3c", `00dc0504b0${message}`].map(card.send), ["9000", "9000"]);
  const text = card.uicc.serialize();
  t.deepEqual(JSON.parse(text).files, { "usim/EF_SMS": { 5: "0300" } });
  card.uicc = Uicc.parse(text);
  expect(t, card.send, [
    ["00a4080c047f106f3c", "9000"],
    ["00b20504b0", `${message}9000`],
    ["00b20604b0", /^00f+9000$/],
  ]);
});
