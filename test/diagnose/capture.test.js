import test from "ava";
import { createHash, createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { CaptureCheck } from "#test/index/diagnose.js";
import { captureEvents } from "#test/index/trace/capture.js";
import { IMPI, IMSI, K, OPC, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { bytes } from "#test/support/vectors.js";
import {
  AKA,
  AKA_ANSWER,
  AUTN,
  BTID,
  CK,
  IK,
  RAND,
  RES,
  apdu,
  request,
  response,
  traceFile,
} from "#test/trace/support.js";

const withKeys = (keys) => subscriber({ credentials: { algorithm: "milenage", k: bytes(K), ...keys } });

function checked(events, subscribers = [subscriber()]) {
  const checker = new CaptureCheck(subscribers);
  const notes = events.flatMap((event, i) => checker.check({ event, place: `packet ${i + 1}` }));
  const outcomes = checker.outcomes.map(({ result, operation, subject, reason = "" }) =>
    `${result} ${operation} ${subject} ${reason}`.trim(),
  );
  return { notes: notes.map(({ text }) => text).join("\n"), outcomes };
}

/** What the network would show of a handset's run, read back from a masked pcapng file. */
async function recorded(t, { card, faults, run = (me) => me.bootstrap(), ...options }) {
  const events = [];
  const lab = await testLab(t, { faults, ...options });
  await run(lab.handset(cardFor(card), { trace: (event) => events.push(event) }), lab).catch(() => undefined);
  const file = await traceFile(
    "pcapng",
    events.filter(({ type }) => type !== "apdu"),
  );
  return [...captureEvents(readFileSync(file))].map(({ event }) => event);
}

// An exchange made by hand from test set 1 of TS 35.208, with RFC 2617's formula.
const NONCE = Buffer.from(RAND + AUTN, "hex").toString("base64");
const md5 = (...parts) => parts.reduce((hash, part) => hash.update(part), createHash("md5")).digest("hex");
function authorized(to, username, realm, password, more = "") {
  const digest = md5(`${md5(`${username}:${realm}:`, password)}:${NONCE}:00000001:c:auth:${md5("GET:/")}`);
  const fields = `username="${username}", realm="${realm}", nonce="${NONCE}", uri="/", qop=auth, nc=00000001, cnonce="c"`;
  return request({ to, headers: { Authorization: `Digest ${fields}, response="${digest}"${more}` } });
}
const first = (impi = IMPI) =>
  request({ to: "BSF", headers: { Authorization: `Digest username="${impi}", response=""` } });
const challenge = (nonce = NONCE) =>
  response({
    from: "BSF",
    status: 401,
    headers: { "WWW-Authenticate": `Digest nonce="${nonce}", algorithm=AKAv1-MD5` },
  });
const ub = (password, status) => [
  first(),
  challenge(),
  authorized("BSF", IMPI, "bsf", password, ", algorithm=AKAv1-MD5"),
  response({ from: "BSF", status }),
];

test("a refusal on Ub is blamed on the ME or on the BSF, by whether the response is right", (t) => {
  t.deepEqual(checked(ub(bytes(RES), 200)).outcomes, [`ok bootstrap ${IMSI}`]);
  t.regex(checked(ub(RES, 403)).outcomes[0], /^failed .* packet 4: .* 403\. Cause: .*RES as hex text/);
  t.regex(checked(ub(bytes(RES), 403)).outcomes[0], /^failed .* The response is right, so the BSF/);
  t.regex(
    checked([...ub(RES, 403), ...ub(bytes(RES), 200)]).outcomes[0],
    /^ok .* earlier attempt failed at packet 4/,
  );
});

test("a challenge that is never answered is blamed on the HSS, the BSF or the card", (t) => {
  const outcome = (events, keys = { opc: bytes(OPC) }) => checked(events, [withKeys(keys)]).outcomes[0];
  t.regex(outcome([first(), challenge()]), /packet 2: .*card probably holds another K or OPc/);
  t.regex(outcome([first(), challenge()], { opc: bytes(K) }), /HSS probably holds another K or OPc/);
  t.regex(
    outcome([first(), challenge()], { opc: bytes("cdc202d5123e20f62b6d676ac72cb318") }),
    /OPc is read as OP/,
  );
  t.regex(outcome([first(), challenge(RAND + AUTN)]), /nonce is in hex/);
  t.regex(outcome([first()]), /packet 1: the BSF did not answer/);
  t.regex(checked([first("x@y"), challenge()]).notes, /not checked: the file has no subscriber x@y/);
});

test("an exchange that succeeds with other keys than the file's is not called a failure", (t) => {
  t.regex(
    checked(ub(bytes(RES), 200), [withKeys({ opc: bytes(K) })]).outcomes[0],
    /^mismatch .* succeeded, though the challenge's MAC/,
  );
});

test("a response on Ua is checked with the key of its B-TID, even if the bootstrap was not captured", (t) => {
  const nafId = Buffer.concat([Buffer.from("naf.example"), bytes("0100000002")]);
  const input = [Buffer.from("gba-me"), bytes(RAND), Buffer.from(IMPI), nafId].flatMap((part) => [
    ...part,
    0,
    part.length,
  ]);
  const key = createHmac("sha256", bytes(CK + IK))
    .update(Uint8Array.of(1, ...input))
    .digest();
  const outcome = (password, status) =>
    checked([authorized("NAF", BTID, "3GPP-bootstrapping@naf.example", password), response({ status })])
      .outcomes[0];
  t.is(outcome(key.toString("base64"), 200), `ok access to naf.example ${BTID}`);
  t.regex(outcome(key, 401), /^failed .* the raw key, and must be its base64/);
  t.regex(outcome(key.toString("base64"), 401), /^failed .* The response is right/);
});

test("AUTHENTICATE in a log is checked, across GET RESPONSE", (t) => {
  t.deepEqual(checked([apdu(AKA, "612c"), apdu("00c000002c", `${AKA_ANSWER}9000`)]).outcomes, [
    `ok AUTHENTICATE ${IMSI}`,
  ]);
  t.regex(checked([apdu(AKA, "9862")]).outcomes[0], /^failed .* 9862 .* the card holds another K or OPc/);
});

test("a resynchronisation, a TMPI and a fetch of the lab all verify", async (t) => {
  const run = async (me, lab) => {
    await me.bootstrap();
    await me.bootstrap({ force: true });
    await (await me.fetch(`${lab.naf}whoami`)).text();
  };
  const { notes, outcomes } = checked(await recorded(t, { card: subscriber({ sqn: 0x100000 }), run }));
  t.deepEqual(outcomes, [`ok bootstrap ${IMSI}`, `ok access to naf.lab.localhost ${IMSI}`]);
  t.regex(notes, /AUTS verifies.* above 000000100000/);
  t.is(notes.match(/verifies with RES/g).length, 2);
});

test("a forged rspauth fails the bootstrap", async (t) => {
  t.regex(
    checked(await recorded(t, { faults: ["bsf-forged-rspauth"] })).outcomes[0],
    /^failed .* rspauth is wrong/,
  );
});

test("requests that overlap are no failure", (t) => {
  t.deepEqual(checked([first(), ...ub(bytes(RES), 200)]).outcomes, [`ok bootstrap ${IMSI}`]);
});
