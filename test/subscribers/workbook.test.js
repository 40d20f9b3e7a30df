import test from "ava";
import { zipSync } from "fflate";
import { InputError } from "#test/index/core.js";
import { readSubscribers, sheetsOf } from "#test/index/subscribers.js";
import { fc, holds } from "#test/support/property.js";
import { A, B, expected, keysOf, saved } from "#test/support/subscriber-files.js";

function cell(value, address) {
  if (typeof value === "number") return `<c r="${address}"><v>${value}</v></c>`;
  return `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
}

const rowsXml = (rows) =>
  rows
    .map(
      (row, r) =>
        `<row r="${r + 1}">${row.map((value, c) => cell(value, "ABCDEF"[c] + (r + 1))).join("")}</row>`,
    )
    .join("");

/** The parts of a workbook, from each sheet's rows or their XML. */
function partsOf(sheets) {
  const names = Object.keys(sheets);
  const type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const each = (write) => names.map(write).join("");
  return {
    "xl/workbook.xml": `<workbook xmlns:r="${type}"><sheets>${each((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="r${i}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((_, i) => `<Relationship Id="r${i}" Type="${type}/worksheet" Target="worksheets/sheet${i}.xml"/>`)}</Relationships>`,
    ...Object.fromEntries(
      Object.values(sheets).map((rows, i) => [
        `xl/worksheets/sheet${i}.xml`,
        `<worksheet><sheetData>${Array.isArray(rows) ? rowsXml(rows) : rows}</sheetData></worksheet>`,
      ]),
    ),
  };
}

const zip = (parts) =>
  zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])), {
    level: 1,
  });
const read = (sheets) => readSubscribers(saved(zip(partsOf(sheets))));
const HEADER = ["IMSI", "Ki", "OPc", "ICCID"];

test("every sheet that names its columns is read, below any title", async (t) => {
  const file = await read({
    Order: [["Customer", "Lab"]],
    First: [["Delivery 7"], [], HEADER, [A.imsi, A.k, A.opc]],
    Second: [
      ["OP", "K", "IMSI"],
      [B.op, B.k, Number(B.imsi)],
    ],
  });
  t.deepEqual([file.format, file.warnings, file.subscribers.map(keysOf)], ["xlsx", [], expected(A, B)]);
});

test("a cell whose digits the spreadsheet has lost is refused, with its sheet, row and column", async (t) => {
  const refused = (row, message) => t.throwsAsync(read({ Cards: [HEADER, row] }), { message });
  await refused([Number(A.imsi), A.k, A.opc], /row 2, column IMSI: .*leading zeros.*sheet "Cards"/);
  await refused([A.imsi, A.k, A.opc, 8.949e18], /row 2, column ICCID: a spreadsheet.*sheet "Cards"/);
  await refused([A.imsi, 1.1111e31, A.opc], /column Ki: a spreadsheet has turned K/);
});

test("a row with keys and no header is not dropped in silence", async (t) => {
  const { warnings } = await read({ One: [HEADER, [A.imsi, A.k, A.opc]], Two: [[B.imsi, B.k]] });
  t.regex(warnings[0], /row 1: .*left out.*sheet "Two"/);
});

test("a small workbook that stands for a huge one is over the limit", async (t) => {
  const farCell = `<row r="1048576">${cell(1, "XFD1048576")}</row>`;
  await t.throwsAsync(read({ Far: farCell }), { code: "over-limit", message: /cells/ });
  // Parts may come again and again in an archive, which makes this one cheap to build.
  const part = zip({ "xl/a.xml": " ".repeat(4 * 1024 * 1024) });
  await t.throwsAsync(sheetsOf(Buffer.concat(Array(33).fill(part)), "f"), {
    code: "over-limit",
    message: /128 MiB/,
  });
});

test("an archive that is no workbook, and a workbook that was cut, are told apart", async (t) => {
  await t.throwsAsync(readSubscribers(saved(zip({ "keys.csv": "x" }))), { message: /is an archive/ });
  await t.throwsAsync(readSubscribers(saved(zip(partsOf({ A: [HEADER] })).subarray(0, 90))), {
    message: /damaged/,
  });
});

test("property: a damaged workbook gives sheets or a typed error", (t) => {
  const parts = partsOf({ Cards: [HEADER, [A.imsi, A.k, A.opc, 5]] });
  const damage = fc.tuple(
    fc.constantFrom(...Object.keys(parts)),
    fc.nat(400),
    fc.string({ maxLength: 4 }),
    fc.nat(2000),
  );
  return holds(
    t,
    fc.asyncProperty(damage, async ([name, at, added, byte]) => {
      const bytes = zip({ ...parts, [name]: parts[name].slice(0, at) + added + parts[name].slice(at + 1) });
      if (byte < bytes.length) bytes[byte] ^= 0x55;
      return sheetsOf(bytes, "f").then(
        () => true,
        (error) => error instanceof InputError && !error.message.includes(A.k),
      );
    }),
    100,
  );
});
