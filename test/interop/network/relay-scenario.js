// Run by freediameter.test.js in a network namespace. An HSS, a BSF and a NAF talk only to the relay.
import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { connectZn } from "#test/index/network/peers.js";
import { Authority } from "#test/index/network/pki.js";
import { testLab } from "#test/support/lab.js";
import { ask, eventually } from "#test/support/peers.js";
import { scratch } from "#test/support/process.js";

const [scheme] = process.argv.slice(2);
const secure = scheme === "aaas";
const ADDRESS = "192.0.2.1";
const RELAY = "relay.example";
const NAF = "naf.visited.example";
const relayAddress = `${scheme}://${ADDRESS}:${secure ? 5868 : 3868}`;

const folder = scratch();
const save = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
const authority = await Authority.open(await Authority.generate("peers", Date.now), Date.now);
const ca = save("ca.pem", authority.pem);
async function certificateFor(name) {
  const { cert, key } = await authority.issueForTls([name, ADDRESS], "serverAuth", "clientAuth");
  return { cert: save(`${name}.pem`, cert), key: save(`${name}.key`, key) };
}
const listener = async (name, port, peer) => ({
  bind: ADDRESS,
  port,
  peers: [{ host: RELAY, addresses: [ADDRESS], ...peer }],
  ...(secure && { clientCa: ca, certificate: await certificateFor(name) }),
});

const closers = [];
const t = { teardown: (closer) => closers.unshift(closer) };
await testLab(t, { only: ["zh"], config: { zh: await listener("hss.lab.localhost", 4001) } });
const originHost = "zh.bsf.example";
const bsf = await testLab(t, {
  only: ["bsf", "zn"],
  subscriberList: [],
  config: {
    zn: await listener("bsf.lab.localhost", 4002, { proxyFor: ["*.visited.example"], sendImpi: true }),
    peers: {
      hss: {
        address: relayAddress,
        originHost,
        destinationRealm: "lab.localhost",
        ca,
        certificate: await certificateFor(originHost),
      },
    },
  },
});

const own = await certificateFor(RELAY);
const security = secure ? "" : "No_TLS;";
const allowed = save(
  "acl.conf",
  [originHost, NAF].map((name) => `${secure ? "" : "ALLOW_IPSEC "}${name}\n`).join(""),
);
const config = `Identity = "${RELAY}"; Realm = "example"; ListenOn = "${ADDRESS}"; No_SCTP; No_IPv6;
  TLS_Cred = "${own.cert}", "${own.key}"; TLS_CA = "${ca}";
  LoadExtension = "acl_wl.fdx" : "${allowed}";
  ConnectPeer = "hss.lab.localhost" { ConnectTo = "${ADDRESS}"; Port = 4001; ${security} };
  ConnectPeer = "bsf.lab.localhost" { ConnectTo = "${ADDRESS}"; Port = 4002; ${security} };\n`;
const relay = spawn("freeDiameterd", ["-c", save("relay.conf", config)]);
let log = "";
relay.stdout.on("data", (chunk) => (log += chunk));

try {
  const me = bsf.handset();
  await eventually(() => relay.exitCode !== null || log.match(/> 'STATE_OPEN'/g)?.length >= 2);
  const { btid, key } = await me.nafKey(NAF);
  const files = await certificateFor(NAF);
  const tls = {
    ca: authority.pem,
    cert: readFileSync(files.cert, "utf8"),
    key: readFileSync(files.key, "utf8"),
  };
  const zn = connectZn(relayAddress, { originHost: NAF, tls });
  const { ksExtNaf, impi } = await zn.fetchKeys(ask(NAF, { btid }));
  const refusal = (request) => zn.fetchKeys(request).catch(({ code }) => code);
  const foreignName = await refusal(ask("bank.example", { btid }));
  const unknownBtid = await refusal(ask(NAF, { btid: "old@bsf.lab.localhost" }));
  await zn.close();
  await eventually(() => log.includes("sent a DPR"));
  console.log(
    JSON.stringify({ impi, sameKey: isDeepStrictEqual(ksExtNaf, key), foreignName, unknownBtid, log }),
  );
} finally {
  console.error(log, bsf.outcomes);
  relay.kill("SIGKILL");
  for (const close of closers) await close();
}
