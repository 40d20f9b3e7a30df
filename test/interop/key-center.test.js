// The Key Center against curl, OpenSSL and xmllint.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import {
  REQUEST_PATH,
  REQUEST_TYPE,
  element,
  keyCenterLab,
  keyRequestXml,
} from "#test/support/key-center.js";
import { cardFor } from "#test/support/lab.js";
import { run, scratch } from "#test/support/process.js";
import { PSK_SUITES, TLS13_SUITES } from "#test/support/tls.js";
import { hex } from "#test/support/vectors.js";

/** Not every build of the openssl program has the DHE suites, so Node's client tests those. */
const PSK_SUITE_NAMES = Object.keys(PSK_SUITES).filter((name) => !name.startsWith("DHE-"));

/** A key that the card has confirmed, and the request that gives that same key again. */
async function setUp(t) {
  const lab = await keyCenterLab(t);
  const events = [];
  const { btid, randx, key } = await lab
    .terminal(lab.handset(cardFor(), { trace: (event) => events.push(event) }))
    .establish();
  return { lab, events, key: hex(key), body: keyRequestXml({ BTID: btid, RANDX: hex(randx) }) };
}

function curl({ lab, body }, ...args) {
  const url = new URL(REQUEST_PATH, lab.keyCenter);
  const where = ["--cacert", lab.ca, "--resolve", `${url.host}:127.0.0.1`, url.href];
  return run("curl", [
    "-qsSi",
    "-H",
    `Content-Type: ${REQUEST_TYPE}`,
    "--data-binary",
    body,
    ...args,
    ...where,
  ]);
}

function sClient({ lab, body }, args) {
  const { host, hostname, port } = new URL(lab.keyCenter);
  const head = [
    `POST ${REQUEST_PATH} HTTP/1.1`,
    `Host: ${host}`,
    `Content-Type: ${REQUEST_TYPE}`,
    `Content-Length: ${body.length}`,
    "Connection: close",
  ];
  const input = `${head.join("\r\n")}\r\n\r\n${body}`;
  return run(
    "openssl",
    ["s_client", "-ign_eof", "-connect", `127.0.0.1:${port}`, "-servername", hostname, ...args],
    { input },
  );
}

const withSuite = (name) =>
  name.startsWith("TLS_")
    ? ["-tls1_3", "-ciphersuites", name]
    : ["-tls1_2", "-cipher", `${name}:@SECLEVEL=0`];
const withPsk = ({ identity, key }) => ["-psk_identity", identity, "-psk", hex(key)];

test("xmllint finds our request and response valid, and not with an element missing", async (t) => {
  const { events } = await setUp(t);
  for (const kind of ["request", "response"]) {
    const input = String(events.findLast(({ type }) => type === `http-${kind}`).body);
    const schema = fileURLToPath(new URL(`../fixtures/key-${kind}.xsd`, import.meta.url));
    const validate = (xml) => run("xmllint", ["--noout", "--nonet", "--schema", schema, "-"], { input: xml });
    t.like(await validate(input), { status: 0, stderr: "- validates\n" });
    t.is((await validate(input.replace(/<BTID>.*<\/BTID>/, ""))).status, 3);
  }
});

test("curl gets the card's key with the terminal's certificate, and none with a copy of its name or without", async (t) => {
  const stage = await setUp(t);
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(scratch(), name));
  const made = await run("openssl", [
    "req",
    "-x509",
    "-newkey",
    "ec",
    "-pkeyopt",
    "ec_paramgen_curve:P-256",
    "-nodes",
    "-subj",
    "/CN=simstrap-lab-terminal",
    "-out",
    cert,
    "-keyout",
    key,
  ]);
  t.is(made.status, 0);
  for (const version of [["--tls-max", "1.2"], ["--tlsv1.3"]]) {
    const { stdout } = await curl(
      stage,
      ...version,
      "--cert",
      stage.lab.terminalCert,
      "--key",
      stage.lab.terminalKey,
    );
    t.is(element(stdout, "KSLOCAL"), stage.key);
    for (const credential of [[], ["--cert", cert, "--key", key]])
      t.regex((await curl(stage, ...version, ...credential)).stdout, /^HTTP\/1.1 403 /);
  }
});

test("openssl s_client gets the card's key with the terminal's PSK, and in TLS 1.2 the hint", async (t) => {
  const stage = await setUp(t);
  for (const suite of [...PSK_SUITE_NAMES, ...TLS13_SUITES.slice(0, 2)]) {
    const { stdout } = await sClient(stage, [...withPsk(stage.lab.psk), ...withSuite(suite)]);
    t.is(element(stdout, "KSLOCAL"), stage.key, suite);
    if (suite in PSK_SUITES) t.regex(stdout, /PSK identity hint: keycenter\.lab\.localhost/);
  }
  t.is(element((await sClient(stage, withPsk(stage.lab.psk))).stdout, "KSLOCAL"), stage.key);
});

test("a known identity with a wrong PSK gets no key under any suite", async (t) => {
  const stage = await setUp(t);
  const wrong = withPsk({ ...stage.lab.psk, key: new Uint8Array(32) });
  const certificateSuites = [
    "ECDHE-ECDSA-AES128-GCM-SHA256",
    "ECDHE-ECDSA-AES256-GCM-SHA384",
    "ECDHE-ECDSA-CHACHA20-POLY1305",
  ];
  for (const suite of [...PSK_SUITE_NAMES, ...TLS13_SUITES, ...certificateSuites]) {
    const { stdout, stderr } = await sClient(stage, [...wrong, ...withSuite(suite)]);
    t.notRegex(stdout, /KSLOCAL/, suite);
    t.regex(stdout + stderr, /HTTP\/1.1 403 |SSL alert number/, suite);
  }
});

test("no NULL suite is accepted, even with good credentials", async (t) => {
  const stage = await setUp(t);
  const { psk, terminalCert, terminalKey } = stage.lab;
  const { stderr } = await sClient(stage, [
    ...withPsk(psk),
    "-cert",
    terminalCert,
    "-key",
    terminalKey,
    ...withSuite("eNULL"),
  ]);
  t.regex(stderr, /SSL alert number 40/);
});
