import test from "ava";
import { createHmac } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { milenage } from "#test/index/crypto.js";
import { IMPI, IMSI, K, OPC, subscriber, testLab } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";
import { bytes, hex } from "#test/support/vectors.js";
import { ENDINGS, ascii, formsFound } from "./support.js";

const PIN = "73914628";

/** TS 33.220 B.3 */
function nafKey(ks, label, rand, nafId) {
  const parameters = [Buffer.from(label), rand, Buffer.from(IMPI), nafId];
  const input = parameters.flatMap((value) => [...value, 0, value.length]);
  return createHmac("sha256", ks)
    .update(Uint8Array.of(1, ...input))
    .digest("hex");
}

/** Fetches from a lab with a new card, and works out that run's secrets from its RAND. */
async function tracedFetch(lab, mode, ending, ...flags) {
  const [card, file] = ["card.json", `trace.${ending}`].map((name) => join(scratch(), name));
  await simstrap(["card", "new", card, "--imsi", IMSI, "--k", K, "--opc", OPC, "--pin", PIN]);
  const { stderr, status } = await simstrap([
    ...["fetch", `${lab.naf}whoami`, "--card", card, "--bsf", lab.bsf, "--pin", PIN],
    ...["-o", join(scratch(), "body"), "-vv", "--trace", file, ...flags],
  ]);
  if (status !== 0) throw new Error(stderr);
  const rand = bytes([...stderr.matchAll(/RAND +(\w{32})/g)].at(-1)[1]);
  const { res, ck, ik } = milenage(bytes(K), bytes(OPC))(rand);
  const key = (label) =>
    nafKey(Buffer.concat([ck, ik]), label, rand, bytes(`${ascii("naf.lab.localhost")}0100000002`));
  // GBA_U flips the last bit of RES.
  const always = [ascii(PIN), hex(res).slice(0, 12)];
  const sent = mode === "u" ? [...always, key("gba-me")] : [...always, hex(ck), hex(ik)];
  return {
    outputs: [stderr, readFileSync(file)],
    sent,
    all: [...sent, K, OPC, hex(ck), hex(ik), key("gba-me"), key("gba-u")],
  };
}

for (const mode of ["u", "me"]) {
  test(`no output of a real GBA_${mode.toUpperCase()} bootstrap and fetch holds a secret, unless asked to`, async (t) => {
    const lab = await testLab(t, { subscriberList: [subscriber({ gba: mode })] });
    for (const ending of ENDINGS) {
      const { outputs, all } = await tracedFetch(lab, mode, ending);
      t.deepEqual(
        all.flatMap((secret) => outputs.flatMap((output) => formsFound(output, secret))),
        [],
        ending,
      );
    }
    const { outputs, sent } = await tracedFetch(lab, mode, "pcapng", "--show-secrets");
    for (const secret of sent) t.true(outputs.every((output) => formsFound(output, secret).length > 0));
  });
}

test("a command that fails leaves a whole trace, and a bad --trace stops it before anything is sent", async (t) => {
  const lab = await testLab(t);
  const [card, page] = ["card.json", "trace.html"].map((name) => join(scratch(), name));
  await simstrap(["card", "new", card, "--imsi", IMSI, "--k", OPC, "--opc", K]);
  const bootstrap = (file) => simstrap(["bootstrap", "--card", card, "--bsf", lab.bsf, "--trace", file]);
  t.is((await bootstrap(`${page}.txt`)).status, 2);
  t.deepEqual([lab.outcomes, existsSync(`${page}.txt`)], [[], false]);
  t.is((await bootstrap(page)).status, 1);
  t.regex(readFileSync(page, "utf8"), /9862.*wrong MAC[^]*<\/html>\n$/);
});

test("every kind of trace names the run, and holds the error and the hint that ended it", async (t) => {
  const lab = await testLab(t);
  const card = join(scratch(), "card.json");
  await simstrap(["card", "new", card, "--imsi", IMSI, "--k", OPC, "--opc", K]);
  const files = ENDINGS.map((ending) => join(scratch(), `trace.${ending}`));
  const tracing = files.flatMap((file) => ["--trace", file]);
  const { json } = await simstrap(["bootstrap", "--card", card, "--bsf", lab.bsf, "--json", ...tracing]);
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url)));
  const [message, hint] = [json.error.message, json.error.hint].map((text) => /[\w ]{15,}/.exec(text)[0]);
  for (const file of files) {
    const text = readFileSync(file, "utf8");
    for (const fact of [
      `BSF ${new URL(lab.bsf).origin}`,
      "card.json, ICCID 89",
      `simstrap ${version}`,
      message,
      hint,
    ])
      t.true(text.includes(fact), `${file}: ${fact}`);
  }
});
