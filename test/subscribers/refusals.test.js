import test from "ava";
import { InputError } from "#test/index/core.js";
import { decodeUserText } from "#test/index/io.js";
import { Collector, parseSubscribers } from "#test/index/subscribers.js";
import { fc, holds } from "#test/support/property.js";
import { A, B, FILES, keysOf } from "#test/support/subscriber-files.js";
import { hex } from "#test/support/vectors.js";

const parse = (text, options) => parseSubscribers(text, "f", options);
const table = (...rows) => ["imsi,k,opc,op,iccid", ...rows].join("\n");
const SECRETS = new RegExp([A, B].flatMap(({ k, op, opc }) => (k + op + opc).match(/.{8}/g)).join("|"), "i");

const REFUSED = {
  "an IMSI in exponent form": [
    table(`1.01E+12,${A.k},${A.opc}`),
    /^f, row 2, column imsi: a spreadsheet has turned "1.01E\+12"/,
  ],
  "an exponent with a decimal comma": [`imsi;k;opc\n3,1041E+14;${A.k};${A.opc}`, /a spreadsheet/],
  "an IMSI without its zeros": [
    table(`1019876543210,${A.k},${A.opc}`),
    /"1019876543210" has 13 digits.*leading zeros/,
  ],
  "a rounded ICCID": [table(`${A.imsi},${A.k},${A.opc},,8949000000000010000`), /column iccid: .*rounded/],
  "a key that became a number": [
    table(`${A.imsi},1.12233E+29,${A.opc}`),
    /column k: a spreadsheet has turned K into/,
  ],
  "a short key": [
    table(`${A.imsi},${A.k.slice(2)},${A.opc}`),
    /row 2, column k: K has 30 hex digits, and needs 32/,
  ],
  "OP and OPc that disagree": [table(`${A.imsi},${A.k},${A.opc},${B.op}`), /column opc: OP and OPc disagree/],
  "a row with neither OP nor OPc": [table(`${A.imsi},${A.k},,,`), /OP or OPc is missing.*`op`/],
  "one IMSI with two keys": [
    table(`${A.imsi},${A.k},${A.opc}`, "", `${A.imsi},${B.k},${A.opc}`),
    /row 4, column imsi: the IMSI "001019876543210" is also in row 2, with other keys/,
  ],
  "two key columns that differ": [
    `imsi,k,ki,opc\n${A.imsi},${A.k},${B.k},${A.opc}`,
    /row 2, column ki: an earlier/,
  ],
  "a row with too many cells": [
    `imsi,k,opc\n${A.imsi},${A.k},${A.op},${A.opc}`,
    /3 columns, and this row has 4/,
  ],
  "a second header that differs": [
    `imsi,k,opc\n${A.imsi},${A.k},${A.opc}\nimsi,k,op\n${B.imsi},${B.k},${B.op}`,
    /row 3/,
  ],
  "a subscriber above the header": [
    `${B.imsi},${B.k},${B.opc}\nimsi,k,opc\n${A.imsi},${A.k},${A.opc}`,
    /row 1: a subscriber comes before/,
  ],
  "a quote that is never closed": [
    table(`${A.imsi},${A.k},${A.opc}`, `${B.imsi},"${B.k},${B.opc}`),
    /row 3: a double quote/,
  ],
  "a file with PINs and no keys": [`imsi,pin1\n${A.imsi},1234`, /row 1: there are no keys/],
  "a file with only encrypted keys": [
    `var_out: IMSI/EKI\n${A.imsi} ${A.k}`,
    /column EKI: the keys are encrypted/,
  ],
  "a vendor's row with a cell missing": [
    `var_out: IMSI/KI/OPC\n${A.imsi} ${A.opc}`,
    /3 columns, and this row has 2/,
  ],
  "an SQN over 48 bits": [FILES.open5gs.replace("4096", "281474976710656"), /column security.sqn: .*48 bits/],
  "a JSON line that was cut": [FILES.open5gs.replace("}}}", ""), /^f, row 1: the document .* cut short/],
  "YAML that does not parse": [`supi: imsi-${A.imsi}\nkey: "${A.k}" ${A.op}`, /row 2: it is not YAML/],
  "an MNC that is not the IMSI's": [FILES.ueransim.replace("mnc: 01", "mnc: 70"), /row 2, column mnc: "70"/],
  "a setting given twice": [
    `${FILES["srsran-ue"]}k = ${B.k}`,
    /row 9, column k: row 7 gives it another value/,
  ],
  "a mistyped osmo-hlr command": [
    FILES["osmo-hlr"].replace("subscriber msisdn", "subscribr msisdn"),
    /row 5: it is not/,
  ],
  "keys for an unknown osmo-hlr id": [`subscriber id 7 update aud3g xor-3g k ${A.k}`, /no earlier row/],
  "a RES that Milenage cannot give": [FILES.hostap.replace(/ 4\n/, " 16\n"), /row 3, column RES_len/],
  "a table that does not say what its keys are": [`${A.imsi},${A.k},${A.opc}`, /no known subscriber format/],
  "a header alone": [table(), /holds no subscriber/],
  "an empty file": [" \n", /is empty/],
  "a database": ["SQLite format 3\0", /SQLite database/],
  "an archive": ["PK\x03\x04", /is an archive/],
};

for (const [name, [text, message]] of Object.entries(REFUSED)) {
  test(`${name} is refused, with the place and the cause`, async (t) => {
    const error = await t.throwsAsync(parse(text), { instanceOf: InputError, message });
    t.notRegex(error.message, SECRETS);
  });
}

test("every bad row is reported at once, and past a hundred they are counted", async (t) => {
  const { message } = await t.throwsAsync(parse(table(...Array(130).fill(`x,${A.k},${A.opc}`))));
  const lines = message.split("\n");
  t.deepEqual([lines[0], lines.length, lines.at(-1)], ["f has 130 problems:", 102, "and 30 more"]);
  t.regex(lines[100], /^f, row 101, column imsi/);
});

test("a key or a PIN in a wrong column is never quoted", async (t) => {
  const columns = "imsi,iccid,impi,mnc,mnc_length,algorithm,amf,sqn,gba,mac_hash,key_schedule,res_len,k,opc";
  for (const secret of [A.k.slice(1), A.k.slice(0, 16), A.k.match(/../g).join(" "), "7391", "73917391"]) {
    const { message } = await t.throwsAsync(parse(`${columns}\n${Array(14).fill(secret).join()}`));
    t.false(message.includes(secret.slice(0, 8)), message);
  }
});

test("a PIN that has lost its zeros matters only when the PINs are wanted", async (t) => {
  const text = `imsi,k,opc,pin1\n${A.imsi},${A.k},${A.opc},42`;
  await t.notThrowsAsync(parse(text));
  await t.throwsAsync(parse(text, { withCodes: true }), {
    message: /column pin1: a PIN needs 4 to 8 digits/,
  });
});

test("the row after two million is over the limit", (t) => {
  const collector = new Collector("f", {});
  const row = { line: 1, cells: {}, names: {} };
  collector.problem = () => {};
  for (let i = 0; i < 2_000_000; i++) collector.add(row);
  t.throws(() => collector.add(row), { code: "over-limit", message: /2,000,000 rows/ });
});

async function givesValueOrTypedError(text) {
  const told = await parse(text, { withCodes: true }).then(
    ({ warnings }) => warnings.join(),
    (error) => {
      if (!(error instanceof InputError)) throw error;
      return error.message;
    },
  );
  return !SECRETS.test(told);
}

test("property: any bytes give subscribers or a typed error", (t) =>
  holds(
    t,
    fc.asyncProperty(fc.uint8Array({ maxLength: 300 }), (data) =>
      givesValueOrTypedError(decodeUserText(data)),
    ),
  ));

test("property: a damaged file gives subscribers or a typed error, and never shows a key", (t) => {
  const insert = fc.oneof(fc.constantFrom(..."\"',;:\t\n {}[]()#\\*&!=/", A.k, "", "__proto__"), fc.string());
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(40), insert), { minLength: 1, maxLength: 4 });
  const edit = (text, [place, cut, added]) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + added + text.slice(at + cut);
  };
  const files = fc.constantFrom(...Object.values(FILES));
  return holds(
    t,
    fc.asyncProperty(files, edits, (text, list) => givesValueOrTypedError(list.reduce(edit, text))),
    1500,
  );
});

test("property: any subscriber survives being written in each format", (t) => {
  const key = fc.uint8Array({ minLength: 16, maxLength: 16 }).map(hex);
  const imsi = fc.stringMatching(/^00101\d{10}$/).filter((digits) => digits !== B.imsi);
  const withOpc = Object.entries(FILES).flatMap(([format, text]) => (format === "srsran-ue" ? [] : text));
  return holds(
    t,
    fc.asyncProperty(fc.constantFrom(...withOpc), imsi, key, key, async (text, ...values) => {
      const written = text.replaceAll(A.imsi, values[0]).replace(A.k, values[1]).replace(A.opc, values[2]);
      return keysOf((await parse(written)).subscribers[0]).join() === values.join();
    }),
  );
});

test("an OPc given apart warns only where the file has another", async (t) => {
  const warningsWith = async (opc) =>
    (await parse(`imsi,k,opc\n${A.imsi},${A.k},${A.opc}`, { opc: Buffer.from(opc, "hex") })).warnings;
  t.deepEqual(await warningsWith(A.opc), []);
  t.regex(String(await warningsWith(B.opc)), /the file's own OP or OPc is used/);
});
