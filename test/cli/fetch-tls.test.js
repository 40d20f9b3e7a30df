import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { testLab } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";
import { clientCertificate } from "#test/support/tls.js";

async function labAndFetch(t, nafs) {
  const lab = await testLab(t, { only: ["bsf", "nafs"], subscriberList: undefined, config: { nafs } });
  const home = scratch();
  const base = {
    SIMSTRAP_BSF: lab.bsf,
    SIMSTRAP_CACERT: lab.ca,
    SIMSTRAP_CARD: lab.card,
    SIMSTRAP_HOME: home,
  };
  return { ...lab, home, fetch: (args, env) => simstrap(["fetch", ...args], { env: { ...base, ...env } }) };
}

test("--client uicc gets into NAFs that require Ks_int_NAF, which shows in no trace and no file of the ME", async (t) => {
  const only = { modes: ["uicc"] };
  const lab = await labAndFetch(t, { nafTls: only, nafPsk: only });
  const [trace, keyLog] = [join(scratch(), "trace.jsonl"), join(scratch(), "keys.log")];
  let seen = "";
  for (const [authentication, ...args] of [
    ["digest", lab.nafTls],
    ["psk", lab.nafPsk, "--psk"],
    ["psk", lab.nafPsk, "--psk", "--tls-version", "1.2"],
  ]) {
    const tracing = ["-vv", "--show-secrets", "--trace", trace];
    const { stdout, stderr } = await lab.fetch([...args, "--client", "uicc", ...tracing], {
      SSLKEYLOGFILE: keyLog,
    });
    t.like(JSON.parse(stdout), { authentication, keyMode: "uicc" });
    seen += stderr + readFileSync(trace, "utf8");
  }
  t.regex(readFileSync(keyLog, "utf8"), /^CLIENT_RANDOM /m);
  for (const name of readdirSync(lab.home)) seen += readFileSync(join(lab.home, name), "utf8");
  const keys = [...readFileSync(lab.card, "utf8").matchAll(/"ksIntNaf": "(\w{64})"/g)].map(([, key]) => key);
  t.true(keys.length >= 3 && seen.includes("Ks_ext_NAF"));
  for (const key of keys)
    t.false(seen.includes(key) || seen.includes(Buffer.from(key, "hex").toString("base64")));
  t.like(await lab.fetch([lab.nafTls, "--json"]), { status: 1, json: { error: { code: "http-status" } } });
});

test("--cert needs a card only when the NAF falls back to Digest", async (t) => {
  const lab = await labAndFetch(t);
  const { cert, key } = await clientCertificate(lab, "alice.example");
  const both = join(scratch(), "alice.pem");
  writeFileSync(both, cert + key);
  const noCard = { SIMSTRAP_CARD: "" };
  const entered = await lab.fetch([lab.nafCert, "--cert", both, "--key", both], noCard);
  t.like(JSON.parse(entered.stdout), { authentication: "certificate", subject: "CN=alice.example" });
  const stopped = await lab.fetch([lab.nafTls, "--cert", both], noCard);
  t.is(stopped.status, 2);
  t.regex(stopped.stderr, /asks for GBA in spite of the certificate/);
  t.like(JSON.parse((await lab.fetch([lab.nafTls, "--cert", both])).stdout), { authentication: "digest" });
});

test("TLS flags that cannot work are bad usage", async (t) => {
  for (const [args, message] of [
    [["http://naf.localhost:1/", "--psk"], /--psk needs an https/],
    [["https://naf.localhost:1/", "--key", "key.pem"], /--key goes with --cert/],
    [["https://naf.localhost:1/", "--tls-version", "1.1"], /--tls-version/],
  ]) {
    const { status, stderr } = await simstrap(["fetch", ...args]);
    t.is(status, 2);
    t.regex(stderr, message);
  }
});
