// The CAs are read once in a process, so each case runs in its own.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { Authority } from "#test/index/network/pki.js";
import { run, scratch } from "#test/support/process.js";
import { scriptedServer } from "#test/support/scripted.js";

const authority = await Authority.open(await Authority.generate("test CA", Date.now), Date.now);
const tls = await authority.issueForTls(["scripted.localhost"], "serverAuth");
const folder = scratch();
const [ours, other] = [join(folder, "0123abcd.0"), join(folder, "other.pem")];
writeFileSync(ours, authority.pem);
writeFileSync(other, (await Authority.generate("other CA", Date.now)).cert);

/** Connects as the ME, and as a server does to its peers. */
const CLIENTS = `
  import { once } from "node:events";
  import { HttpClient } from "#dist/me/http/client.js";
  import { dialler, parseEndpoint } from "#dist/network/peers/dial.js";
  const [url, ca] = [new URL(process.argv[1]), process.env.GIVEN_CA];
  const me = () => new HttpClient({ ca }).send({ method: "GET", url, headers: () => [], peer: "NAF", step: "" });
  const peer = async () => once(dialler({ ...parseEndpoint(url.href), protocol: "diameter" }, { tls: { ca } })(), "secureConnect");
  const outcomes = await Promise.all([me, peer].map((client) => client().then(() => "trusted", (error) => error.message)));
  process.stdout.write(JSON.stringify(outcomes), () => process.exit());`;

const UNTRUSTED = /unable to verify|self.signed/;

for (const [what, env, expected] of [
  ["SSL_CERT_FILE names the CAs to trust", { SSL_CERT_FILE: ours }, /^trusted$/],
  ["SSL_CERT_DIR names a folder of them", { SSL_CERT_DIR: folder }, /^trusted$/],
  ["NODE_EXTRA_CA_CERTS adds to them", { SSL_CERT_FILE: other, NODE_EXTRA_CA_CERTS: ours }, /^trusted$/],
  ["a CA that the system does not have is not trusted", {}, UNTRUSTED],
  [
    "a given CA takes the place of the system's",
    { SSL_CERT_FILE: other, GIVEN_CA: authority.pem },
    /^trusted$/,
  ],
  [
    "a missing SSL_CERT_FILE is named",
    { SSL_CERT_FILE: join(folder, "none") },
    /^SSL_CERT_FILE .* \(ENOENT\)/,
  ],
]) {
  test(what, async (t) => {
    const { url } = await scriptedServer(t, (_, response) => response.end(), { tls });
    const { stdout } = await run(process.execPath, ["--input-type=module", "-e", CLIENTS, url], {
      env: { SSL_CERT_FILE: undefined, SSL_CERT_DIR: undefined, NODE_EXTRA_CA_CERTS: undefined, ...env },
    });
    for (const outcome of JSON.parse(stdout)) t.regex(outcome, expected);
  });
}
