import test from "ava";
import { FILES, stepsTo } from "#test/index/apdu.js";
import { hex } from "#test/support/vectors.js";
import { ATR, CK, IK, SELECT_USIM, apdu, decodeAll, fieldValues } from "./support.js";

const START = [ATR, SELECT_USIM];
const last = (events, showSecrets) => decodeAll([...START, ...events], showSecrets).at(-1).steps;
const summaries = (events) => last(events).map(({ summary }) => summary);
const select = (p1, ids) => apdu(`00a4${p1}0c ${hex([ids.length / 2])} ${ids}`);
const byId = (id) => select("00", id);
const showsKey = (events) =>
  JSON.stringify(decodeAll([...START, ...events]).map(({ steps }) => steps)).includes(CK);
const READ = apdu("00b00000 10", `${CK}9000`);
const READ_SFI_8 = apdu("00b08800 21", `01${CK}${IK}9000`);

/** Every command that can carry a file's content, on the current file. */
const CARRIERS = [
  READ,
  apdu(`00d60000 10 ${CK}`),
  apdu("00b20104 10", `${CK}9000`),
  apdu(`00dc0104 10 ${CK}`),
  apdu(`00a20104 10 ${CK}`, "019000"),
  apdu(`80320000 10 ${CK}`, `${CK}${CK}9000`),
  apdu("80cb0080 01 80", `8010${CK}9000`),
  apdu("80cb0000 10", `${CK}9000`),
  apdu(`80db0080 12 8010${CK}`),
  apdu(`80db0000 10 ${CK}`),
];

test("each file of the catalogue is named by its path, and only a harmless one is shown", (t) => {
  for (const file of FILES) {
    const steps = stepsTo(file).slice(1);
    const path = steps.map(({ id = 0x7fff }) => id.toString(16)).join("");
    const application = steps[0].application === "isim" ? [apdu("00a4040c 07 a0000000871004")] : [];
    const selected = [...application, select("08", path)];
    t.is(last(selected)[0].summary, file.name, path);
    t.is(showsKey([...selected, ...(file.secret ? CARRIERS : [READ])]), !file.secret, path);
  }
});

for (const [name, events] of Object.entries({
  EF_Keys: [byId("6f08")],
  "DF_GSM's link to EF_Kc": [select("08", "7f206f20")],
  EF_5GAUTHKEYS: [byId("5fc0"), byId("4f05")],
  "an unknown file": [byId("6e01")],
  "a file below a third level that repeats a known DF's identifier": [select("08", "7f105f3b5f3a4f30")],
  "a file in a child DF with an EF's identifier": [select("01", "6e00"), byId("6f07")],
  "a key file that ACTIVATE FILE has selected": [byId("6f07"), apdu("00440000 02 6f08")],
})) {
  test(`no command shows the content of ${name}`, (t) => {
    for (const carrier of CARRIERS) t.false(showsKey([...events, carrier]), hex(carrier.command));
  });
}

test("an SFI leads each command to its file, and the next command too", (t) => {
  for (const command of ["00a20144 01 00", "80328800 01 00", "80cb0088 01 80", "80db0088 01 80"]) {
    const events = [byId("6f07"), apdu(command)];
    t.regex(summaries(events)[0], /^EF_Keys/);
    t.false(showsKey([...events, READ]));
  }
});

test("an identifier that is found in the parent moves the SFIs there", (t) => {
  t.is(summaries([byId("5fc0"), READ_SFI_8])[0], "EF_OPL5G");
  t.is(summaries([byId("5fc0"), byId("6f07"), READ_SFI_8])[0], "EF_Keys");
  t.is(summaries([byId("2fe2"), READ_SFI_8])[0], "EF_UMPC");
  t.false(showsKey([byId("5fc0"), byId("6e01"), READ_SFI_8]));
});

test("an SFI that an FCP states is followed, but never makes a key file's SFI harmless", (t) => {
  const stating = (id, sfi) =>
    apdu(`00a40004 02 ${id}`, `620b 82024121 8302${id} 8801${hex([sfi << 3])} 9000`);
  t.is(summaries([stating("6f46", 0x1f), apdu("00b09f00 01")])[0], "EF_SPN");
  t.false(showsKey([stating("6e01", 7), byId("6f46"), apdu("00b08700 10", `${CK}9000`)]));
  t.false(showsKey([stating("6f46", 8), READ_SFI_8]));
});

test("a resume brings back the selection, or leaves it unknown, and its token is hidden", (t) => {
  const token = "0123456789abcdef";
  const suspend = apdu("80760000 04 01050402", `0402${token}9000`);
  const resume = [ATR, apdu(`80760100 08 ${token}`)];
  const [command, answer] = last([suspend]);
  t.deepEqual(fieldValues(command), { "at least": "5 minutes", "at most": "20 days" });
  t.deepEqual(answer.wire, [`0402${"*".repeat(16)} 9000`]);
  t.false(JSON.stringify(last(resume)).includes(token));
  t.is(summaries([suspend, ...resume, READ_SFI_8])[0], "EF_Keys");
  t.false(showsKey([...resume, READ_SFI_8]));
});

test("INCREASE, DEACTIVATE FILE, RETRIEVE DATA and TERMINAL CAPABILITY are read", (t) => {
  const [increase, sum] = last([apdu("80329c00 01 05", "00010405 9000")]);
  t.is(increase.summary, "EF_ACM: by 5");
  t.deepEqual(Object.values(fieldValues(sum)), ["260"]);
  t.is(summaries([apdu("00040800 04 7fff6f46")])[0], "EF_SPN");
  const ursp = select("09", "5fc04f0b");
  t.is(summaries([ursp, apdu("80cb0080 01 5c", "5c009000")])[0], "EF_URSP: the list of tags");
  t.is(summaries([ursp, apdu("80db0000 01 aa")])[0], "EF_URSP, next block: 1 byte");
  t.is(summaries([apdu("80aa0000 04 a9028100")])[0], "extended logical channels");
});

test("a key file is decoded only where secrets are shown", (t) => {
  t.like(fieldValues(last([READ_SFI_8], true)[1]), { ck: CK, ik: IK });
  t.like(fieldValues(last([READ_SFI_8])[1]), { ck: "(hidden)", ik: "(hidden)" });
});
