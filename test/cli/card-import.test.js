import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { openCardFile } from "#test/index/readers.js";
import { Uicc } from "#test/index/uicc.js";
import { scratch, simstrap } from "#test/support/process.js";
import { A, B, FILES, ICCID, fsdump, saved } from "#test/support/subscriber-files.js";
import { bytes, hex } from "#test/support/vectors.js";

async function imported(text, flags = [], out = join(scratch(), "cards")) {
  return { out, ...(await simstrap(["card", "import", saved(text), "--out", out, "--json", ...flags])) };
}

/** Sends commands to the first card that was imported, with its USIM selected. */
function terminal({ json }) {
  const uicc = Uicc.parse(readFileSync(json.cards[0].path, "utf8"));
  const send = (command) => {
    const response = hex(uicc.process(bytes(command)));
    return /^61..$/.test(response) ? send(`00c00000${response.slice(2)}`) : response;
  };
  send("00a4040c07a0000000871002");
  return send;
}

// TS 35.207, test set 1, whose SQN is ff9bb4d0b607.
const AUTHENTICATE = "0088008122 10 23553cbe9637a89d218ae64dae47bf35 10 55f328b43577 b9b9 4a9ffac354dfafb3";
const RES = /^db08a54211d5e3ba50bf/;
const READ_IMSI = "00b0870009";
const WITH_SQN = `imsi,k,op,sqn\n${A.imsi},${A.k},${A.op},ff9bb4d0b607`;
const WITH_PINS = `imsi,ki,opc,pin1,puk1,adm1\n${A.imsi},${A.k},${A.opc},0042,87654321,55538407`;
const KEYS = ["--k", A.k, "--op", A.op];

test("each subscriber gets a private card file, and a guessed MNC length gets a warning", async (t) => {
  const { json, out, stderr } = await imported(FILES.hostap);
  t.like(json.cards, [{ imsi: A.imsi, path: join(out, `${A.imsi}.json`) }, { imsi: B.imsi }]);
  t.deepEqual(readdirSync(out), [`${A.imsi}.json`, `${B.imsi}.json`]);
  t.is(JSON.parse(readFileSync(json.cards[1].path, "utf8")).iccid, json.cards[1].iccid);
  if (process.platform !== "win32") t.is(statSync(json.cards[0].path).mode & 0o777, 0o600);
  t.regex(stderr, /MNC.*guess/);
});

test("--imsi takes one subscriber, who must be in the file", async (t) => {
  t.deepEqual(readdirSync((await imported(FILES.csv, ["--imsi", B.imsi])).out), [`${B.imsi}.json`]);
  t.is((await imported(FILES.csv, ["--imsi", "001010000000009"])).json.error.code, "subscriber-not-listed");
});

test("the card accepts a challenge with the very SQN that the file gives, once", async (t) => {
  const send = terminal(await imported(WITH_SQN));
  t.regex(send(AUTHENTICATE), RES);
  t.regex(send(AUTHENTICATE), /^dc0e/);
});

test("the file's PIN and ADM are set, and the PIN is asked for only with --enable-pin", async (t) => {
  const verifyPin = "0020000108 30303432ffffffff";
  const open = terminal(await imported(WITH_PINS));
  t.is(open(READ_IMSI), "0809101089674523019000");
  t.is(open("0020000a08 3535353338343037"), "9000");
  t.is(open("0028000108 30303432ffffffff"), "9000");
  const locked = terminal(await imported(WITH_PINS, ["--enable-pin"]));
  t.deepEqual([locked(READ_IMSI), locked(verifyPin)], ["6982", "9000"]);
});

test("a file with one bad row makes no card", async (t) => {
  const { status, out } = await imported(FILES.csv.replace(B.k, "00"));
  t.deepEqual([status, existsSync(out)], [2, false]);
});

test("a card that cannot be made takes the earlier ones with it", async (t) => {
  const { json, out } = await imported(`${WITH_PINS}\n${B.imsi},${B.k},${B.opc},,,`, ["--enable-pin"]);
  t.deepEqual([json.error.code, readdirSync(out)], ["bad-pin", []]);
});

test("one card that exists stops the whole import, unless --force is given", async (t) => {
  const out = scratch();
  const path = join(out, `${B.imsi}.json`);
  writeFileSync(path, "mine");
  t.is((await imported(FILES.csv, [], out)).json.error.code, "file-exists");
  t.deepEqual([readdirSync(out), readFileSync(path, "utf8")], [[`${B.imsi}.json`], "mine"]);
  t.is((await imported(FILES.csv, ["--force"], out)).status, 0);
  t.is(JSON.parse(readFileSync(path, "utf8")).imsi, B.imsi);
});

test("--force replaces neither a card that is in use nor a folder", async (t) => {
  const { json, out } = await imported(FILES.csv, ["--imsi", B.imsi]);
  const card = await openCardFile(json.cards[0].path);
  t.is((await imported(FILES.csv, ["--force"], out)).json.error.code, "file-busy");
  await card.close();
  t.deepEqual(readdirSync(out), [`${B.imsi}.json`]);
  mkdirSync(join(out, `${A.imsi}.json`));
  t.regex((await imported(FILES.csv, ["--force"], out)).json.error.message, /not a plain file/);
});

test("a dump and its keys give a card with the dump's files", async (t) => {
  const result = await imported(fsdump(), KEYS);
  t.like(result.json.cards, [{ imsi: A.imsi, iccid: ICCID }]);
  t.regex(result.stderr, /GBA is off/);
  const send = terminal(result);
  t.is(send("00b0830004"), "800001039000");
  t.is(send("00b0820002"), "64659000");
  t.deepEqual([send("00a4000c02af01"), send("00b0000002")], ["9000", "6982"]);
  t.is(send("00b0840002"), "9e6b9000");
  t.is(send("00a4040c0c a0000000871004ff49ff0589"), "9000");
  t.is(send("00b0820008"), "8003614062ffffff9000");
});

test("--gba u turns GBA on in a dumped card", async (t) => {
  const table = bytes(terminal(await imported(fsdump(), [...KEYS, "--gba", "u"]))("00b0840009"));
  t.is(table[8] & 0x08, 0x08);
});

test("a dump finds its keys in a subscriber file, by IMSI or else by ICCID", async (t) => {
  const keys = [
    "--keys",
    saved(`${WITH_SQN.replace("\n", `,iccid\n${B.imsi},${B.k},${B.op},,\n`)},${ICCID}`),
  ];
  for (const dump of [fsdump(), fsdump({ "MF/ADF.USIM/EF.IMSI": undefined })]) {
    t.regex(terminal(await imported(dump, keys))(AUTHENTICATE), RES);
  }
});

test("a dump without keys, or without an IMSI, says what to add", async (t) => {
  t.is((await imported(fsdump())).json.error.code, "keys-missing");
  const locked = fsdump({ "MF/ADF.USIM/EF.IMSI": undefined });
  t.regex((await imported(locked, KEYS)).json.error.hint, /--imsi/);
  t.is((await imported(locked, [...KEYS, "--imsi", B.imsi])).json.cards[0].imsi, B.imsi);
});
