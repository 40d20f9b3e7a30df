import test from "ava";
import { readFileSync, readdirSync } from "node:fs";
import { KINDS, explain } from "#test/index/diagnose.js";
import { SimstrapError, openCard } from "simstrap";
import { IMPI, IMSI, K, OPC, subscriber } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, vectors } from "#test/support/vectors.js";
import { CHAIN, ZERO_CHAIN, authorization, nafKey } from "./support.js";

const known = (credentials) => async () => {
  const given = subscriber();
  return { ...given, credentials: { ...given.credentials, ...credentials }, source: "--k", impis: [IMPI] };
};
const NO_KEYS = { subscriber: async () => undefined };

async function read(text, clues = {}, kind = undefined) {
  const result = await explain(text, kind, { subscriber: known(), body: bytes(""), ...clues });
  const values = Object.fromEntries(result.fields.map(({ key, name, value }) => [key ?? name, value]));
  return { ...result, ...values, said: result.findings.join("\n") };
}

const NAMES = ["username", "realm", "nonce", "uri", "algorithm", "qop", "nc", "cnonce", "response"];
const headerOf = (values) =>
  `Digest ${NAMES.flatMap((name) => (values[name] ? `${name}="${values[name]}"` : [])).join(", ")}`;
const ubHeader = ({ ub }) => headerOf({ ...ub, algorithm: "AKAv1-MD5" });
const UA = { username: CHAIN.btid, realm: "3GPP-bootstrapping@naf.example", nonce: "abc" };
const uaHeader = (ua, name = "naf.example") =>
  authorization(UA, nafKey("gba-me", CHAIN, name, ua).toString("base64"));

test("a nonce is read however it is pasted", async (t) => {
  const { nonce } = CHAIN.ub;
  const header = `Digest realm="bsf.example", nonce="${nonce}", algorithm=AKAv1-MD5, qop="auth-int"`;
  for (const text of [
    nonce,
    `nonce="${nonce}",`,
    `${CHAIN.rand} ${CHAIN.autnStarSha1.toUpperCase()}`,
    `< HTTP/1.1 401 Unauthorized\r\n< WWW-Authenticate: ${header}\r\n< Content-Length: 0`,
    `WWW-Authenticate: ${header.replaceAll(", ", ",\n    ")}`,
    `    WWW-Authenticate: ${header}\\r\\n`,
    JSON.stringify({ time: 1, header }),
    `Authorization: Digest username="${IMPI}", nonce="", response=""\nWWW-Authenticate: ${header}`,
  ]) {
    const expected = { rand: CHAIN.rand, sqn: CHAIN.sqn, amf: CHAIN.amf, mode: "GBA_U", macHash: "sha1" };
    t.like(await read(text), { ...expected, verdict: "verifies" }, text);
  }
  t.like(await read(CHAIN.autn, { rand: bytes(CHAIN.rand) }), { mode: "GBA_ME", verdict: "verifies" });
});

test("a nonce gives its SQN only when the MAC fits, and its keys only on request", async (t) => {
  const { nonce } = CHAIN.ub;
  t.like(await read(nonce, NO_KEYS), { rand: CHAIN.rand, amf: "8000", sqn: undefined, verdict: undefined });
  t.like(await read(nonce, { subscriber: known({ k: bytes(OPC) }) }), { sqn: undefined, verdict: "no-fit" });
  const misread = await read(nonce, {
    subscriber: known({ opc: bytes("cdc202d5123e20f62b6d676ac72cb318") }),
  });
  t.like(misread, { sqn: CHAIN.sqn, verdict: "mistake", res: undefined });
  t.regex(misread.said, /if the given OPc is read as OP/);
  t.like(await read(nonce, { showSecrets: true }), { res: CHAIN.res });
});

test("an AUTS gives the SQN of libosmocore's test, in hex, in base64 or as the card's answer", async (t) => {
  const { k, opc, rand, auts, sqnMs } = vectors("auts").sets.find((set) => set.sqnMs);
  const clues = { subscriber: known({ k: bytes(k), opc: bytes(opc) }), rand: bytes(rand) };
  for (const text of [
    auts,
    `AUTS: ${auts}`,
    `auts="${Buffer.from(auts, "hex").toString("base64")}"`,
    `DC0E${auts}9000`,
  ]) {
    t.like(await read(text, clues), { kind: "auts", sqnMs, verdict: "verifies" }, text);
  }
  t.like(await read(auts, { ...clues, rand: bytes(CHAIN.rand) }), { sqnMs: undefined, verdict: "no-fit" });
  t.regex((await read(auts)).said, /give `rand` or `nonce`/);
});

test("the responses of Ub verify, with a zero byte in RES too, and a mistake is named", async (t) => {
  for (const chain of [CHAIN, ZERO_CHAIN]) {
    t.like(await read(`Authorization: ${ubHeader(chain)}`), { kind: "authorization", verdict: "verifies" });
  }
  const given = { username: IMPI, realm: "r", nonce: CHAIN.ub.nonce, algorithm: "AKAv1-MD5" };
  const wrong = await read(authorization(given, CHAIN.res));
  t.is(wrong.verdict, "mistake");
  t.regex(wrong.said, /not flipped.*\n.*RES as hex text/);
  t.false(JSON.stringify(wrong).includes(CHAIN.res.slice(0, 14)));
  t.is((await read(ubHeader(CHAIN), { ...NO_KEYS, res: bytes(CHAIN.resFlipped) })).verdict, "verifies");
});

for (const { id, password, k, op, aka, method, ...set } of vectors("digest").sets) {
  test(`the header of ${id} verifies, and not with another password`, async (t) => {
    const header = headerOf(set);
    const right = aka ? { subscriber: known({ k: bytes(k), op: bytes(op), opc: undefined }) } : { password };
    t.like(await read(header, right), { verdict: "verifies", method });
    t.is((await read(header, aka ? { res: bytes("00000000") } : { password: "x" })).verdict, "no-fit");
  });
}

test("a response on Ua gives the NAF_Id that reproduces it", async (t) => {
  const known = authorization(UA, Buffer.from(CHAIN.ksExtNaf, "hex").toString("base64"));
  t.like(await read(known), { verdict: "verifies", nafId: CHAIN.nafId, impi: IMPI });
  t.is((await read(known, { ...NO_KEYS, nafKey: bytes(CHAIN.ksExtNaf) })).verdict, "verifies");
  const password = Buffer.from(CHAIN.ksExtNaf, "hex").toString("base64");
  t.is((await read(known, { ...NO_KEYS, password })).verdict, "verifies");
  t.is((await read(known, { password: "left in the environment" })).verdict, "verifies");
  t.is((await read(known, { ...NO_KEYS, ks: bytes(CHAIN.ks), impi: IMPI })).verdict, "verifies");
  t.regex((await read(uaHeader("010001009c"), { method: "GET" })).said, /verifies .* identifier 010001009c/);
  t.regex(
    (await read(uaHeader("0100000002"), { ua: bytes("0100011301") })).said,
    /ends in 0100000002, and must end in 0100011301/,
  );
  t.regex((await read(uaHeader("010000c12f"))).said, /0x0100 \| the TLS suite, and must end in 010001c02f/);
  const request = `PUT /x HTTP/1.1\nHost: naf.example:7000\nAuthorization: ${authorization(UA, nafKey("gba-me", CHAIN, "naf.example:7000", "0100000002").toString("base64"), { method: "PUT" })}`;
  t.regex((await read(request)).said, /has the port :7000/);
});

test("a B-TID gives its RAND, a status word its meaning, and an APDU its parts", async (t) => {
  t.like(await read(CHAIN.btid), { kind: "btid", rand: CHAIN.rand, domain: "bsf.example" });
  t.like(await read(`3GPP-bootstrapping;${CHAIN.btid}`), { btid: CHAIN.btid });
  t.like(await read(CHAIN.tmpi), { title: "A TMPI", rand: undefined });
  for (const text of ["9862", "98 62", "SW=0x9862", "0x98, 0x62"])
    t.like(await read(text), { kind: "status", meaning: "wrong MAC" });
  const command = `0088008423dd10${CHAIN.rand}10${CHAIN.autnStarSha1}`;
  t.like(await read(command), {
    kind: "apdu",
    instruction: "AUTHENTICATE",
    sqn: CHAIN.sqn,
    verdict: "verifies",
  });
  t.like(await read(`> ${command}\n< db08${CHAIN.resFlipped}9000`), { sw: "9000", RES: "(hidden)" });
  t.like(await read("00 A4 00 0C 02\n3F 00"), { instruction: "SELECT", sw: undefined });
  t.notRegex(JSON.stringify(await read("002000010834333231ffffffff")), /4321|34333231/);
});

test("property: any text is explained or gets a typed error", (t) => {
  const pieces = fc.constantFrom(
    "Digest ",
    "username=",
    "response=",
    "nonce=",
    "auts=",
    "realm=",
    "algorithm=AKAv1-MD5",
    "qop=auth-int",
    '"',
    ", ",
    "\n",
    "@",
    "dc0e",
    "0088",
    CHAIN.ub.nonce,
    CHAIN.btid,
  );
  const hexText = fc
    .uint8Array({ maxLength: 48, size: "max" })
    .map((value) => Buffer.from(value).toString("hex"));
  const text = fc.array(fc.oneof(pieces, pieces, hexText, fc.string({ unit: "binary" })), { maxLength: 12 });
  return holds(
    t,
    fc.asyncProperty(text, fc.constantFrom(undefined, ...KINDS), (parts, kind) =>
      read(parts.join(""), { rand: bytes(CHAIN.rand) }, kind).then(
        (result) => KINDS.includes(result.kind),
        (error) => error instanceof SimstrapError,
      ),
    ),
    1000,
  );
});

test("the command reads standard input, and a card file that is in use, which it leaves as it was", async (t) => {
  const folder = scratch();
  const card = `${folder}/card.json`;
  await simstrap(["card", "new", card, "--imsi", IMSI, "--k", K, "--opc", OPC]);
  const held = await openCard(card);
  t.teardown(() => held.close());
  const state = () => [readdirSync(folder), readFileSync(card, "utf8")];
  const before = state();
  const { json, status } = await simstrap(["explain", "--card", card, "--json"], {
    input: uaHeader("0100000002"),
  });
  t.is(status, 0);
  t.like(json, { kind: "authorization", verdict: "verifies", nafId: CHAIN.nafId });
  t.deepEqual(state(), before);
});

test("the command takes keys from the environment, and never repeats what it cannot read", async (t) => {
  const env = { SIMSTRAP_K: K, SIMSTRAP_OPC: OPC, SIMSTRAP_CARD: "pcsc:" };
  t.regex(
    (await simstrap(["explain", CHAIN.ub.nonce], { env })).stdout,
    /SQN +000000000020\n[^]*verifies with the keys of SIMSTRAP_K/,
  );
  const { status, json, stdout } = await simstrap(["explain", K, "--json"]);
  t.deepEqual([status, json.error.code, stdout.includes(K)], [2, "not-recognised", false]);
});
