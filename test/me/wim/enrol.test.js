import { X509Certificate, generateKeyPairSync, sign } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { enrolOnCard } from "#test/index/me/wim.js";
import { armourRequest, makeRequestWith } from "#test/index/wire/pki.js";
import { IMSI, K, OPC, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { portalLab, requestFor, withUss } from "#test/support/pki.js";
import { scratch, simstrap } from "#test/support/process.js";
import { bytes } from "#test/support/vectors.js";
import * as wim from "#test/support/wim.js";

const { CODE_KEY, PINS, SELECT_WIM, valueOf } = wim;
const maker = await wim.cardMaker();
const STRICT = { wimMakers: maker.files.cert, requireKeyOrigin: true, wimCodeKey: CODE_KEY };

async function user(t, pkiPortal, options) {
  const lab = await portalLab(t, { config: { pkiPortal } });
  const card = wim.wimCard(options, subscriber());
  const me = lab.handset(card.link);
  return {
    lab,
    card,
    enrol: (order) => enrolOnCard(me, { url: new URL(lab.pkiPortal) }, { ...PINS, ...order }),
  };
}

function fileOf(card, id) {
  card.send(SELECT_WIM);
  card.send(`80a4000002${id}`);
  return ["00", "01"].map((page) => card.send(`80b0${page}0000`).slice(0, -4)).join("");
}

test("the card makes the key with the portal's codes, proves it, signs, and keeps the certificate", async (t) => {
  const { lab, card, enrol } = await user(t, STRICT, { maker, codeKey: bytes(CODE_KEY) });
  const first = await enrol();
  t.like(first, { keyOnCard: "authentication-ec", keyCreated: true, keyOriginProved: true });
  t.is(lab.outcomes.filter(({ reason }) => /gave an authentication code/.test(reason)).length, 2);
  t.like(lab.records()[0].keyOrigin, { maker: "CN=Card maker" });

  const renewed = await enrol({ response: "pointer" });
  t.false(renewed.keyCreated);
  t.true(renewed.chain[0].publicKey.equals(first.chain[0].publicKey));
  const replaced = await enrol({ newKey: true, response: "single" });
  t.false(replaced.chain[0].publicKey.equals(first.chain[0].publicKey));
  t.is((await enrol({ usage: "signing", keyType: "rsa" })).keyOnCard, "signing-rsa");

  t.is(fileOf(card, "4d02").slice(0, 800), replaced.chain[0].raw.toString("hex").slice(0, 800));
  t.deepEqual(fileOf(card, "4404").match(/04024d0./g), ["04024d02", "04024d03"]);
});

test("a card with no maker enrols without a proof, unless the portal demands one", async (t) => {
  t.false((await (await user(t, {})).enrol()).keyOriginProved);
  await t.throwsAsync((await user(t, STRICT)).enrol(), { message: /403.*proof of key origin is missing/ });
});

test("another maker's proof is refused, even under the same name and where none is demanded", async (t) => {
  const { enrol } = await user(t, { wimMakers: maker.files.cert }, { maker: await wim.cardMaker() });
  await t.throwsAsync(enrol(), { message: /403.*a maker that this portal does not trust: "CN=Card maker"/ });
  t.false((await enrol({ proof: false })).keyOriginProved);
});

test("the portal refuses another key's proof, a forged one, a malformed one, and none", async (t) => {
  const lab = await portalLab(t, { config: { pkiPortal: STRICT } });
  const card = wim.openWim({ maker });
  const cardKey = valueOf(card.send(wim.generate("02")));
  const proof = valueOf(card.send(wim.prove("02")));
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const forged = Buffer.from(proof);
  publicKey.export({ type: "spki", format: "der" }).copy(forged, proof.indexOf(cardKey));
  for (const [given, reason] of [
    [proof, /for another key/],
    [forged, /not signed by the management key/],
    [bytes("3000"), /not the two certificates/],
  ]) {
    const key = {
      type: "ec",
      publicKey,
      proof: given,
      sign: async (data) => sign("sha256", data, privateKey),
    };
    const answer = await lab.post(armourRequest(await makeRequestWith(key)));
    t.is(answer.status, 403);
    t.regex(answer.text, reason);
  }
  t.regex((await lab.post((await requestFor()).pem)).text, /is missing/);
  t.deepEqual(lab.records(), []);
});

test("the portal answers the request of table E.3.2-1, for a subscriber who may enrol", async (t) => {
  const request = "error:AuthReq:123456789ABCDEF:AABBCCDDEE";
  const path = `enrol/wim-auth-code?request=${request}`;
  const lab = await portalLab(t, { config: { pkiPortal: STRICT } });
  const text = wim.codeFor(request).toUpperCase();
  t.like(await lab.ask(path), { status: 200, type: "text/plain", proved: true, text });
  t.is((await lab.ask(`${path}X`)).status, 400);
  t.is((await lab.ask(path, { method: "POST" })).status, 400);
  const barred = await portalLab(t, { config: { pkiPortal: STRICT, ...withUss({ flags: [] }) } });
  t.is((await barred.ask(path)).status, 403);
});

test("a wrong code key, PIN or card is named", async (t) => {
  const { lab, card, enrol } = await user(t, STRICT, { codeKey: new Uint8Array(16) });
  await t.throwsAsync(enrol(), { code: "wim-code-refused" });
  await t.throwsAsync(enrol({ wimPin: undefined }), { code: "pin-required" });
  for (const message of [/WIM's PIN \(2 tries left\)/, /1 try left\)/, /was not sent/])
    await t.throwsAsync(enrol({ wimPin: "9999" }), { message });
  t.deepEqual(card.uicc.state.wim.privateKeys, {});
  const plain = enrolOnCard(lab.handset(cardFor()), { url: new URL(lab.pkiPortal) }, PINS);
  await t.throwsAsync(plain, { code: "no-wim" });
  await t.throwsAsync(
    testLab(t, { only: ["pkiPortal"], config: { pkiPortal: { requireKeyOrigin: true } } }),
    {
      message: /wimMakers is missing/,
    },
  );
});

test("card new and cert enrol do it all, and no trace shows a PIN or a code", async (t) => {
  const lab = await portalLab(t, { config: { pkiPortal: STRICT } });
  const cwd = scratch();
  const env = { SIMSTRAP_HOME: scratch(), SIMSTRAP_WIM_PIN: "80417263", SIMSTRAP_WIM_CODE_KEY: CODE_KEY };
  const run = (line) => simstrap(line.split(" "), { cwd, env });
  const makerFlags = `--wim-maker ${maker.files.cert} --wim-maker-key ${maker.files.key}`;
  t.is((await run(`card new card.json --imsi ${IMSI} --k ${K} --opc ${OPC} --wim ${makerFlags}`)).status, 0);
  const { json, stderr } = await run(
    `cert enrol --key-on-card --card card.json --bsf ${lab.bsf} --portal ${lab.pkiPortal} --json -vv --trace t.jsonl`,
  );
  t.like(json, { keyOnCard: "authentication-ec", keyCreated: true, keyOriginProved: true, key: undefined });
  t.is(
    new X509Certificate(readFileSync(join(cwd, "subscriber.pem"))).serialNumber.toLowerCase(),
    json.serialNumber,
  );

  const shown = `${stderr}${readFileSync(join(cwd, "t.jsonl"))}`.replaceAll(" ", "").toLowerCase();
  t.regex(stderr, /VERIFY PIN[^]*GENERATE KEY PAIR[^]*PERFORM SECURITY OPERATION/);
  const codes = [...new Set(stderr.match(/error:AuthReq:\w+:\w{36}/g))].map((request) =>
    wim.codeFor(request),
  );
  t.is(codes.length, 2);
  for (const secret of ["80417263", ...codes]) {
    for (const text of [secret, secret.toUpperCase()])
      for (const encoding of ["utf8", "hex", "base64"])
        t.false(shown.includes(Buffer.from(text).toString(encoding).toLowerCase()), encoding);
  }
});
