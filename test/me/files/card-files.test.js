import test from "ava";
import * as cardIdentity from "#dist/apdu/catalogue/card-identity.js";
import * as isim from "#dist/apdu/catalogue/isim/index.js";
import * as masterFile from "#dist/apdu/catalogue/master-file.js";
import { resolvePath } from "#test/index/apdu.js";
import * as usim from "#dist/apdu/catalogue/usim/index.js";
import { CardFiles, Uicc, linkTo } from "simstrap";
import { insideOf } from "#test/index/readers.js";
import { ADM, SELECT, SUBSCRIBER, pinBlock, terminalFor } from "#test/support/card.js";
import { presentedPins, wrappedCard } from "#test/support/wrapped-card.js";

const SPN = { display: [], name: "Lab" };
const updates = ({ sent }) => sent.filter((command) => /^(00d6|00dc|80db)/.test(command));

function owned(options, filesOptions) {
  const uicc = new Uicc(SUBSCRIBER, options);
  return { card: terminalFor(uicc), files: new CardFiles(linkTo(uicc), filesOptions) };
}

/** A card that is known only as bytes, as one in a reader is. */
function real(options, filesOptions, alter) {
  const link = wrappedCard(options, alter);
  return { link, files: new CardFiles(link, filesOptions) };
}

test("probing finds the files that the owner sees, and sends only SELECT and reads", async (t) => {
  const { link, files } = real();
  const found = await files.list();
  const shape = ({ path, structure, size }) => [path, structure, size];
  t.deepEqual(found.map(shape), (await owned().files.list()).map(shape));
  t.like(
    found.find(({ name }) => name === "EF_IMSI"),
    { path: "MF/DF_GSM/EF_IMSI", id: "6f07", structure: "transparent", size: 9 },
  );
  t.deepEqual([...new Set(link.sent.map((command) => command.slice(2, 4)))].sort(), ["a4", "b2", "c0"]);
});

test("a file that the catalogue does not know is found by a scan", async (t) => {
  const { files } = real({ extraFiles: [{ place: "isim", id: 0xaf20, content: Uint8Array.of(1, 2) }] });
  const has = async (scan) => (await files.list("isim", { scan })).some(({ id }) => id === "af20");
  t.deepEqual([await has(false), await has(true)], [false, true]);
  t.deepEqual(await files.read("isim/af20"), { path: "MF/ADF_ISIM/af20", hex: "0102" });
});

test("the owner writes with no code, and the card goes on guarding its files", async (t) => {
  const { card, files } = owned({ pin: "1234" });
  await files.write("EF_SPN", SPN);
  await files.write("EF_ICCID", "8988211000000465008");
  t.is((await files.read("EF_ICCID")).hex, "988812010000405600f8");
  card.send(SELECT.usim);
  t.is(card.send("00b0870009"), "6982");
  card.send("00a4000c026f46");
  t.is(card.send("00b0000005"), "004c6162ff9000");
});

test("the identities that `explain` and `derive` take from a card are the ones that were written", async (t) => {
  const link = linkTo(new Uicc(SUBSCRIBER));
  await new CardFiles(link).write("EF_IMPI", "alice@example.org");
  await new CardFiles(link).write("EF_IMSI", "001019999999999");
  t.like(insideOf(link).subscriber, { impi: "alice@example.org", imsi: "001019999999999" });
});

test("every file of a new card takes back the value that it gave, and nothing is sent", async (t) => {
  const { link, files } = real();
  for (const { path } of (await files.list()).filter(({ structure }) => structure !== "directory")) {
    const content = await files.read(path);
    t.deepEqual(await files.write(path, JSON.parse(JSON.stringify(content.value))), content, path);
  }
  t.deepEqual(updates(link), []);
});

test("a value that does not fit is refused by its field, before any record is written", async (t) => {
  const { link, files } = real({}, { adm: "88888888" });
  const refused = (message) => ({ code: "bad-file-value", message });
  await t.throwsAsync(
    files.write("EF_SPN", { ...SPN, name: "x".repeat(17) }),
    refused(/^EF_SPN.name needs 17/),
  );
  await t.throwsAsync(files.write("EF_IMPU", ["sip:a@b", 7]), refused(/^record 2: EF_IMPU/));
  await t.throwsAsync(files.write("EF_IMPU", "sip:a@b"), refused(/is a list/));
  await t.throwsAsync(files.write("EF_AD", "0000000200", { hex: true }), refused(/needs 5 bytes/));
  await t.throwsAsync(files.write("EF_IMPU", "sip:a@b", { record: 9 }), { message: /records 1 to 8/ });
  t.deepEqual([...updates(link), ...presentedPins(link)], []);
});

test("one record of a cyclic file changes, and the others keep their places", async (t) => {
  const { files } = owned();
  await files.write("EF_ACM", ["000001", "000002", "000003"], { hex: true });
  await files.write("EF_ACM", { units: 9 }, { record: 2 });
  t.deepEqual((await files.read("EF_ACM")).records.slice(0, 3), ["000001", "000009", "000003"]);
});

for (const protocol of ["t0", "t1"]) {
  test(`under ${protocol}, the objects of a BER-TLV file are written and read in blocks`, async (t) => {
    const { files } = real({ protocol }, { adm: "88888888" });
    const long = `8182012c${"ab".repeat(300)}`;
    await files.write("EF_URSP", `800101${long}`, { hex: true });
    t.is((await files.read("EF_URSP")).hex, `800101${long}`);
    await files.write("EF_URSP", "9f200102", { hex: true });
    t.is((await files.read("EF_URSP")).hex, "9f200102");
    await t.throwsAsync(files.write("EF_URSP", "8005", { hex: true }), { code: "bad-file-value" });
  });

  test(`under ${protocol}, a deactivated file is listed as such`, async (t) => {
    const { link, files } = real({ protocol });
    for (const command of [ADM, SELECT.usim, "00040000026f46"]) link.inside.send(command);
    t.like(await files.list("EF_SPN"), [{ size: 17, deactivated: true }]);
  });
}

test("without a yes, no code is presented and nothing is written", async (t) => {
  const changes = [];
  const { link, files } = real({}, { adm: "88888888", confirm: (change) => void changes.push(change) });
  await t.throwsAsync(files.write("EF_SPN", SPN), { code: "write-not-confirmed" });
  await t.throwsAsync(files.pin("enable", { value: "1234" }), { code: "write-not-confirmed" });
  t.like(changes, [{ after: { value: SPN } }, { action: "enable", name: "PIN" }]);
  t.false(link.sent.some((command) => /^00(d6|2)/.test(command)));
});

test("only the code that a file's rules name is presented, after its counter", async (t) => {
  const { link, files } = real({ pin: "1234" }, { pin: "1234", pin2: "5678", adm: "88888888" });
  await files.write("EF_ACMmax", "000064", { hex: true });
  t.deepEqual(presentedPins(link), [`0020000108${pinBlock("1234")}`, `0020008108${pinBlock("5678")}`]);
  t.regex(link.sent[link.sent.indexOf(presentedPins(link)[1]) - 1], /^00200081(00)?$/);
  await t.throwsAsync(files.write("EF_ICCID", "89"), { code: "access-denied", message: /no code/ });
  t.is(presentedPins(link).length, 2);
});

test("an ADM code goes to the key reference in the card's own rule, and is not tried on another", async (t) => {
  const document = JSON.parse(new Uicc(SUBSCRIBER).serialize());
  document.otherPins["0b"] = { value: "22222222" };
  document.extraFiles = { "usim/6f99": { security: "ab108001019000800102a40683010b950108" } };
  document.files = { "usim/6f99": "00" };
  const card = terminalFor(Uicc.parse(JSON.stringify(document)));
  const files = new CardFiles(card.link, { adm: "22222222" });
  t.is((await files.write("usim/6f99", "01")).hex, "01");
  await t.throwsAsync(files.write("EF_SPN", SPN), { code: "access-denied" });
  t.is(card.send("0020000a"), "63c3");
});

test("a missing code is named", async (t) => {
  await t.throwsAsync(real().files.write("EF_SPN", SPN), {
    code: "access-denied",
    message: /needs the ADM$/,
  });
  await t.throwsAsync(real({ pin: "1234" }).files.read("EF_IMSI"), { code: "pin-required" });
});

test("a wrong ADM costs one try, however often it is needed, and the last try is only on request", async (t) => {
  const { link, files } = real({}, { adm: "11111111" });
  await t.throwsAsync(files.write("EF_SPN", SPN), { code: "pin-wrong", message: /ADM \(2 tries left\)/ });
  await t.throwsAsync(files.services({ on: [1] }), { code: "pin-wrong" });
  t.is(link.inside.send("0020000a"), "63c2");
  await t.throwsAsync(files.pin("verify", { code: "adm", value: "22222222" }), { code: "pin-wrong" });
  await t.throwsAsync(new CardFiles(link, { adm: "88888888" }).write("EF_SPN", SPN), {
    code: "pin-last-try",
  });
  t.is(link.inside.send("0020000a"), "63c1");
  await new CardFiles(link, { adm: "88888888", useLastPinTry: true }).write("EF_SPN", SPN);
  t.deepEqual(await files.readValue("EF_SPN"), SPN);
});

test("a code whose answer was lost is not sent again", async (t) => {
  const { link, files } = real({}, { adm: "88888888" }, (command) => {
    if (command === ADM) throw new Error("lost");
  });
  await t.throwsAsync(files.write("EF_SPN", SPN), { message: "lost" });
  await t.throwsAsync(files.write("EF_SPN", SPN), { code: "pin-wrong" });
  t.is(presentedPins(link).length, 1);
});

test("a PIN is enabled, changed, unblocked and disabled with the commands of TS 102 221", async (t) => {
  const { link, files } = real();
  await files.pin("enable", { value: "1234" });
  await files.pin("change", { value: "1234", newValue: "4321" });
  await t.throwsAsync(files.pin("verify", { value: "1234" }), { message: /has been changed/ });
  await files.pin("unblock", { value: "12345678", newValue: "0000" });
  await files.pin("disable", { value: "0000" });
  t.deepEqual(
    link.sent.filter((command) => /^002.{7}./.test(command)),
    [
      `0028000108${pinBlock("1234")}`,
      `0024000110${pinBlock("1234")}${pinBlock("4321")}`,
      `002c000110${pinBlock("12345678")}${pinBlock("0000")}`,
      `0026000108${pinBlock("0000")}`,
    ],
  );
  t.like(await files.pins(), [
    { name: "PIN", enabled: false, triesLeft: 3, pukTriesLeft: 10 },
    { name: "ADM" },
  ]);
});

test("a service changes its own bit, and one whose files are missing gets a warning", async (t) => {
  const warnings = [];
  const { files } = owned({}, { app: "isim", onWarning: (text) => warnings.push(text) });
  const services = await files.services({ on: [6, 8], off: [1] });
  t.is((await files.read("EF_IST")).hex, "aa0000");
  t.like(services, [
    { number: 1, on: false },
    { number: 2, on: true },
  ]);
  t.regex(warnings[0], /^service 6 .* needs .*ADF_ISIM\/EF_SMS/);
  await t.throwsAsync(files.services({ on: [25] }), { message: /room for 24 services/ });
});

test("each name by which FileValue finds a type is the path of that same file", (t) => {
  const declared = Object.entries({ ...cardIdentity, ...masterFile, ...usim, ...isim });
  const differing = declared
    .filter(([name]) => name.startsWith("EF_"))
    .filter(([name, file]) => {
      try {
        return resolvePath(name).at(-1) !== file;
      } catch {
        return false;
      }
    });
  t.deepEqual(
    differing.map(([name]) => name),
    [],
  );
});
