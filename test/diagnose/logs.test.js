// Each log is made up, in the shape that its program prints. The values are osmo-auc-gen's, for SQN 0x40.
import test from "ava";
import { KINDS, explain } from "#test/index/diagnose.js";
import { SimstrapError } from "simstrap";
import { IMPI, K, OPC, subscriber } from "#test/support/lab.js";
import { simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { bytes } from "#test/support/vectors.js";
import { CHAIN, authorization } from "./support.js";

const RAND = "23553cbe9637a89d218ae64dae47bf35";
const AUTN = "aa689c64833080001d34c2beabe680bc";
const RES = bytes("a54211d5e3ba50bf");
/** For SQN 0x1234. */
const AUTS = "451e8becb60ffb2881324b1e6fa3";
const OTHER = "00112233445566778899aabbccddeeff";
const COMMAND = `008800812210${RAND}10${AUTN}`;

const base64 = (digits) => Buffer.from(digits, "hex").toString("base64");
const spaced = (digits, gap = " ", before = "") =>
  digits
    .match(/../g)
    .map((byte) => before + byte)
    .join(gap);
const NONCE = base64(RAND + AUTN);
const keys = (credentials) => async () => {
  const given = subscriber();
  return { ...given, credentials: { ...given.credentials, ...credentials }, source: "k", impis: [] };
};

async function read(text, clues = {}, kind = undefined) {
  const result = await explain(text, kind, { subscriber: keys(), body: bytes(""), ...clues });
  const values = Object.fromEntries(result.fields.map(({ key, name, value }) => [key ?? name, value]));
  return { ...result, ...values, said: result.findings.join("\n") };
}

const CHALLENGES = {
  "osmo-auc-gen": `RAND:\t${RAND}\nAUTN:\t${AUTN}\nIK:\t${OTHER}\nCK:\t${K}\nIMS nonce:\t${NONCE}\nSQN:\t64`,
  srsRAN: `18:05:29.551 [HSS ] [D] User Key : \n    0000: ${spaced(K)}\n18:05:29.552 [HSS ] [D] User Rand : \n    0000: ${spaced(RAND)}\n18:05:29.553 [HSS ] [D] User AUTN: \n    0000: ${spaced(AUTN)}`,
  Open5GS: `08/09 12:50:38.112: [mme] DEBUG: RAND (../src/mme/emm-build.c:12)\n0000: 23553cbe 9637a89d 218ae64d ae47bf35   #U<..7..!..M.G.5\n08/09 12:50:38.112: [mme] DEBUG: AUTN (../src/mme/emm-build.c:14)\n0000: aa689c64 83308000 1d34c2be abe680bc   .h.d.0...4......`,
  strongSwan: `12[IKE] nonce => 32 bytes @ 0x7f3a2c001200\n12[IKE]    0: ${spaced(OTHER)}  ................\n12[IKE]   16: ${spaced(OPC)}  ................\n12[IKE] rand => 16 bytes @ 0x7f3a2c001234\n12[IKE]    0: ${spaced(RAND)}  #U<..7..!..M.G.5\n12[IKE] AUTN => 16 bytes @ 0x7f3a2c001244\n12[IKE]    0: ${spaced(AUTN)}  .h.d.0...4......`,
  wpa_supplicant: `EAP-AKA: RAND - hexdump(len=16): ${spaced(RAND)}\nEAP-AKA: AUTN - hexdump(len=16): ${spaced(AUTN)}`,
  "Android's Wi-Fi": `05-11 15:47:00.266  2585  2585 I wpa_supplicant: CTRL-REQ-SIM-0:UMTS-AUTH:${RAND}:${AUTN} needed for SSID x`,
  "Android's radio": `05-11 15:47:00.266 D RILJ: [0412]> SIM_AUTHENTICATION data = ${base64(`10${RAND}10${AUTN}`)} [PHONE0]`,
  OAI: `RAND    : ${spaced(RAND, ".")}.\nAUTN    : ${spaced(AUTN, ".")}.`,
  "a tester": `[auth.c:717] [HEX_DUMP]: Rand[Len(16 bytes)]:\n [ ${spaced(RAND)} ]\n[auth.c:737] [HEX_DUMP]: Autn Received from MME[Len(16 bytes)]:\n [ ${spaced(AUTN)} ]`,
  "Wireshark's NAS": `Authentication Parameter RAND - EPS challenge\n  RAND value: ${RAND}\nAuthentication Parameter AUTN\n  Length: 16\n  AUTN value: ${AUTN}\n    SQN xor AK: aa689c648330`,
  "Wireshark's EAP": `EAP-AKA Attribute: AT_RAND (1)\n  EAP-AKA Type: AT_RAND (1)\n  EAP-AKA Length: 5\n  EAP-AKA Value: 0000${RAND}\nEAP-AKA Attribute: AT_AUTN (2)\n  EAP-AKA Type: AT_AUTN (2)\n  EAP-AKA Length: 5\n  EAP-AKA Value: 0000${AUTN}`,
  "Wireshark's Diameter": `AVP: 3GPP-SIP-Authenticate(609) l=44 f=VM- vnd=TGPP val=${RAND}${AUTN}`,
  "an AUSF's JSON": JSON.stringify({ av: { autn: AUTN, hxresStar: OTHER, rand: RAND } }, null, 2),
  "a Go program": `rand=[${bytes(RAND).join(" ")}] autn=[${bytes(AUTN).join(" ")}]`,
  "a Java program": `mRand=[${new Int8Array(bytes(RAND)).join(", ")}], mAutn=[${new Int8Array(bytes(AUTN)).join(", ")}]`,
  "a C array": `uint8_t rand[16] = {${spaced(RAND, ", ", "0x")}};\nuint8_t autn[16] = {${spaced(AUTN, ", ", "0x")}};`,
  "a command line": `osmo-sim-auth -r ${RAND} --rand ${RAND} --autn ${AUTN}`,
  "EPS NAS": `075200${RAND}10${AUTN}`,
  "5GS NAS": `value '7E00560002000021${RAND}2010${AUTN}'H`,
  "MM NAS": `051200${RAND}2010${AUTN}`,
  "GMM NAS": `0812000021${RAND}802810${AUTN}`,
  "Diameter's S6a": `000005a7c000001c000028af${RAND}000005a8c0000014000028afa54211d5e3ba50bf000005a9c000001c000028af${AUTN}`,
  "Diameter's Cx": `00000261c000002c000028af${RAND}${AUTN}`,
  "a dump of a packet": `0000   00 0b 40 38 07 52 00 ${spaced(RAND.slice(0, 18))}   ..@8.R.#U<..7..!\n0010   ${spaced(`${RAND.slice(18)}10${AUTN.slice(0, 16)}`)}   ..M.G.5..h.d.0..\n0020   ${spaced(AUTN.slice(16))}   .4......`,
  "EAP-AKA": `EAP-Message = 0x01a500441701000001050000${RAND}02050000${AUTN}0b050000${OTHER}`,
  "two attempts": `RAND ${RAND}\nRAND ${OTHER}\nAUTN ${AUTN}`,
  SIPp: `SIP/2.0 401 Unauthorized\nWWW-Authenticate: Digest realm="ims", nonce="${NONCE}", algorithm=AKAv1-MD5, ck="${K}", ik="${OTHER}", qop="auth"`,
};

for (const [source, log] of Object.entries(CHALLENGES)) {
  test(`the challenge in the log of ${source} verifies, whatever its line ends`, async (t) => {
    for (const text of [log, `starting\r\n\r\n${log.replaceAll("\n", "\r\n\r\n")}\r\ndone`]) {
      const result = await read(text);
      t.like(result, { rand: RAND, autn: AUTN, sqn: "000000000040", verdict: "verifies", others: [] });
      t.regex(result.taken.join(), /^Took .* from line \d+, by /);
      t.false(JSON.stringify(result).includes(K));
    }
    t.like(await read(log, { subscriber: async () => undefined }), { autn: AUTN, verdict: undefined });
  });
}

test("an AUTS is opened with the RAND that the log gives", async (t) => {
  for (const log of [
    RAND + AUTS,
    `00000583c000002a000028af${RAND}${AUTS}0000`,
    `rand ${RAND}\n02a50018170400000404${AUTS}`,
    `[WARN][AUSF] Auts:  ${AUTS}\n[WARN][AUSF] Rand:  ${RAND}`,
    `Re-Synchronization-Info: ${spaced(RAND + AUTS, ":")}`,
    `DL 075200${RAND}10${AUTN}\nUL 075c15300e${AUTS}`,
    `challenge ${base64(`10${RAND}10${AUTN}`)}\nresult ${base64(`dc0e${AUTS}`)}`,
    `AT+CGLA=1,78,"${COMMAND}"\n+CGLA: 4,"6110"\nOK\nAT+CGLA=1,10,"00C0000010"\n+CGLA: 36,"DC0E${AUTS}9000"`,
    `00000012 APDU: ${spaced(COMMAND)}\n00004711 SW: ${spaced(`dc0e${AUTS}9000`)}`,
  ])
    t.like(await read(log), { sqnMs: "000000001234", verdict: "verifies" }, log);
});

test("each usual wrong way to make an AUTS is named, and the keys are not blamed", async (t) => {
  const faults = {
    "451e8becb60f0be0439c2b847a05": /over AMF 8000/,
    "451e8becb60f6e31eb23cdabee2d": /with f1, and not f1\*/,
    aa689c649144fb2881324b1e6fa3: /with f5, and not f5\*/,
    "000000001234fb2881324b1e6fa3": /not concealed/,
    "451e8becb60f0000000000000000": /all zeros/,
  };
  for (const [auts, fault] of Object.entries(faults)) {
    const result = await read(`f1 ${auts}`, { rand: bytes(RAND) });
    t.like(result, { sqnMs: "000000001234", verdict: "mistake" });
    t.regex(result.said, fault);
    t.regex(result.said, /keys are right/);
    t.notRegex((await read(auts, { rand: bytes(OTHER) })).said, /The keys are right/);
  }
  t.is((await read(Object.keys(faults).join("\n"), { rand: bytes(RAND) })).others.length, 4);
});

test("a challenge that is written or made wrongly is not blamed on the keys", async (t) => {
  const header = (nonce) => `Digest realm="r", nonce="${nonce}", algorithm=AKAv1-MD5`;
  for (const [text, fault] of [
    [AUTN + RAND, /each other's place/],
    [`abcdef${RAND}7777${AUTN}`, /RAND is at offset 3, and AUTN at 21/],
    [`${RAND}000000000040${AUTN.slice(12)}`, /SQN is not concealed/],
    [header(RAND + AUTN), /hex and not base64/],
    [header(btoa(RAND + AUTN)), /base64 of hex text/],
    [header(base64(`10${RAND}10${AUTN}`)), /must hold only RAND and AUTN/],
  ]) {
    const result = await read(text);
    t.like(result, { rand: RAND, sqn: "000000000040", verdict: "mistake" }, text);
    t.regex(result.said, fault);
  }
});

test("a cause that needs OP is said to be untested when only OPc is given", async (t) => {
  const said = async (credentials) => (await read(OTHER + AUTN, { subscriber: keys(credentials) })).said;
  t.regex(await said({ op: undefined }), /Not tested: that the other side uses OP itself/);
  t.notRegex(await said({ op: bytes(OTHER), opc: undefined }), /uses OP itself/);
});

test("a card's 9862 is set against the keys, in any dialogue", async (t) => {
  for (const log of [
    `AT+CSIM=78,"${COMMAND}"\n+CSIM: 4,"9862"`,
    `[10:20:00.123] AT+CSIM=78,${COMMAND.toUpperCase()}\n[10:20:00.456] +CSIM: 4,9862\nOK`,
    `> 00a4000c023f00\n< 9000\n> ${COMMAND}\n< 9862`,
    `10:20:00 transmit ${spaced(COMMAND)}\n10:20:01 IccIoResult sw1:0x98 sw2:0x62`,
  ]) {
    const result = await read(log);
    t.like(result, { kind: "apdu", verdict: "verifies" }, log);
    t.regex(result.said, /got 9862, though the MAC verifies/);
  }
  t.regex((await read(`0088008423dd10${RAND}10${AUTN}\n9862`)).said, /wrong context/);
  const pin = await read('AT+CSIM=26,"002000010834333231ffffffff"\n+CSIM: 4,"63C2"');
  t.regex(pin.said, /PIN was wrong/);
  t.notRegex(JSON.stringify(pin), /4321|34333231/);
});

const SIP = {
  username: IMPI,
  realm: IMPI.split("@")[1],
  uri: "sip:ims.example",
  nonce: NONCE,
  algorithm: "AKAv1-MD5",
};
const register = (given, hashed) =>
  authorization({ ...SIP, ...given }, RES, { method: "REGISTER", ...hashed });
const RESPONSE = /response="(\w+)"/.exec(register())[1];

test("a response is checked from fields that a log prints apart", async (t) => {
  const kamailio = `INFO: authenticate(): uri=${SIP.uri} nonce=${NONCE} response=${RESPONSE} qop=auth nc=00000001 cnonce=0a4f113b hbody=`;
  const tree = `Username: "${IMPI}"\nRealm: "${SIP.realm}"\nAuthentication URI: "${SIP.uri}"\nQOP: auth\nNonce Value: "${NONCE}"\nNonce Count: 00000001\nCNonce Value: "0a4f113b"\nAlgorithm: AKAv1-MD5\nDigest Authentication Response: "${RESPONSE}"`;
  for (const log of [
    tree,
    `[truncated]Authorization: ${register().slice(0, 110)}\nAuthentication Scheme: Digest\n${tree}`,
    `Authorization [\u2026]: ${register().slice(0, -9)}\n${tree}`,
    `Authorization: Digest username="${IMPI}", uri="${SIP.uri}", nonce="", response=""\n${kamailio}`,
    `looking for ${IMPI}\n${kamailio}`,
    JSON.stringify({ ...SIP, qop: "auth", nc: "00000001", cnonce: "0a4f113b", response: RESPONSE }),
    JSON.stringify({ message: `REGISTER sip:x SIP/2.0\r\nAuthorization: ${register()}\r\nExpires: 60` }),
  ])
    t.like(await read(log), { verdict: "verifies", method: "REGISTER", others: [] }, log);
  t.regex((await read(kamailio.replace("qop=auth", "qop=auth,auth-int"))).said, /qop must be one value/);
  const alone = await read(kamailio);
  t.like(alone, { verdict: "verifies", method: undefined });
  t.regex(alone.said, /MAC verifies[^]*no username and no realm/);
  t.regex((await read(`[truncated]Authorization: ${register().slice(0, 200)}`)).said, /cut short/);
});

test("a malformed header is named, and the keys are not blamed", async (t) => {
  for (const [header, fault] of [
    [register({ qop: "auth,auth-int" }), /qop must be one value/],
    [register({ nc: "" }, { nc: "00000001" }), /nc is empty[^]*computed with nc=00000001/],
    [register({ nc: "" }, { nc: "00000007" }), /nc is empty[^]*Mend the header first/],
    [register({ nc: "1" }), /nc must be 8 hex digits/],
    [register({ cnonce: "" }), /cnonce is empty/],
    [register({}, { username: IMPI.split("@")[0] }), /computed with username=\d+,/],
    [`INVITE sip:x SIP/2.0\nAuthorization: ${register()}`, /method REGISTER, and the request has INVITE/],
    [authorization({ ...SIP, auts: AUTS }, "", { method: "REGISTER" }), /auts is hex/],
  ]) {
    const { verdict, said } = await read(header);
    t.not(verdict, "verifies");
    t.regex(said, fault);
    t.notRegex(said, /other keys/);
  }
});

test("the methods of SIP are tried", async (t) => {
  for (const method of ["INVITE", "SUBSCRIBE", "MESSAGE", "BYE"]) {
    const header = authorization({ username: "a", realm: "r", nonce: "n", uri: "sip:1@r" }, "pw", { method });
    t.like(await read(`Proxy-Authorization: ${header}`, { password: "pw" }), { verdict: "verifies", method });
  }
});

test("a B-TID is found in XML, JSON, a URL and a line of a log", async (t) => {
  for (const text of [
    `<BootstrappingInfo><btid>${CHAIN.btid}</btid></BootstrappingInfo>`,
    JSON.stringify({ btId: CHAIN.btid }).replaceAll("/", "\\/").replaceAll("=", "\\u003d"),
    `GET /keys?id=${encodeURIComponent(CHAIN.btid)}&x=1`,
    `no session for ${CHAIN.btid}.`,
  ])
    t.like(await read(text), { btid: CHAIN.btid, rand: CHAIN.rand, domain: "bsf.example" }, text);
});

test("a value that is cut short, or a key, is not taken for a challenge", async (t) => {
  const refused = (text) => t.throwsAsync(read(text), { code: "not-recognised" });
  t.regex((await refused(`RAND: ${RAND}\nAUTN: ${AUTN.slice(2)}`)).hint, /AUTN on line 2 has 15 bytes/);
  await refused(`KASME: ${K}${OPC}\nopc ${OPC}\nsession key ${base64(K + OPC)}`);
});

test("of a long log the last finds are explained, and a longer one is refused", async (t) => {
  const attempts = Array.from({ length: 30 }, (_, i) => `RAND ${RAND}\nAUTN ${OTHER.slice(2)}${10 + i}\n`);
  const args = ["explain", "--k", K, "--opc", OPC, "--json"];
  const { json } = await simstrap(args, { input: `${attempts.join("")}AUTN ${AUTN}` });
  t.like(json, { verdict: "verifies", line: 61, omitted: 21, others: { length: 9 } });
  t.like((await simstrap(args, { input: "x".repeat(4 * 1024 * 1024 + 1) })).json.error, {
    code: "over-limit",
  });
});

const noise = fc
  .array(fc.stringMatching(/^[g-z ]{0,30}$/), { maxLength: 4 })
  .map((lines) => lines.join("\n"));
const value = fc.uint8Array({ minLength: 16, maxLength: 16 }).map((one) => Buffer.from(one).toString("hex"));
const notation = fc.constantFrom(
  String,
  spaced,
  (one) => spaced(one, ":"),
  (one) => `0x${one.toUpperCase()}`,
  (one) => spaced(one, ", ", "0x"),
);

test("property: labelled values are found whatever they are, and whatever is around them", (t) =>
  holds(
    t,
    fc.asyncProperty(
      noise,
      value,
      value,
      notation,
      fc.constantFrom(": ", "=", " ", ":\n"),
      async (other, rand, autn, write, mark) => {
        const log = `${other}\n10:20:30 rand${mark}${write(rand)}\n${other}\n10:20:31 AUTN${mark}${write(autn)}\n${other}`;
        const result = await read(log, { subscriber: async () => undefined });
        return result.rand === rand && (result.autn === autn || /^0+$/.test(autn));
      },
    ),
  ));

test("property: pieces of logs in any order are explained or get a typed error", (t) => {
  const logs = [
    ...Object.values(CHALLENGES),
    register(),
    `AT+CSIM=78,"${COMMAND}"\n+CSIM: 4,"9862"`,
    `auts ${AUTS}`,
  ];
  const piece = fc
    .tuple(fc.constantFrom(...logs), fc.nat(200), fc.nat(400))
    .map(([log, start, length]) => log.slice(start % log.length).slice(0, length));
  const text = fc.array(fc.oneof(piece, fc.constantFrom(...logs, "\n")), { maxLength: 5 });
  return holds(
    t,
    fc.asyncProperty(text, (parts) =>
      read(parts.join("")).then(
        (result) => KINDS.includes(result.kind),
        (error) => error instanceof SimstrapError,
      ),
    ),
  );
});
