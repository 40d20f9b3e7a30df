// pySim's export script and `card dump`, which both give each file's FCP.
import test from "ava";
import { InputError } from "#test/index/core.js";
import { fc, holds } from "#test/support/property.js";
import { KEYS, imported } from "#test/support/profiles.js";
import { der } from "#test/support/saip.js";
import { A } from "#test/support/subscriber-files.js";

const ALWAYS = "8c020100";
const fcp = (...parts) => der("62", ...parts);
const ef = (kind, id, size, lifeCycle = "05", rule = ALWAYS) =>
  fcp(der("82", kind), der("83", id), der("8a", lifeCycle), rule, der("80", size), "8800");
const AID = "a0000000871002ff49ff0589";
const PINS = der("c6", "9001c0 830101 83010a");

/** Each file's path, FCP, content and, in a script, commands. */
const FILES = [
  ["MF", fcp("82027821 83023f00 8a0105", ALWAYS, PINS)],
  ["MF/ADF.USIM", fcp("82027821 83027fff", der("84", AID), "8a0105", ALWAYS, PINS)],
  [
    "MF/ADF.USIM/EF.IMSI",
    ef("4121", "6f07", "0009"),
    { hex: "080910108967452301" },
    "update_binary 080910108967452301",
  ],
  [
    "MF/ADF.USIM/EF.ACM",
    ef("4621000302", "6f39", "0006"),
    { records: ["000002", "000001"] },
    "update_record 1 000002\nupdate_record 2 000001",
  ],
  [
    "MF/ADF.USIM/EF.EHPLMN",
    ef("4121", "6fd9", "0003", "04"),
    {},
    "# bad file: x, Expected 9000 and got 6984: no",
  ],
  ["MF/ADF.USIM/DF.5GS", fcp("82027821 83025fc0 8a0105", ALWAYS, PINS)],
  [
    "MF/ADF.USIM/DF.5GS/EF.URSP",
    fcp(
      "82027921 83024f0b",
      der("a5", "8302001c 840101 85020020 86020020"),
      "8a0105",
      ALWAYS,
      "80020004 8800",
    ),
    { objects: ["8002abcd"] },
    "delete_all\nset_data 0x80 abcd",
  ],
  ["MF/ADF.USIM/EF.USIM_AUTH_KEY", ef("4121", "af20", "0010"), {}, `update_binary ${A.k}`],
];

const SCRIPT = `${FILES.map(
  ([path, raw, , lines = ""]) =>
    `# directory: ${path} (3f00)\n# RAW FCP Template: ${raw}\nselect ${path}\n${lines}\n`,
).join("")}# directory: MF/DF.GSM (3f00/7f20)
# bad file: MF/DF.GSM, Expected 9000 and got 6a82: not found
# directory: MF/ADF.ARA-M (3f00/a00000015141434c00)
# RAW FCP Template: None
aram_delete_all
# total files visited: 9
`;

const dump = (changes) =>
  JSON.stringify({
    format: "simstrap-card-dump",
    version: 1,
    atr: "3b8081010000",
    pins: [{ reference: "01", enabled: true, triesLeft: 2 }],
    files: FILES.map(([path, raw, content]) => ({ path: path.replaceAll(".", "_"), fcp: raw, ...content })),
    ...changes,
  });

test("a card dump's clone answers SELECT with the same FCPs, and keeps the state of the PIN", async (t) => {
  const { send, document } = await imported(dump(), KEYS);
  t.is(send(`00a404040c ${AID} 00`), `${FILES[1][1]}9000`);
  for (const [i, path] of [
    [2, "6f07"],
    [3, "6f39"],
    [5, "5fc0"],
    [6, "5fc04f0b"],
  ]) {
    t.is(send(der("00a40804", "7fff", path) + "00"), `${FILES[i][1]}9000`);
  }
  t.like(document, {
    protocol: "t1",
    pinEnabled: true,
    pin: { triesLeft: 2 },
    deactivated: ["usim/EF_EHPLMN"],
  });
  t.is(document.files["usim/EF_EHPLMN"], "ffffff");
  await t.throwsAsync(imported(dump({ version: 2 }), KEYS), { code: "newer-format" });
  await t.throwsAsync(imported(dump({ files: [{}] }), KEYS), {
    code: "bad-profile",
    message: /files\[0\].path/,
  });
});

test("an export script gives every file, lists the applets, and leaves the PIN disabled", async (t) => {
  const { document, warnings } = await imported(SCRIPT.replaceAll("\n", "\r\n"), KEYS);
  t.like(document, { imsi: A.imsi, pinEnabled: false, aids: { usim: AID }, deactivated: ["usim/EF_EHPLMN"] });
  t.like(document.files, { "usim/EF_ACM": ["000002", "000001"], "usim/DF_5GS/EF_URSP": ["8002abcd"] });
  t.false("mf/DF_GSM" in document.extraFiles);
  t.regex(warnings, /cannot use them: MF\/ADF.ARA-M/);
  t.notRegex(warnings, /summary/);
});

test("a name in the FCP of an elementary file does not make it an application", async (t) => {
  const text = SCRIPT.replace(FILES[3][1], fcp("82054621000302 83026f39", der("84", AID), ALWAYS));
  t.deepEqual((await imported(text, KEYS)).document.aids, { usim: AID });
});

test("a vendor's file that holds K is blank on the clone", async (t) => {
  t.is((await imported(SCRIPT, KEYS)).document.files["usim/af20"], "ff".repeat(16));
});

test("an export script that is decoded or cut short is refused, or gets a warning", async (t) => {
  const refused = (text, message) => t.throwsAsync(imported(text, KEYS), { code: "bad-fsdump", message });
  await refused(
    SCRIPT.replace("update_binary ", "update_binary_decoded "),
    /line 12: its content is not hex/,
  );
  await refused(
    SCRIPT.slice(0, SCRIPT.indexOf("update_record 2")),
    /EF.ACM: it has 1 records, and its FCP says 2/,
  );
  t.regex((await imported(SCRIPT.slice(0, SCRIPT.indexOf("# total")), KEYS)).warnings, /may lack some files/);
});

test("property: a script or a dump with changed digits gives a card or a typed error", (t) => {
  const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(..."0123456789abcdef/ ")), {
    minLength: 1,
    maxLength: 4,
  });
  return holds(
    t,
    fc.asyncProperty(
      fc.constantFrom(SCRIPT, dump()),
      changes,
      fc.constantFrom(undefined, "u"),
      async (text, list, gba) => {
        const chars = [...text];
        for (const [at, char] of list) chars[40 + (at % (chars.length - 40))] = char;
        try {
          await imported(chars.join(""), { ...KEYS, gba });
        } catch (error) {
          if (!(error instanceof InputError) || error.code === "bad-card-file") throw error;
        }
      },
    ),
  );
});
