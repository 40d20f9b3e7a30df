// The commands on a card's files. Most run in one shell, since starting a process is what takes the time.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { mayRemember, valuesIn, wordsOf } from "#test/index/cli/commands.js";
import { InputError } from "simstrap";
import { CardFiles } from "#test/index/me/files.js";
import { IMSI, K, OPC } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { cardFile } from "#test/support/served.js";
import { wrappedCard } from "#test/support/wrapped-card.js";

async function script(card, lines, ...flags) {
  const result = await simstrap(["shell", "--json", "--card", card, ...flags], { input: lines.join("\n") });
  return { ...result, answers: result.stdout.trim().split("\n").map(JSON.parse) };
}

test("what read prints, write takes, with no code", async (t) => {
  const env = { SIMSTRAP_CARD: await cardFile({ pin: "1234", msisdn: "15551234567" }) };
  const { stdout } = await simstrap(["card", "read", "EF_MSISDN"], { env });
  const other = await cardFile();
  const { json } = await simstrap(["card", "write", "3f00/7f10/6f40", stdout, "--card", other, "--json"]);
  t.regex(json.records[0], /^f{40}07915155214365f7f+$/);
});

test("bare digits are text or a number, as the file needs", async (t) => {
  const lines = [
    "write EF_IMSI 262011234567890",
    "write DF_TELECOM/DF_PHONEBOOK/EF_CC 5",
    "write EF_AD 80000002 --hex",
  ];
  const { answers } = await script(await cardFile(), lines);
  t.deepEqual(
    answers.map(({ hex }) => hex),
    ["082926102143658709", "0005", "80000002"],
  );
});

test("a secret file is read only with --show-secrets, and a script stops at its first failure", async (t) => {
  const lines = ["write EF_Keys 07 --hex", "read EF_Keys --show-secrets", "read EF_Keys", "pwd"];
  const { status, answers } = await script(await cardFile(), lines);
  t.deepEqual(answers[0], { path: "MF/ADF_USIM/EF_Keys" });
  t.regex(answers[1].hex, /^07ff/);
  t.like(answers.at(-1).error, {
    code: "secret-file",
    message: "line 3: MF/ADF_USIM/EF_Keys may hold a key",
  });
  t.is(status, 2);
});

test("raw APDUs follow the current directory, and meet the access rules", async (t) => {
  const lines = [
    "cd isim",
    "read EF_AD",
    "cd ../usim/EF_IMSI",
    "00b0 0000 02",
    "pin verify --pin 1234",
    "cd EF_IMSI",
  ];
  const { answers } = await script(await cardFile({ pin: "1234" }), [...lines, "apdu 00b0000002"]);
  t.like(answers, [
    { path: "MF/ADF_ISIM/EF_AD" },
    { sw: "6982" },
    { error: undefined },
    { data: "0809", sw: "9000" },
  ]);
});

test("files are created, resized and deleted, and the card file keeps that", async (t) => {
  const card = await cardFile();
  await script(card, [
    "create usim/6f99 --size 2 --records 2 --read always --update pin2",
    "write usim/6f99 0102 --record 2",
    "resize usim/6f99 --size 3 --records 3",
    "resize EF_UST --size 22",
    "create EF_UPLMNWLAN",
    "resize EF_URSP --size 4",
    "delete EF_SPN",
    "delete DF_GSM --force",
    "create DF_GSM/EF_Phase",
  ]);
  const { answers } = await script(card, [
    "read usim/6f99 --show-secrets",
    "00dc010403010203",
    "read EF_UST",
    "ls DF_WLAN",
    "ls DF_GSM",
    "write EF_URSP 80020102 --hex",
    "read usim/EF_SPN",
  ]);
  t.like(answers, [{ records: ["ffffff", "0102ff", "ffffff"] }, { sw: "6982" }]);
  t.regex(answers[2].hex, /^.{40}0000$/);
  t.deepEqual(
    [answers[3], answers[4]].map(({ files }) => files.map(({ name }) => name)),
    [["EF_UPLMNWLAN"], ["EF_Phase"]],
  );
  t.like(answers.slice(5), [{ hex: "80020102" }, { error: { code: "not-on-card" } }]);
});

for (const [line, message] of [
  ["resize EF_IMPI --size 8", /cut off/],
  ["delete DF_TELECOM", /not empty/],
  ["create EF_IMSI", /has EF_IMSI already/],
  ["set --algorithm tuak", /not possible/],
  ["pin disable pin2", /PIN2 cannot be disabled/],
]) {
  test(`${line} is refused, and the card file is as it was`, async (t) => {
    const card = await cardFile();
    const before = readFileSync(card, "utf8");
    const [{ error }] = (await script(card, [line])).answers;
    t.is(error.code, "bad-card-edit");
    t.regex(error.message, message);
    t.is(readFileSync(card, "utf8"), before);
  });
}

test("keys, SQN and codes are set, and the card then answers test set 1 of TS 35.208", async (t) => {
  const card = await cardFile({}, { imsi: IMSI, credentials: { algorithm: "xor", k: new Uint8Array(16) } });
  const { answers } = await script(
    card,
    [
      "set --algorithm milenage --k 465b5ce8b199b49faa5f0a2ee238a6bc --op cdc202d5123e20f62b6d676ac72cb318",
      "set --sqn ff9bb4d0b500 --adm 0011223344556677",
      "pin change --new-pin 4321",
      "pin enable",
      "pin verify adm --adm 0011223344556677",
      "pin verify --pin 4321",
      "00880081221023553cbe9637a89d218ae64dae47bf351055f328b43577b9b94a9ffac354dfafb3",
    ],
    "--pin2",
    "9999",
  );
  t.deepEqual(answers[1], { changed: ["sqn", "adm"] });
  t.regex(answers.at(-1).data, /^db08a54211d5e3ba50bf10b40ba9a3c58b2a05bbf0d987b21bf8cb/);
});

test("diff names the fields that differ, shows no key, and exits with 1", async (t) => {
  const [one, other] = [await cardFile(), await cardFile()];
  const edits = [
    "write EF_IMPU tel:+1 --record 2",
    "services --off 68",
    "delete DF_GSM --force",
    "pin enable",
  ];
  await script(other, [
    ...edits,
    `set --k ${OPC}`,
    'write EF_AD {"mode": "normal", "facilities": [], "mncLength": 3}',
  ]);
  const { status, json, stdout } = await simstrap(["card", "diff", one, other, "--json"]);
  t.is(status, 1);
  t.deepEqual(
    json.differences.map(Object.values).map((row) => row.join("|")),
    [
      "credentials|k|(hidden)|(hidden, and another)",
      "MF|PIN|disabled|enabled",
      "MF/DF_GSM|present|true|false",
      "MF/ADF_USIM/EF_UST|service 68 (Generic Bootstrapping Architecture (GBA))|on|off",
      "MF/ADF_USIM/EF_AD|value.mncLength|2|3",
      "MF/ADF_ISIM/EF_IMPU|record 2||tel:+1",
    ],
  );
  t.false(stdout.includes(K) || stdout.includes(OPC));
  t.like(await simstrap(["card", "diff", one, one, "--json"]), { status: 0, json: { differences: [] } });
});

test("as text, diff puts values first, and only counts differences of layout", async (t) => {
  const [one, other] = [await cardFile(), await cardFile()];
  await script(other, ["resize EF_IMPI --size 200", "write EF_DOMAIN b.test", "delete EF_PL"]);
  t.regex(
    (await simstrap(["card", "diff", one, other])).stdout,
    /^MF.ADF_ISIM.EF_DOMAIN\n {2}value {2}"ims.*" -> "b.test"\nOnly on the first card\n {2}MF.EF_PL\n.*rules: 1, which --layout/,
  );
});

test("a dump is private, leaves out secret files, and replaces no file unasked", async (t) => {
  const out = join(scratch(), "dump.json");
  const { answers } = await script(await cardFile(), [`dump --out '${out}'`, `dump --out '${out}'`]);
  const { files, aids } = JSON.parse(readFileSync(out, "utf8"));
  t.like(answers, [{ path: out, files: files.length }, { error: { code: "file-exists" } }]);
  const at = (path) => files.find((file) => file.path === `MF/ADF_USIM/${path}`);
  t.like(at("EF_IMSI"), { id: "6f07", hex: "080910100000000010" });
  t.like(at("EF_Keys"), { hex: undefined, hidden: "it may hold a key" });
  t.regex(aids["MF/ADF_ISIM"], /^a0000000871004/);
  if (process.platform !== "win32") t.is(statSync(out).mode & 0o777, 0o600);
});

test("only a line that is known to hold no secret enters the history", (t) => {
  const files = new CardFiles(wrappedCard());
  const kept = [
    "read EF_IMSI --json",
    'write EF_SPN {"name": "A"} -y',
    "pin change pin2",
    "00b0000009",
    "00200001",
  ];
  const dropped = [
    ...["1234", "12345678", "pin verify 1234", "read EF_IMSI --pin=1234", "ls --adm 88888888", "ls # 1234"],
    ...["write EF_Keys 00", "write usim/6f99 00", "write --app usim EF_Keys 00", "set --sqn 1", "read '"],
    ...["002000010831323334ffffffff", "apdu 00d6000001ff", `read ${K}`],
  ];
  t.deepEqual(
    [...kept, ...dropped].filter((line) => mayRemember(line, files)),
    kept,
  );
});

test("a line in another encoding than UTF-8 is refused, and not misread", (t) => {
  for (const encoding of ["latin1", "utf16le"]) {
    t.throws(() => wordsOf(Buffer.from("write EF_IMPI café", encoding).toString()), { message: /not UTF-8/ });
  }
});

test("JSON stays one word, and any other line is split or refused", async (t) => {
  const json = fc.oneof(fc.array(fc.jsonValue()), fc.dictionary(fc.string(), fc.jsonValue()));
  const line = fc.string({ unit: fc.constantFrom(..."ab '\"[]{}#\\\t") });
  await holds(
    t,
    fc.property(json, line, (value, text) => {
      const word = JSON.stringify(value, undefined, 1).replaceAll("\n", " ");
      try {
        wordsOf(text).forEach(valuesIn);
      } catch (error) {
        if (!(error instanceof InputError)) return false;
      }
      return wordsOf(`write x ${word} -y`).join("|") === `write|x|${word}|-y`;
    }),
  );
});
