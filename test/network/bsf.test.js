import test from "ava";
import { makeAuts, milenage, openAutn } from "#test/index/crypto.js";
import { testClock } from "#test/support/clock.js";
import { IMPI, K, OPC, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { digest, parameters } from "#test/support/scripted.js";
import { until } from "#test/support/served.js";
import { bytes } from "#test/support/vectors.js";

const gbaMeLab = (t, options) => testLab(t, { subscriberList: [subscriber({ gba: "me" })], ...options });

async function send(lab, auth) {
  const authorization = `Digest ${Object.entries(auth)
    .map(([name, value]) => `${name}="${value}"`)
    .join(", ")}`;
  const response = await fetch(lab.bsf.replace("bsf.lab.localhost", "127.0.0.1"), {
    headers: { authorization },
  });
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: await response.text(),
  };
}

/** A challenge as a client that shares no Digest code with the BSF sees it. */
function readChallenge(headers, username = IMPI) {
  const offered = parameters(headers["www-authenticate"]);
  const nonce = Buffer.from(offered.nonce, "base64");
  const outputs = milenage(bytes(K), bytes(OPC))(nonce.subarray(0, 16));
  const answer = (changes = {}, password = outputs.res) => {
    const auth = { ...offered, username, uri: "/", nc: "00000001", cnonce: "c", ...changes };
    return { ...auth, response: digest(auth, password, "GET") };
  };
  return { offered, outputs, answer, ...openAutn(outputs, nonce.subarray(16)) };
}

const first = (username) => ({ username, realm: "any", nonce: "", uri: "/", response: "" });
const challenge = async (lab) => readChallenge((await send(lab, first(IMPI))).headers);

test("the BSF's challenge, rspauth and document follow TS 24.109", async (t) => {
  const lab = await gbaMeLab(t, { clock: testClock(Date.UTC(2030, 0, 1)) });
  const { offered, outputs, answer, authentic } = await challenge(lab);
  t.like(offered, { realm: "bsf.lab.localhost", algorithm: "AKAv1-MD5", qop: "auth-int" });
  t.true(authentic);
  const { status, headers, body } = await send(lab, answer());
  t.is(status, 200);
  t.like(headers, { "content-type": "application/vnd.3gpp.bsf+xml", server: "simstrap 3gpp-gba-tmpi" });
  t.is(parameters(headers["authentication-info"]).rspauth, digest(answer(), outputs.res, "", body));
  const rand = Buffer.from(offered.nonce, "base64").subarray(0, 16).toString("base64");
  t.true(body.includes(`<btid>${rand}@bsf.lab.localhost</btid><lifetime>2030-01-01T01:00:00Z</lifetime>`));
});

test("a challenge is answered once: not twice at once, not after a wrong try, not late, not by another user", async (t) => {
  const clock = testClock();
  const other = subscriber({ imsi: "001010000000002", gba: "me" });
  const lab = await gbaMeLab(t, { clock, subscriberList: [subscriber({ gba: "me" }), other] });
  const twice = (await challenge(lab)).answer();
  t.deepEqual(
    (await Promise.all([send(lab, twice), send(lab, twice)])).map(({ status }) => status).sort(),
    [200, 401],
  );

  const guessed = await challenge(lab);
  t.is((await send(lab, guessed.answer({}, "guess"))).status, 403);
  t.is((await send(lab, guessed.answer())).status, 401);
  t.is(
    (await send(lab, (await challenge(lab)).answer({ username: IMPI.replace("0001@", "0002@") }))).status,
    401,
  );

  const late = await challenge(lab);
  clock.advance(61_000);
  t.is((await send(lab, late.answer())).status, 401);
});

test("an answer with another qop, realm, uri or algorithm is refused", async (t) => {
  const lab = await gbaMeLab(t);
  for (const change of [
    { qop: "auth" },
    { qop: "" },
    { realm: "x" },
    { uri: "/x" },
    { algorithm: "MD5" },
    { nc: "1" },
  ]) {
    t.is((await send(lab, (await challenge(lab)).answer(change))).status, 400, JSON.stringify(change));
  }
});

test("an unknown user, an unknown TMPI and a wrong response look alike to the peer, and differ in the log", async (t) => {
  const lab = await gbaMeLab(t);
  const requests = [
    first("nobody@x"),
    first("x@tmpi.bsf.3gppnetwork.org"),
    (await challenge(lab)).answer({}, "guess"),
  ];
  for (const auth of requests) t.like(await send(lab, auth), { status: 403, body: "Forbidden\n" });
  await until("the wrong response's cause", () => lab.outcomes.length > requests.length);
  t.deepEqual(
    lab.outcomes.slice(1).map(({ result }) => result),
    ["unknown-user", "unknown-tmpi", "wrong-response"],
  );
});

test("SQNs rise, a true AUTS moves them past the card's, and a forged one moves nothing", async (t) => {
  const lab = await gbaMeLab(t);
  const [one, two] = [await challenge(lab), await challenge(lab)];
  t.true(two.sqn > one.sqn);
  const auts = ({ outputs }) => Buffer.from(makeAuts(outputs, 0xf1e8a523a36d)).toString("base64");
  t.is((await send(lab, one.answer({ auts: auts(two) }, ""))).status, 403);
  t.true((await challenge(lab)).sqn < 0x1000);
  const { sqn } = readChallenge((await send(lab, two.answer({ auts: auts(two) }, ""))).headers);
  t.true(sqn > 0xf1e8a523a36d && sqn < 0xf1e8a523a36d + 64);
});

test("at the cap the oldest unanswered challenge goes, and a new session is refused", async (t) => {
  const clock = testClock();
  const lab = await gbaMeLab(t, {
    clock,
    config: { bsf: { maxChallenges: 2, maxSessions: 1, lifetimeSeconds: 10 } },
  });
  const [oldest, , newest] = [await challenge(lab), await challenge(lab), await challenge(lab)];
  t.is((await send(lab, newest.answer())).status, 200);
  t.is((await send(lab, oldest.answer())).status, 401);
  t.is((await send(lab, (await challenge(lab)).answer())).status, 503);
  t.regex(lab.outcomes.at(-1).reason, /limit of 1 \(maxSessions\)/);
  clock.advance(12_000);
  t.is((await send(lab, (await challenge(lab)).answer())).status, 200);
});

test("a header block over 16 KiB is refused", async (t) => {
  t.is((await send(await gbaMeLab(t), first("x".repeat(17_000)))).status, 431);
});

const SUBSCRIBERS = {
  "SHA-256 for MAC*": { macHash: "sha256" },
  "the split key schedule": { keySchedule: "split" },
  TUAK: { credentials: { algorithm: "tuak", k: bytes(K + K), opc: bytes(OPC + OPC) } },
  XOR: { credentials: { algorithm: "xor", k: bytes(K) } },
  "a three-digit MNC": { imsi: "310410123456789", mncLength: 3 },
  "an IMPI of its own": { impi: "zoë@ims.example" },
};

for (const [name, changes] of Object.entries(SUBSCRIBERS)) {
  test(`a subscriber with ${name} reaches the NAF by its ISIM and its USIM, as one user`, async (t) => {
    const lab = await testLab(t, { subscriberList: [subscriber(changes)] });
    const card = cardFor(subscriber(changes));
    const seen = [];
    for (const app of ["isim", "usim"])
      seen.push(await (await lab.handset(card, { app, mode: "u" }).fetch(`${lab.nafTls}whoami`)).json());
    t.deepEqual(seen[0].uids, seen[1].uids);
    t.is(seen[0].impi, changes.impi ?? seen[1].impi);
    t.false(lab.outcomes.some(({ result }) => result === "resynchronised"));
  });
}

test("a card ahead of the HSS, or too far behind it, is resynchronised once", async (t) => {
  for (const [cardSqn, hssSqn] of [
    [0xf1e8a523a36d, 0],
    [0, 0xff9bb4d0b607],
  ]) {
    const lab = await testLab(t, { subscriberList: [subscriber({ sqn: hssSqn })] });
    const me = lab.handset(cardFor(subscriber({ sqn: cardSqn })));
    t.deepEqual(
      [(await me.bootstrap()).resynchronised, (await me.bootstrap()).resynchronised],
      [true, false],
    );
  }
});

test("each TMPI serves once, and a BSF that has lost it gets the IMPI", async (t) => {
  const lab = await testLab(t);
  const names = [];
  const trace = ({ type, headers }) =>
    type === "http-request" && names.push(parameters(new Map(headers).get("Authorization")).username);
  const me = lab.handset(cardFor(), { trace });
  for (let i = 0; i < 3; i++) await me.bootstrap();
  t.regex(names[2], /@tmpi\.bsf\.3gppnetwork\.org$/);
  t.is(new Set(names).size, 3);
  t.is((await send(lab, first(names[2]))).status, 403);

  await lab.handset().bootstrap();
  await me.bootstrap();
  t.is(names.at(-1), IMPI);
});

test("Ub works over HTTPS", async (t) => {
  const lab = await testLab(t);
  t.is((await lab.handset(cardFor(), { bsf: lab.bsfTls }).bootstrap()).mode, "GBA_U");
});
