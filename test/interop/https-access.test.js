// The ways in of TS 33.222 clause 5, against the openssl and curl programs.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import test from "ava";
import { IMPI, cardFor, testLab } from "#test/support/lab.js";
import { run, scratch } from "#test/support/process.js";
import { FITTING_SUITES, PSK_SUITES, clientCertificate, uaOf } from "#test/support/tls.js";
import { bytes } from "#test/support/vectors.js";

const HOST = "naf.lab.localhost";
const labWith = (t, nafs) => testLab(t, { only: ["bsf", "nafs"], config: { nafs } });
const suiteFlags = (suite) =>
  suite in PSK_SUITES ? ["-tls1_2", "-cipher", suite] : ["-tls1_3", "-ciphersuites", suite];
/** Debian builds its openssl without the DHE-PSK suites. */
const FITTING = FITTING_SUITES.filter((suite) => !suite.startsWith("DHE-"));

async function pskFlags(me, host, ua) {
  const { btid, key } = await me.nafKey(host, bytes(ua));
  return ["-psk_identity", `3GPP-bootstrapping;${btid}`, "-psk", Buffer.from(key).toString("hex")];
}

async function sClient(url, flags) {
  const input = `GET /whoami HTTP/1.1\r\nHost: ${HOST}\r\nConnection: close\r\n\r\n`;
  const target = ["-connect", `127.0.0.1:${new URL(url).port}`, "-servername", HOST];
  const { stdout, stderr } = await run("openssl", ["s_client", ...target, "-ign_eof", ...flags], { input });
  return stdout + stderr;
}

for (const suite of [...FITTING, "TLS_AES_256_GCM_SHA384"]) {
  const fits = FITTING.includes(suite);
  test(`under ${suite} s_client gets in ${fits ? "with the right key alone" : "with no key"}`, async (t) => {
    const lab = await labWith(t);
    const me = lab.handset();
    const enter = (flags) => sClient(lab.nafPsk, [...suiteFlags(suite), ...flags]);
    const right = await pskFlags(me, HOST, uaOf(suite));
    t.regex(await enter(right), fits ? /200 OK.*"authentication":"psk"/s : /401 Unauthorized/);
    for (const wrong of [
      await pskFlags(me, "other.lab.localhost", uaOf(suite)),
      await pskFlags(me, HOST, "01000100a9"),
      right.with(3, "00".repeat(32)),
    ]) {
      t.regex(await enter(wrong), fits ? /SSL alert number/ : /401 Unauthorized/);
    }
  });
}

test("s_client resumes a TLS 1.2 session as the same subscriber", async (t) => {
  const lab = await labWith(t);
  const [suite, session] = ["PSK-AES128-GCM-SHA256", join(scratch(), "session.pem")];
  const right = await pskFlags(lab.handset(), HOST, uaOf(suite));
  t.regex(
    await sClient(lab.nafPsk, [...suiteFlags(suite), ...right, "-sess_out", session]),
    /identity hint: 3GPP-bootstrapping;3GPP-bootstrapping-uicc/,
  );
  const resumed = await sClient(lab.nafPsk, [
    ...suiteFlags(suite),
    ...right.with(3, "00"),
    "-sess_in",
    session,
  ]);
  t.regex(resumed, /Reused, /);
  t.true(resumed.includes(IMPI));
});

for (const [suite, hint] of [
  ...FITTING.map((each) => [each, "3GPP-bootstrapping"]),
  ["PSK-AES128-GCM-SHA256"],
]) {
  test(`our client gets into s_server under ${suite}, with ${hint ? "a" : "no"} hint`, async (t) => {
    const lab = await labWith(t);
    const me = lab.handset(cardFor(), { onWarning: (text) => t.fail(text) });
    const flags = [
      ...suiteFlags(suite),
      ...(await pskFlags(me, HOST, uaOf(suite))),
      ...(hint ? ["-psk_hint", hint] : []),
    ];
    const server = spawn("openssl", ["s_server", "-accept", "127.0.0.1:0", "-nocert", "-www", ...flags]);
    t.teardown(() => server.kill());
    await once(server, "spawn");
    let port;
    for await (const line of createInterface({ input: server.stdout }))
      if ((port = /^ACCEPT .*:(\d+)/.exec(line)?.[1])) break;
    const page = await (await me.fetch(`https://${HOST}:${port}/`, { psk: true })).text();
    t.true(page.includes(`Cipher is ${suite}`));
    if (suite.startsWith("TLS_")) return;
    t.regex(page, /^New, /m);
    t.regex(await (await me.fetch(`https://${HOST}:${port}/`, { psk: true })).text(), /^Reused, /m);
  });
}

const curl = async (lab, url, flags) =>
  JSON.parse((await run("curl", ["-sS", "--cacert", lab.ca, ...flags, url])).stdout);

test("curl gets in by Digest, with the key of its connection's suite", async (t) => {
  const lab = await labWith(t);
  for (const [ua, ...flags] of [
    ["0100011301", "--tls13-ciphers", "TLS_AES_128_GCM_SHA256"],
    ["010001c02b", "--tls-max", "1.2", "--ciphers", "ECDHE-ECDSA-AES128-GCM-SHA256"],
  ]) {
    const { btid, key } = await lab.handset().nafKey(HOST, bytes(ua));
    const user = ["--digest", "-u", `${btid}:${Buffer.from(key).toString("base64")}`];
    t.like(await curl(lab, lab.nafTls, [...flags, ...user]), { authentication: "digest", btid });
  }
});

test("curl gets in with a certificate", async (t) => {
  const lab = await labWith(t, { nafCert: { clientCertificates: "required" } });
  const { cert, key } = await clientCertificate(lab, "alice.example");
  const file = join(scratch(), "alice.pem");
  writeFileSync(file, cert + key);
  t.like(await curl(lab, lab.nafCert, ["--cert", file]), { subject: "CN=alice.example" });
});
