import { createServer } from "node:https";
import test from "ava";
import { Authority } from "#test/index/network/pki.js";
import { readFileSync } from "node:fs";
import { testLab } from "#test/support/lab.js";
import { operatorCa } from "#test/support/pki.js";
import { listening } from "#test/support/proxy.js";
import { TLS13_SUITES } from "#test/support/tls.js";

async function authority(name) {
  const { files, pem } = await operatorCa(`CN=${name}`);
  const ca = await Authority.open({ cert: pem, key: readFileSync(files.key, "utf8") }, Date.now);
  return {
    pem,
    client: await ca.issueForTls([name], "clientAuth"),
    server: await ca.issueForTls(["as.localhost"], "serverAuth"),
  };
}

const [first, second] = await Promise.all(["first", "second"].map(authority));
const both = {
  cert: `${first.client.cert}\n${second.client.cert}`,
  key: `${second.client.key}\n${first.client.key}`,
};

for (const ciphers of [...TLS13_SUITES, "ECDHE-ECDSA-AES128-GCM-SHA256"]) {
  test(`under ${ciphers}, a server sees only a certificate whose CA it lists`, async (t) => {
    const warnings = [];
    const lab = await testLab(t, { only: ["bsf"] });
    const me = lab.handset(undefined, { ca: first.pem, onWarning: (text) => warnings.push(text) });
    const seenBy = async (ca, access) => {
      const seen = [];
      const maxVersion = ciphers.startsWith("TLS_") ? "TLSv1.3" : "TLSv1.2";
      const tls = { ...first.server, ca, ciphers, maxVersion, requestCert: true, rejectUnauthorized: false };
      const server = createServer(tls, (_, response) => response.end());
      server.on("secureConnection", (socket) => seen.push(socket.getPeerCertificate().subject?.CN));
      await (await me.fetch(`https://as.localhost:${await listening(t, server)}/`, access)).text();
      return seen;
    };
    t.deepEqual(await seenBy(first.pem, both), ["first"]);
    t.deepEqual(await seenBy(second.pem, both), ["second"]);
    t.deepEqual(await seenBy(undefined, second.client), ["second"], "an empty list takes any");
    t.deepEqual(warnings, []);
    t.deepEqual(await seenBy(second.pem, first.client), [undefined]);
    t.regex(warnings.join(), /no client certificate is sent, because as.localhost:\d+ lists only other CAs/);
  });
}
