import test from "ava";
import { gzipSync } from "node:zlib";
import { entryText } from "#test/index/trace/formats.js";
import { fc, holds } from "#test/support/property.js";
import {
  AKA,
  AKA_ANSWER,
  BTID,
  CK,
  IK,
  NAF_KEY,
  RAND,
  RES,
  SELECT_USIM,
  apdu,
  ascii,
  decodeAll,
  everyFile,
  formsFound,
  request,
  response,
} from "./support.js";

const PIN = ascii("73914628");
const PUK = ascii("50172839");
const KC = "eae4be823af9a08b";
const TOKEN = Buffer.from(NAF_KEY, "hex").toString("base64");
const WORD = "correct-horse";
const selectImsi = [SELECT_USIM, apdu("00a4000c 02 6f07")];
const fromKeyCenter = (body, headers) => response({ from: "Key Center", body, headers });

/** Each case has the secrets, in hex, and the events that carry them. */
const CASES = {
  "a PIN": [[PIN], apdu(`00200001 08 ${PIN}`)],
  "an ADM key on a channel": [[KC], apdu(`4120000a 08 ${KC}`)],
  "a PUK and a new PIN": [[PIN, PUK], apdu(`002c0001 10 ${PUK}${PIN}`, "63c9")],
  "a PIN in a command with no Lc": [[PIN.slice(0, 8)], apdu(`00200001 ${PIN}`, "6700")],
  "a PIN in an extended APDU": [[PIN], apdu(`00200001 000008 ${PIN}`)],
  "RES, CK, IK and Kc": [[RES, CK, IK, KC], apdu(AKA, `${AKA_ANSWER} 08${KC} 9000`)],
  "a key in a field that no specification has": [
    [NAF_KEY],
    apdu(AKA, `${AKA_ANSWER} 08${KC} 20${NAF_KEY} 9000`),
  ],
  "an answer that is cut short": [[CK], apdu(AKA, `db08${RES}10${CK}10 9000`)],
  "a 2G SIM's answer": [
    [KC, "46f8416a"],
    apdu(`a0880000 10 ${RAND}`, "9f0c"),
    apdu("a0c00000 0c", `46f8416a${KC}9000`),
  ],
  Ks_ext: [[RES, CK], apdu(`00880084 23 dd10${RAND}10${RAND}`, `db08${RES}10${CK}9000`)],
  "a GET RESPONSE whose command was missed": [[CK], apdu("00c00000 2c", `${AKA_ANSWER}9000`)],
  "keys where an FCP was expected": [
    [CK],
    apdu("00a40004 02 3f00", "612c"),
    apdu("00c00000 2c", `${AKA_ANSWER}9000`),
  ],
  "a vendor's command": [[CK, IK], apdu(`80d80000 10 ${CK}`, `${IK}9000`)],
  "EF_Keys, read by its SFI": [[CK, IK], ...selectImsi, apdu("00b08800 21", `01${CK}${IK}9000`)],
  "a vendor's key file": [[CK], SELECT_USIM, apdu("00a4000c 02 af20"), apdu(`00d60000 10 ${CK}`)],
  "a file that CREATE FILE has selected": [
    [CK],
    ...selectImsi,
    apdu("00e00000 02 6200"),
    apdu(`00d60000 10 ${CK}`),
  ],
  Ks_local: [[CK], fromKeyCenter(`<keyestUICCKeyResponse><KSLOCAL>${CK}</KSLOCAL></keyestUICCKeyResponse>`)],
  "Ks_local in broken XML with a prefix": [[CK], fromKeyCenter(`<r><k:KSLOCAL >\n<![CDATA[${CK}]]></r`)],
  "Ks_local under another name": [[CK], fromKeyCenter(`<r><LOCAL>${CK}</LOCAL></r>`)],
  "a token in JSON": [[NAF_KEY], request({ body: JSON.stringify({ btid: BTID, token: TOKEN }) })],
  "a token under any name": [[NAF_KEY], request({ body: `a=${TOKEN}&b=1`, headers: { "X-Proof": TOKEN } })],
  "a token in a query": [
    [ascii(encodeURIComponent(TOKEN))],
    request({ url: `https://naf.example/?t=${encodeURIComponent(TOKEN)}` }),
  ],
  "the key material of Nbsp": [
    [NAF_KEY],
    response({ body: `{"meKeyMaterial": "${NAF_KEY.toUpperCase()}"}` }),
  ],
  "a password in a form": [[ascii(WORD)], request({ body: `user=a&password=${WORD}` })],
  "a password in a multipart form": [
    [ascii(WORD)],
    request({ body: `--b\r\nContent-Disposition: form-data; name="password"\r\n\r\n${WORD}\r\n--b--` }),
  ],
  "a password in a URL": [[ascii(WORD)], request({ url: `http://user:${WORD}@naf.example/` })],
  "Basic credentials": [
    [ascii(`a:${WORD}`)],
    request({ headers: { Authorization: `Basic ${btoa(`a:${WORD}`)}` } }),
  ],
  "a Bearer token": [[ascii(WORD)], request({ headers: { "proxy-authorization": `Bearer ${WORD}` } })],
  cookies: [
    [ascii(WORD)],
    request({ headers: { Cookie: `a=1; b=${WORD}` } }),
    response({ headers: { "Set-Cookie": `b=${WORD}; Path=/` } }),
  ],
  "headers that a server repeats": [
    [ascii(WORD)],
    response({ body: JSON.stringify({ cookie: `b=${WORD}`, authorization: WORD }) }),
  ],
  "a field marked secret": [
    [CK],
    {
      type: "message",
      from: "HSS",
      to: "BSF",
      name: "MAA",
      fields: [{ name: "CK", value: CK, secret: true }],
    },
  ],
  "a key that a server repeats": [
    [CK],
    apdu(AKA, `${AKA_ANSWER}9000`),
    response({ body: `I know ${CK.toUpperCase()}` }),
  ],
};

async function outputs(events, showSecrets) {
  const text = decodeAll(events, showSecrets).map((entry) => entryText(entry));
  return [text.join(""), ...(await everyFile(events, { showSecrets }))];
}

for (const [name, [secrets, ...events]] of Object.entries(CASES)) {
  test(`every format hides ${name}, unless asked to show secrets`, async (t) => {
    const [hidden, shown] = [await outputs(events, false), await outputs(events, true)];
    for (const secret of secrets) {
      t.deepEqual(
        hidden.map((output) => formsFound(output, secret)),
        [[], [], [], []],
      );
      t.true(shown.every((output) => formsFound(output, secret).length > 0));
    }
  });
}

test("a body that cannot be searched is hidden whole, and keeps its length", (t) => {
  const xml = `<KSLOCAL>${CK}</KSLOCAL>`;
  for (const body of [gzipSync(xml), Buffer.from(xml, "utf16le"), xml.padEnd(2 ** 20 + 1)]) {
    t.is(decodeAll([response({ body })])[0].event.body.toString(), "*".repeat(body.length));
  }
});

test("what a reader needs stays: Digest's parameters, the B-TID, a document and a certificate request", (t) => {
  const digest = `Digest username="${BTID}", nonce="${TOKEN}", response="${NAF_KEY}", algorithm=SHA-256`;
  const events = [
    request({
      headers: { Authorization: digest },
      url: "http://naf.example/simservs.ngn.etsi.org/users/sip:a@b/simservs.xml",
    }),
    response({
      headers: { "WWW-Authenticate": digest },
      body: `<r><btid>${BTID}</btid><KEYLIFETIME>60</KEYLIFETIME></r>`,
    }),
    request({ headers: { "Content-Type": "application/x-pkcs10" }, body: `MIIB\n${TOKEN}` }),
  ];
  t.deepEqual(
    decodeAll(events).map(({ event }) => event),
    events,
  );
});

test("property: any HTTP message is decoded, and its masked body keeps its length", async (t) => {
  const piece = fc.constantFrom(
    "<KSLOCAL>",
    "</",
    '"token":"',
    "key=",
    "Digest ",
    'nonce="',
    "algorithm=AKAv1-MD5",
    TOKEN,
    "://",
    "@",
  );
  const text = fc.array(fc.oneof(piece, fc.string({ unit: "binary" }))).map((pieces) => pieces.join(""));
  await holds(
    t,
    fc.property(
      fc.constantFrom(request, response),
      text,
      text,
      fc.oneof(text, fc.uint8Array()),
      (make, url, value, body) => {
        const event = make({ url, body, headers: { Authorization: value, "WWW-Authenticate": value } });
        return decodeAll([event])[0].event.body.length === event.body.length;
      },
    ),
  );
});
