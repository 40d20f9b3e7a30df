import test from "ava";
import { decodeUserText } from "#test/index/io.js";
import { parseSubscribers, withColumnKey } from "#test/index/subscribers.js";
import { A, B, FILES, ICCID, expected, keysOf } from "#test/support/subscriber-files.js";
import { bytes, hex } from "#test/support/vectors.js";

const parse = (text, options) => parseSubscribers(text, "f", options);
const first = async (text, options) => (await parse(text, options)).subscribers[0];
const keysIn = async (text, options) => (await parse(text, options)).subscribers.map(keysOf);
const eachKey = (change) => (text) => text.replace(/\b[0-9a-f]{32}\b/g, change);

const SAVED = {
  "as it is": (text) => text,
  "with a BOM and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "with CR and no last line end": (text) => text.trimEnd().replaceAll("\n", "\r"),
  "in UTF-16": (text) => Buffer.from(text, "utf16le"),
  "in Windows-1252": (text) => Buffer.from(`# Zürich\n${text}`, "latin1"),
  "with empty and padded lines": (text) => `\n${text.replaceAll("\n", "  \n\n")}`,
  "with keys in capitals": eachKey((key) => key.toUpperCase()),
  "with 0x": eachKey("0x$&"),
  "with spaced bytes": eachKey((key) => key.match(/../g).join(" ")),
  "with spaced words": eachKey((key) => key.match(/.{8}/g).join(" ")),
  "with colons": eachKey((key) => key.match(/../g).join(":")),
  "from a web page": (text) => `\`\`\`text\n${text}\`\`\`\n`,
  "from a terminal": (text) => text.replace(/.+/g, "\x1b[32m$&\x1b[0m"),
};

for (const [format, text] of Object.entries(FILES)) {
  test(`the format ${format} gives the same subscribers however it was saved`, async (t) => {
    for (const [how, save] of Object.entries(SAVED)) {
      const file = await parse(decodeUserText(Buffer.from(save(text))));
      t.deepEqual(file.subscribers.map(keysOf), format === "srsran-ue" ? expected(A) : expected(A, B), how);
      t.deepEqual([file.format, file.warnings], [format, []], how);
      t.is(file.subscribers[0].sqn, /^(csv|srsran-user-db|open5gs|hostap)$/.test(format) ? 4096 : 0, how);
    }
  });
}

test("a table may have any delimiter, quotes, padding and a title", async (t) => {
  for (const text of [FILES.csv, FILES["pysim-prog"], FILES["srsran-user-db"]]) {
    for (const delimiter of [",", ";", "\t", "|", " , "]) {
      for (const cell of ["$&", '"$&"', ' "$&" ', '="$&"', "'$&"]) {
        const rows = text
          .replace(/^#.*\n/, "")
          .replace(/[^,\n]+/g, cell)
          .replaceAll(",", delimiter);
        const table = `IMSI and Ki of the lab${delimiter}\n\n${rows}${delimiter.repeat(3)}\n`;
        t.deepEqual(await keysIn(table), expected(A, B), table);
      }
    }
  }
});

test("columns may come in any order and letter case, among others", async (t) => {
  const text = `Note,OPC (hex),Ki,IMSI\n"two, on\ntwo lines",${A.opc},${A.k},${A.imsi}\n`;
  t.deepEqual(await keysIn(text), expected(A));
  t.deepEqual(await keysIn(`# opc,k,imsi\n${A.opc},${A.k},${A.imsi}`), expected(A));
  t.deepEqual(await keysIn(`IMSI  OPc  K\n${A.imsi}  ${A.opc}  ${A.k}`), expected(A));
});

test("the lab's optional columns reach the subscriber", async (t) => {
  const subscriber = await first(
    `imsi,k,opc,iccid,impi,amf,sqn,gba,mnc_length,mac_hash,key_schedule
${A.imsi},${A.k},${A.opc},${ICCID},a@b.example,b9b9,f1e8a523a36d,GBA_ME,3,SHA-256,split`,
  );
  t.like(subscriber, { iccid: ICCID, impi: "a@b.example", sqn: 0xf1e8a523a36d, gba: "me", mncLength: 3 });
  t.like(subscriber, { macHash: "sha256", keySchedule: "split", amf: bytes("b9b9") });
});

test("options fill in only what the file leaves out", async (t) => {
  const text = `imsi,k,opc,mnc,gba\n${A.imsi},${A.k},,,\n${B.imsi},${B.k},${B.opc},410,u`;
  const { subscribers, warnings } = await parse(text, { op: bytes(A.op), mncLength: 2, gba: "me" });
  t.deepEqual(subscribers.map(keysOf), expected(A, B));
  t.like(subscribers, [
    { mncLength: 2, gba: "me" },
    { mncLength: 3, gba: "u" },
  ]);
  t.regex(warnings[0], /row 3: the file's own OP or OPc is used/);
});

test("an MNC that has lost its leading zero still gives its length", async (t) => {
  const lengthOf = async (imsi, mnc) =>
    (await first(`imsi,mnc,k,opc\n${imsi},${mnc},${A.k},${A.opc}`)).mncLength;
  t.is(await lengthOf("262011234567890", "1"), 2);
  t.is(await lengthOf("310030123456789", "30"), 3);
  t.is(await lengthOf("46000012345678", "00"), 2);
});

test("a short SQN of decimal digits is read as hex, with a warning", async (t) => {
  const row = `\n${A.imsi},${A.k},${A.opc},288`;
  const { subscribers, warnings } = await parse(`imsi,k,opc,sqn${row}`);
  t.is(subscribers[0].sqn, 0x288);
  t.regex(warnings[0], /SQN is read as hex/);
  t.is((await first(`imsi,k,opc,SQN (dec)${row}`)).sqn, 288);
});

test("XOR needs no OPc, TUAK takes long keys, and hostap gives the length of RES", async (t) => {
  const xor = await first(`x,xor,${A.imsi},${A.k},opc,${A.opc},9001,000000001234,7,dynamic`);
  t.like(xor.credentials, { algorithm: "xor", opc: undefined });
  const tuak = await first(`subscriber imsi ${A.imsi} update aud3g tuak k ${A.k}${B.k} opc ${A.opc}${B.opc}`);
  t.deepEqual(keysOf(tuak), [A.imsi, A.k + B.k, A.opc + B.opc]);
  t.is((await parse(FILES.hostap)).subscribers[1].credentials.resLength, 4);
});

test("Open5GS is read from an array and from both MongoDB shells", async (t) => {
  const array = JSON.stringify(
    FILES.open5gs
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
    null,
    2,
  );
  t.deepEqual(await keysIn(array), expected(A, B));
  const { subscribers, warnings } = await parse(`> db.subscribers.find({ imsi: /./ })
{ "_id" : ObjectId("65"), "imsi" : "${A.imsi}", "security" : { "k" : "${A.k}", "opc" : "${A.opc}", "sqn" : NumberLong(97) } }
open5gs> db.subscribers.find()
[
  {
    _id: ObjectId('66'), imsi: '${B.imsi}', slice: [ { sst: 1, session: [Array], name: 'a}"' } ],
    security: { k: '${B.k}', op: '${B.op}', opc: null, sqn: Long('281474976710655'), },
  }
]
Type "it" for more
`);
  t.deepEqual(subscribers.map(keysOf), expected(A, B));
  t.like(subscribers, [{ sqn: 97 }, { sqn: 2 ** 48 - 1 }]);
  t.regex(warnings[0], /had more subscribers/);
});

test("osmo-hlr is read from what show prints, and from its tables", async (t) => {
  const { subscribers, warnings } = await parse(`OsmoHLR> subscriber id 1 show
    ID: 1
    IMSI: ${A.imsi}
    2G auth: COMP128v1
             KI=${B.k}
    3G auth: MILENAGE
             K=${A.k}
             OP=${A.op}
             IND-bitlen=5
subscriber imsi 001010000000077 update aud2g comp128v1 ki ${B.k}
subscriber imsi ${B.imsi} update aud3g xor-3g k ${B.k}
subscriber imsi ${B.imsi} delete`);
  t.deepEqual(subscribers.map(keysOf), expected(A));
  t.deepEqual(warnings, ["f, row 10: this subscriber has no 3G keys, and is left out"]);
  const exported = await first(`imsi,algo_id_3g,k,op,opc,sqn\n${A.imsi},5,${A.k},${A.op},,96`);
  t.deepEqual([keysOf(exported), exported.sqn], [expected(A)[0], 96]);
});

test("a vendor's swapped identities and hex PINs are decoded, and its doubts are told", async (t) => {
  const { subscribers, warnings, codes } = await parse(
    `Quantity : 3\nTransport Key : 001\nvar_Out: ICCID/IMSI/PIN1/PUK1/ADM1/KI
989400000000001032F6 080910108967452301 30303432FFFFFFFF 01234567 3132333435363738 ${A.k}`,
    { op: bytes(A.op), withCodes: true },
  );
  t.deepEqual([keysOf(subscribers[0]), subscribers[0].iccid], [expected(A)[0], ICCID]);
  t.like(codes.get(A.imsi), { pin: "0042", puk: "01234567" });
  t.is(hex(codes.get(A.imsi).adm), "3132333435363738");
  t.regex(warnings.join(), /row 2: a transport key is named.*Quantity is 3, but the file has 1/);
});

test("a column that pySim encrypted is decrypted with its key", async (t) => {
  // From: openssl enc -aes-128-cbc -nopad -K 000102030405060708090a0b0c0d0e0f -iv 2323...23
  const columnKey = withColumnKey("Ki:000102030405060708090a0b0c0d0e0f");
  const text = `imsi,ki,opc\n${A.imsi},82916286ee3bf17274b425ab2cce7f91,${A.opc}`;
  t.deepEqual(await keysIn(text, { columnKey }), expected(A));
});

test("two copies of a file give each subscriber once, with its highest SQN", async (t) => {
  const { subscribers, warnings } = await parse(
    FILES.csv + FILES.csv.replace("000000001000", "000000002000"),
  );
  t.like(subscribers, [{ sqn: 0x2000 }, { sqn: 0 }]);
  t.is(subscribers.length, 2);
  t.regex(warnings[0], /row 5 and 1 more: this subscriber is listed again/);
});
