import test from "ava";
import { InputError } from "#test/index/core.js";
import { decodeUserText } from "#test/index/io.js";
import { parseSubscribers } from "#test/index/subscribers.js";
import { LABELLED } from "#test/support/labelled-files.js";
import { fc, holds } from "#test/support/property.js";
import { A, B, expected, keysOf } from "#test/support/subscriber-files.js";
import { hex } from "#test/support/vectors.js";

const parse = (text) => parseSubscribers(text, "f");
const keysIn = async (text) => (await parse(text)).subscribers.map(keysOf);
const SECRETS = new RegExp([A, B].flatMap(({ k, op, opc }) => (k + op + opc).match(/.{8}/g)).join("|"), "i");
const KEYS = `imsi: "${A.imsi}", k: "${A.k}", opc: "${A.opc}"`;
const ROW = `${A.imsi},${A.k},${A.opc}`;

const SAVED = {
  "as it is": (text) => text,
  "with a BOM and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "in UTF-16": (text) => Buffer.from(text, "utf16le"),
  "with empty and padded lines": (text) => `\n${text.replaceAll("\n", "  \n\n")}`,
  "in capitals": (text) => text.replace(/[\w+/]{22}==|(\w+)/g, (all, word) => word?.toUpperCase() ?? all),
  "from a web page": (text) => `\`\`\`text\n${text}\n\`\`\`\n`,
};

for (const [name, [format, text]] of Object.entries(LABELLED)) {
  test(`${name} gives the same subscribers however it was saved`, async (t) => {
    for (const [how, save] of Object.entries(SAVED)) {
      const file = await parse(decodeUserText(Buffer.from(save(text))));
      t.deepEqual(file.subscribers.map(keysOf), expected(A, B), how);
      t.deepEqual([file.format, file.warnings, file.subscribers[0].sqn], [format, [], 4096], how);
    }
  });
}

test("the reader says which fields it took", async (t) => {
  t.like((await parse(LABELLED["free5GC's web console"][1])).fields, {
    imsi: "ueId",
    k: "AuthenticationSubscription.permanentKey.permanentKeyValue",
  });
  t.is((await parse(`imsi,k,opc\n${ROW}`)).fields, undefined);
});

test("an OP around a list goes to each subscriber that has none", async (t) => {
  const text = `{op: "${A.op}", ues: [{imsi: "${A.imsi}", k: "${A.k}"}, {imsi: "${B.imsi}", k: "${B.k}", opc: "${B.opc}"}]}`;
  t.deepEqual(await keysIn(text), expected(A, B));
});

test("an IMSI is put together from its three parts", async (t) => {
  const text = `ue:\n  msin: "9876543210"\n  key: ${A.k}\n  opc: ${A.opc}\n  hplmn:\n    mcc: 1\n    mnc: 1\ngnb:\n  mcc: 999`;
  t.deepEqual(await keysIn(text), expected(A));
});

test("Amarisoft's count raises the IMSI and K", async (t) => {
  const { subscribers } = await parse(`ue_db: [{${KEYS}, count: 3}]`);
  t.deepEqual(subscribers.map(keysOf).slice(1), [
    ["001019876543211", "465b5ce8b199b49faa5f0a2ee238a6bd", A.opc],
    ["001019876543212", "465b5ce8b199b49faa5f0a2ee238a6be", A.opc],
  ]);
});

test("a key that mysqldump wrote as raw bytes is recovered", async (t) => {
  const raw = (key) => Buffer.from(key, "hex").toString("latin1").replace(/[\\']/g, "\\$&");
  const dump = `INSERT INTO u (imsi, \`key\`, opc) VALUES ('${A.imsi}', _binary '${raw(A.k)}', _binary '${raw(A.opc)}');`;
  t.deepEqual(await keysIn(decodeUserText(Buffer.from(dump, "latin1"))), expected(A));
});

test("the tables of srsRAN Project and of Magma are read", async (t) => {
  t.deepEqual(await keysIn(`ue1,${A.imsi},${A.k},op,${A.op},9001,9,10.45.1.2`), expected(A));
  t.deepEqual(await keysIn(`Subscriber Name,IMSI,Auth Key,Auth OPC\nue,IMSI${ROW}`), expected(A));
});

test("columns that change a key's meaning are followed", async (t) => {
  const text = `IMSI,Ki,OPc,ALGO_3G,USE_OPC\n${A.imsi},${A.k},${A.op},MILENAGE,0\n${B.imsi},${B.k},${B.opc},XOR,1`;
  t.deepEqual(await keysIn(text), [...expected(A), [B.imsi, B.k, ""]]);
  t.deepEqual(await keysIn(`imsi,k,opc,op_type\n${A.imsi},${A.k},${A.op},OP`), expected(A));
  t.deepEqual(await keysIn(`# imsi k op amf sqn\n${A.imsi} ${A.k} ${A.op} 8000 000000000020`), expected(A));
});

test("names that only look like a field's do not change the reading", async (t) => {
  const { subscribers } = await parse(
    `Sequence Number,ue_id,imsi,k,opc,sim_vendor,algo\n17,1,${ROW},Acme,xor`,
  );
  t.like(subscribers, [{ imsi: A.imsi, sqn: 0, credentials: { algorithm: "xor" } }]);
  t.deepEqual(
    await keysIn(`{ue_id: 1, ${KEYS}, tls: {key: "a.pem"}, core: {amf: "192.0.2.1"}}`),
    expected(A),
  );
});

test("a query above a MongoDB shell's output is skipped, and SQN may be a double", async (t) => {
  const { subscribers } = await parse(`> db.subscribers.find({}, {imsi: 1, "security.k": 1})
{imsi: "${A.imsi}", msisdn: ["555", "556"], security: {k: "${A.k}", opc: "${A.opc}", sqn: 288.0}}`);
  t.like(subscribers, [{ imsi: A.imsi, msisdn: "555", sqn: 288 }]);
});

test("further ways to write one subscriber give the same keys", async (t) => {
  for (const text of [
    `imsi,k,type,op\n${A.imsi},${A.k},OPc,${A.opc}`,
    `{imsi: "${A.imsi}", k: "${A.k}", op: {type: "OPC", value: "${A.opc}"}}`,
    `IMSI (15 digits),hex(key),OPC Value\n${ROW}`,
    `| Field | Value |\n|---|---|\n| IMSI | ${A.imsi} |\n| Auth Key | ${A.k} |\n| OPc | ${A.opc} |`,
    `UE0: {\n  SIM: { MSIN="9876543210"; USIM_API_K="${A.k}"; OPC="${A.opc}"; };\n  HPLMN="00101";\n};`,
    ` > MCC/MNC : 1/1\n > IMSI    : ${A.imsi}\n > Ki      : ${A.k}\n > OPC     : ${A.opc}`,
  ]) {
    t.deepEqual(await keysIn(text), expected(A), text);
  }
});

const WARNED = {
  "a row that starts like a comment": [
    `name,imsi,k,opc\n#1,${B.imsi},${B.k},${B.opc}\na,${ROW}`,
    /row 2: .*"310410123456789".* left out/,
  ],
  "a column that may change the keys": [`imsi,k,opc,r1\n${ROW},32`, /r1 is ignored/],
  "a setting that may change the keys": [
    `{${KEYS}, encryptionAlgorithm: 1}`,
    /encryptionAlgorithm is ignored/,
  ],
  "op without opType": [`supi: imsi-${A.imsi}\nkey: ${A.k}\nop: ${A.op}`, /row 3: .*taken as OP/],
  "an IMSI with no keys": [`[{${KEYS}},\n{imsi: "${B.imsi}"}]`, /row 2: .*no 3G keys/],
  "a subscriber with no labels": [`{${KEYS}}\nadd ${B.imsi} ${B.k}`, /row 2: .* left out/],
  "a UDR's row with two IMSIs": [
    `INSERT INTO a (ueid, encPermanentKey, encOpcKey, supi) VALUES ('${A.imsi}', '${A.k}', '${A.opc}', '${B.imsi}');`,
    /supi differs from ueid/,
  ],
  "an empty USE_OPC": [`imsi,k,opc,use_opc\n${ROW},`, /tells OP from OPc is empty/],
  "a directive": [`#if LAB\n{${KEYS}}\n#endif`, /#if are not followed/],
  "an UPDATE": [
    `INSERT INTO a SET imsi='${A.imsi}', k='${A.k}', opc='${A.opc}';\nUPDATE a SET k='${B.k}';`,
    /row 2: UPDATE/,
  ],
};

for (const [name, [text, warning]] of Object.entries(WARNED)) {
  test(`${name} gives a warning`, async (t) => {
    const { subscribers, warnings } = await parse(text);
    t.deepEqual(subscribers.map(keysOf), expected(A));
    t.regex(warnings.join("\n"), warning);
  });
}

const aliases = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`);

const REFUSED = {
  "two keys for one IMSI": [
    `{${KEYS}, usim: {ki: "${B.k}"}}`,
    /column usim.ki: k in row 1 has the same meaning/,
  ],
  "an SQN in either base": [`{${KEYS}, sqn: "1281"}`, /may be hex or decimal/],
  "a key in a list with no IMSI": [
    `{ues: [{imsi: "${A.imsi}"},\n{k: "${B.k}", opc: "${B.opc}"}]}`,
    /row 2.*IMSI of this key is missing/,
  ],
  "a computed value": [`{${KEYS}, sqn: 1 + 1}`, /nothing is evaluated/],
  "a number in two halves": [`{${KEYS}, sqn: {low: 1, high: 1}}`, /single plain value/],
  "a computed cell": [
    `INSERT INTO a (imsi, k, opc) VALUES ('${A.imsi}', REVERSE('${A.k}'), '${A.opc}');`,
    /nothing is evaluated/,
  ],
  "an INSERT without names": [`INSERT INTO a VALUES ('${A.imsi}', '${A.k}');`, /nothing names the columns/],
  "a dump that was cut": [LABELLED["a dump of OAI's HSS"][1].slice(0, -20), /never closed/],
  "a drawn row with a cell missing": [
    `imsi | k | opc\n---|---|---\n${A.imsi} | ${A.opc}`,
    /3 columns, and this row has 2/,
  ],
  "a quote that swallows a row": [
    `imsi,k,opc,note\n${ROW},"5 inch\n${B.imsi},${B.k},${B.opc},b"`,
    /row 3: a double quote in row 2/,
  ],
  "hostap's columns under other names": [`a,b,c,d,e\n${ROW},8000,000000000020`, /no known names/],
  "hostap's columns with a short SQN": [`${ROW},8000,1281`, /no known names/],
  "too many subscribers": [`ue_db: [{${KEYS}, count: 999999999}]`, /not a number of IMSIs/],
  "deep nesting": [`{${KEYS}, a: ${"[".repeat(100)}`, /limit of 64 levels/],
  "an alias bomb": [
    `imsi: ${A.imsi}\nk: ${A.k}\nopc: ${A.opc}\na0: &a0 [x]\n${aliases.join("\n")}`,
    /aliases stand for too many/,
  ],
  "JSON about something else": ['{"name": "lab"}', /is JSON, but/],
  XML: ["<subscribers/>", /is XML/],
  "a PDF": ["%PDF-1.7", /PDF/],
};

for (const [name, [text, message]] of Object.entries(REFUSED)) {
  test(`${name} is refused, with the cause`, async (t) => {
    const error = await t.throwsAsync(parse(text), { instanceOf: InputError, message });
    t.notRegex(error.message, SECRETS);
  });
}

const files = fc.constantFrom(...Object.values(LABELLED).map(([, text]) => text));

test("property: a damaged labelled file gives subscribers or a typed error, and never shows a key", (t) => {
  const insert = fc.oneof(
    fc.constantFrom(..."\"'`,;:|\t\n {}[]()#\\*&$=/-", A.k, "", "__proto__", "/*"),
    fc.string(),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(40), insert), { minLength: 1, maxLength: 4 });
  const edit = (text, [place, cut, added]) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + added + text.slice(at + cut);
  };
  const told = (text) =>
    parse(text).then(
      ({ warnings, fields }) => JSON.stringify([warnings, fields]),
      (error) => (error instanceof InputError ? error.message : Promise.reject(error)),
    );
  return holds(
    t,
    fc.asyncProperty(files, edits, async (text, list) => !SECRETS.test(await told(list.reduce(edit, text)))),
    1000,
  );
});

test("property: any IMSI and K survive being written in each notation", (t) => {
  const key = fc.uint8Array({ minLength: 16, maxLength: 16 }).map(hex);
  const inHex = files.filter((text) => text.includes(A.k));
  return holds(
    t,
    fc.asyncProperty(inHex, fc.stringMatching(/^00101\d{10}$/), key, async (text, imsi, k) => {
      const [first] = await keysIn(text.replaceAll(A.imsi, imsi).replace(A.k, k));
      return first[0] === imsi && first[1] === k;
    }),
  );
});
