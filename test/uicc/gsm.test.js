import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import test from "ava";
import { FILES, isOnNewCard, pathText, stepsTo } from "#test/index/apdu.js";
import { Uicc } from "#test/index/uicc.js";
import {
  CHAIN,
  SELECT,
  SUBSCRIBER,
  byte,
  editedCard,
  expect,
  lv,
  newCard,
  pinBlock,
  terminalFor,
} from "#test/support/card.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const select = (id) => `a0a4000002${id}`;
const GSM = select("7f20");
const chv = (ins, p2, ...codes) => `a0${ins}00${p2}${lv(codes.map(pinBlock).join(""))}`;
const runGsm = (rand) => `a088000010${rand}`;
const newSim = (options) => newCard({ application: null, ...options });

/** Follows 9Fxx. */
function ask(card, command) {
  const response = card.raw(command);
  return /^9f..$/.test(response) ? card.raw(`a0c00000${response.slice(2)}`) : response;
}

test("SELECT, STATUS and GET RESPONSE give the headers of TS 51.011 9.2.1", (t) => {
  expect(t, newSim().raw, [
    ["a0c0000007", "000000003f00019000"],
    [GSM, "9f17"],
    ["a0c0000018", "6717"],
    ["a0c0000017", "000000007f200200000000000ab100230500838a838a009000"],
    [select("6f07"), "9f0f"],
    ["a0c000000f", /^000000096f0704001aff.a010200009000$/],
    ["a0f2000006", "000000007f209000"],
    ["a0f2000000", "6717"],
    ["a0c000000f", "6f00"],
    [select("6f39"), "9f0f"],
    ["a0c000000f", /^0000....6f3904401.1f..010203039000$/],
    [select("6f99"), "9404"],
    ["a0a40400023f00", "6b00"],
    ["a0a40000013f", "6702"],
    ["a070000001", "6d00"],
    ["a0fa000000", "9000"],
  ]);
});

test("files are shared with the USIM, and faults get a SIM's status words", (t) => {
  const card = newSim();
  expect(t, card.raw, [
    [GSM, "9f17"],
    ["a0b0000001", "9400"],
    [select("6f07"), "9f0f"],
    ["a0b0000009", "0809101000000000109000"],
    ["a0b0000209", "6707"],
    ["a0b0000901", "9402"],
    ["a0b0870009", "6b00"],
    ["a0b2010409", "9408"],
    ["a0d600000100", "9804"],
    [select("6f7e"), "9f0f"],
    ["a0d6000004c0ffee00", "9000"],
    [select("6f39"), "9f0f"],
    ["a0b2000403", "0000009000"],
    ["a032000003000005", "9f06"],
    ["a0c0000006", "0000050000059000"],
    ["a032000003ffffff", "9850"],
    ["a0b2010402", "6703"],
    ["a0b2f00403", "9402"],
    ["a0b201e403", "6b00"],
    [SELECT.usim, "9000"],
    ["00b08b0004", "c0ffee009000"],
    [select("3f00"), "9f17"],
    [select("7fff"), "9404"],
  ]);
});

test("SEEK finds a record by its start, in each of its modes", (t) => {
  const card = editedCard({ files: { "mf/DF_TELECOM/DF_PHONEBOOK/EF_ADN": ["4142", "4241", "4143"] } });
  for (const id of ["3f00", "7f10", "6f3a"]) card.raw(select(id));
  expect(t, (command) => ask(card, command), [
    ["a0a200100141", "019000"],
    ["a0a200120141", "039000"],
    ["a0a200120141", "9404"],
    ["a0a200130141", "019000"],
    ["a0a200110141", "039000"],
    ["a0a200000142", "9000"],
    ["a0b2000402", "42419000"],
    ["a0a2000003414243", "6700"],
    ["a0a200040141", "6b00"],
  ]);
});

test("an invalidated file says so, and is unusable until it is rehabilitated", (t) => {
  const card = newSim();
  for (const command of [GSM, select("6f07")]) card.raw(command);
  expect(t, (command) => ask(card, command), [
    ["a004000000", "9804"],
    [chv("20", "0a", "88888888"), "9000"],
    ["a004000000", "9000"],
    ["a004000000", "9810"],
    [select("6f07"), /000200009000$/],
    ["a0b0000009", "9810"],
    ["a044000000", "9000"],
    ["a0b0000001", "089000"],
  ]);
});

test("CHV1 and CHV2 are the PIN and PIN2, with the same counters", (t) => {
  expect(t, newSim({ pin: "1234" }).raw, [
    [GSM, "9f17"],
    [runGsm(CHAIN.rand), "9804"],
    ["a020000100", "6708"],
    [chv("20", "01", "0000"), "9804"],
    ["00200001", "63c2"],
    ["a0f2000016", /3100230500828a838a9000$/],
    [chv("20", "01", "0000"), "9804"],
    [chv("20", "01", "0000"), "9840"],
    [chv("20", "01", "1234"), "9840"],
    [chv("2c", "01", "12345678", "4321"), "6b00"],
    [chv("2c", "00", "00000000", "4321"), "9804"],
    [chv("2c", "00", "12345678", "4321"), "9000"],
    [runGsm(CHAIN.rand), "9f0c"],
    [chv("28", "01", "4321"), "9808"],
    [chv("24", "01", "4321", "1111"), "9000"],
    [chv("26", "01", "1111"), "9000"],
    [chv("20", "01", "1111"), "9808"],
    [chv("28", "01", "1111"), "9000"],
    [chv("26", "02", "5678"), "6b00"],
    [chv("20", "02", "0000"), "9804"],
    ["00200081", "63c2"],
    [chv("2c", "02", "87654321", "2222"), "9000"],
    [chv("20", "0b", "1111"), "9802"],
  ]);
});

test("RUN GSM ALGORITHM converts from Milenage as TS 55.205 does, and only in DF_GSM", (t) => {
  for (const { ki, opc, rand, sres1, kc } of vectors("gsm-milenage").sets) {
    const credentials = { algorithm: "milenage", k: bytes(ki), opc: bytes(opc) };
    const card = newSim({ subscriber: { credentials } });
    t.is(card.raw(runGsm(rand)), "9408");
    card.raw(GSM);
    t.is(ask(card, runGsm(rand)), `${sres1}${kc}9000`);
  }
});

test("COMP128 and its own Ki are stored, and answer in class A0 and in the GSM context", (t) => {
  for (const version of ["v1", "v2", "v3"]) {
    const { ki, rand, sres, kc } = vectors("comp128")[version].at(-1);
    const credentials = { ...SUBSCRIBER.credentials, gsmAlgorithm: `comp128${version}`, gsmKey: bytes(ki) };
    const card = newSim({ subscriber: { credentials } });
    card.restart();
    card.raw(GSM);
    t.is(ask(card, runGsm(rand)), `${sres}${kc}9000`);
    card.raw(SELECT.usim);
    t.is(card.send(`008800801110${rand}`), `04${sres}08${kc}9000`);
  }
  for (const [wrong, message] of [
    [{ gsmAlgorithm: "comp128" }, /must be one of/],
    [{ gsmKey: bytes(CHAIN.k) }, /must be one of/],
    [{ gsmAlgorithm: "comp128v1", gsmKey: bytes("00") }, /16 bytes/],
  ])
    t.throws(() => newSim({ subscriber: { credentials: { ...SUBSCRIBER.credentials, ...wrong } } }), {
      message,
    });
});

test("without the GSM context there is no class A0, on a version 1 card too", (t) => {
  const old = JSON.parse(readFileSync(new URL("../fixtures/card-version-1.json", import.meta.url), "utf8"));
  const opened = (gsmContext) => terminalFor(Uicc.parse(JSON.stringify({ ...old, gsmContext })));
  t.is(opened(true).raw(GSM), "9f17");
  for (const card of [opened(false), newSim({ gsmContext: false })])
    t.deepEqual([GSM, runGsm(CHAIN.rand)].map(card.raw), ["6e00", "6e00"]);
  t.throws(() => newSim({ gsmContext: false, habits: ["gsm-only"] }), { message: /answer nothing/ });
});

test("the toolkit works in class A0, on a card that answers no other", (t) => {
  const card = newSim({ habits: ["gsm-only"] });
  void card.uicc.queueProactive({ type: "refresh" });
  expect(t, card.raw, [
    [SELECT.usim, "6e00"],
    ["a010000001ff", "910b"],
    [GSM, "9f17"],
    ["a0c0000002", "0000910b"],
    ["a01200000a", "670b"],
    ["a01200000b", "d0098103010100820281829000"],
    ["a01400000c810301010082028281830100", "9000"],
  ]);
});

const CODES = {
  always: "",
  pin: chv("20", "01", "1234"),
  pin2: chv("20", "02", "5678"),
  adm: chv("20", "0a", "88888888"),
};
const LEVELS = { always: "0", pin: "1", pin2: "2", adm: "a", never: "f" };

test("with each code, every file allows and announces exactly what the catalogue says", (t) => {
  const files = FILES.filter((file) => isOnNewCard(file) && !stepsTo(file)[1].application);
  t.true(files.length > 50);
  for (const [code, verify] of Object.entries(CODES)) {
    for (const file of files.filter(({ structure }) => structure !== "ber-tlv")) {
      const card = newSim({ pin: "1234" });
      card.raw(verify);
      const header = stepsTo(file)
        .map(({ id }) => ask(card, select(id.toString(16))))
        .at(-1);
      t.is(header.slice(16, 18), LEVELS[file.access.read] + LEVELS[file.access.update], pathText(file));
      const length = parseInt(header.slice(28, 30), 16);
      const [readRecord, record] = [`a0b20104${byte(length)}`, lv("5a".repeat(length))];
      const attempts = {
        transparent: { read: ["a0b0000001"], update: ["a0d60000015a"] },
        "linear-fixed": { read: [readRecord, "a0a20000015a"], update: [`a0dc0104${record}`] },
        cyclic: { read: [readRecord], update: [`a0dc0003${record}`], increase: ["a032000003000001"] },
      }[file.structure];
      const lifeCycle = { activate: ["a044000000"], deactivate: ["a004000000"] };
      for (const [operation, commands] of Object.entries({ ...lifeCycle, ...attempts })) {
        const allowed = ["always", code].includes(file.access[operation]);
        for (const command of commands) {
          if ((card.raw(command) !== "9804") !== allowed)
            t.fail(`${pathText(file)} ${operation} with ${code}`);
        }
      }
    }
  }
});

test("a rule for the commands of class 80 does not open a file to class A0", (t) => {
  const extraFiles = { "mf/2f99": { security: "ab058801809000" } };
  const { raw } = editedCard({ extraFiles, files: { "mf/2f99": "c0ffee" } });
  expect(t, raw, [
    [select("3f00"), "9f17"],
    [select("2f99"), "9f0f"],
    ["a0b0000003", "9804"],
  ]);
});

// prettier-ignore
const VALID = [
  ...["3f00", "7f20", "7f10", "5f3a", "4f3a", "6f3a", "6f39", "6f7e", "6f20", "7fff"].map(select),
  "00a4080c047f206f7e", "00a4080c047f206f39", "00a4080c047f106f3a", "00a4080c047fff6f7e", SELECT.usim,
  "a0b0000003", "a0d6000001aa", "a0b2010403", "a0dc000303010203", "a0a2001001c0", "a032000003000001",
  "a004000000", "a044000000", "a0f2000016", "a0c0000003", "00c0000003", runGsm(CHAIN.rand), "a010000001ff",
];
const valid = (more) => fc.constantFrom(...VALID, ...more).map(bytes);
const commands = (more = []) =>
  fc.array(
    fc.oneof(
      valid(more),
      valid(more),
      fc
        .tuple(valid(more), fc.nat(), fc.nat(255))
        .map(([command, at, value]) => command.with(at % command.length, value)),
      fc.uint8Array({ maxLength: 30 }).map((rest) => Uint8Array.of(0xa0, ...rest)),
    ),
    { maxLength: 60, size: "max" },
  );

test("property: any commands of class A0 get a status word, show no key, and leave a card that can be stored", (t) => {
  const gsmKey = "00112233445566778899aabbccddeeff";
  const secrets = [CHAIN.k, CHAIN.opc, gsmKey].flatMap((key) => key.match(/.{16}/g));
  const credentials = { ...SUBSCRIBER.credentials, gsmAlgorithm: "comp128v3", gsmKey: bytes(gsmKey) };
  const codes = [...Object.values(CODES), chv("26", "01", "1234"), chv("2c", "00", "12345678", "1234")];
  const property = fc.property(commands(codes.filter(Boolean)), (list) => {
    const card = newSim({ pin: "1234", subscriber: { credentials } });
    let stored = card.uicc.serialize();
    for (const command of list) {
      const { revision } = card.uicc.state;
      const response = ask(card, hex(command));
      if (!/(6[1-9a-f]|9.)..$/.test(response)) throw new Error(`no status word in ${response}`);
      if (secrets.some((secret) => response.includes(secret))) throw new Error("a key was returned");
      if (card.uicc.state.revision !== revision) stored = card.uicc.serialize();
    }
    deepStrictEqual([card.uicc.takeBug(), card.uicc.serialize()], [undefined, stored]);
    Uicc.parse(stored);
  });
  return holds(t, property);
});

test("property: without a code, class A0 changes or shows no file that needs one, and gives no Kc", (t) => {
  const secret = "c0ffee";
  const files = {
    "usim/EF_ACM": [secret, secret],
    "usim/EF_LOCI": secret,
    "usim/DF_GSM-ACCESS/EF_Kc": secret,
    "mf/DF_TELECOM/DF_PHONEBOOK/EF_ADN": [secret],
  };
  const property = fc.property(commands(), (list) => {
    const card = editedCard({ pinEnabled: true, files });
    const responses = list.map((command) => ask(card, hex(command)));
    const after = JSON.parse(card.uicc.serialize());
    deepStrictEqual([after.files, after.deactivated], [files, undefined]);
    return !responses.join().includes(secret) && !card.log.includes("9f0c");
  });
  return holds(t, property);
});
