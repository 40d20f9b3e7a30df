import { X509Certificate, createPrivateKey } from "node:crypto";
import { readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import {
  behindFaultyLink,
  commandUser,
  oneByteChanged,
  recordsIn,
  requestFor,
  saved,
} from "#test/support/pki.js";

test("cert enrol makes a key and gets its certificate, and renews it with the same key", async (t) => {
  const { cwd, read, cert } = await commandUser(t);
  const { json } = await cert("enrol");
  t.like(json, { cert: "subscriber.pem", key: "subscriber-key.pem", keyCreated: true, response: "chain" });
  const key = read(json.key);
  t.true(new X509Certificate(read(json.cert)).checkPrivateKey(createPrivateKey(key)));
  t.is(statSync(join(cwd, json.key)).mode & 0o077, 0);

  const renewed = (await cert("enrol", "--response", "pointer")).json;
  t.like(renewed, { keyCreated: false, response: "pointer" });
  t.is(new X509Certificate(read(json.cert)).serialNumber.toLowerCase(), renewed.serialNumber);
  t.not(renewed.serialNumber, json.serialNumber);
  t.is(read(json.key), key);
});

test("an RSA certificate gets fetch --cert into the certificate NAF, and one for signing does not", async (t) => {
  const { lab, read, run, cert } = await commandUser(t);
  const whoami = (files) => run("fetch", `${lab.nafCert}whoami`, "--cert", files.cert, "--key", files.key);
  const { json } = await cert("enrol", "--key-type", "rsa", "-o", "a.crt");
  t.is(createPrivateKey(read("a-key.pem")).asymmetricKeyDetails.modulusLength, 2048);
  t.true((await whoami(json)).stdout.includes(json.serialNumber));
  const signing = (await cert("enrol", "--usage", "signing")).json;
  t.false((await whoami(signing)).stdout.includes(signing.serialNumber));
});

test("no file that holds a private key is ever replaced, and nothing is issued in vain", async (t) => {
  const { lab, cwd, read, cert } = await commandUser(t);
  const { key, pem } = await requestFor();
  const files = { "key.pem": key, "both.pem": lab.caPem + key, "ca.pem": lab.caPem };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  symlinkSync("key.pem", join(cwd, "link.pem"));
  for (const [args, message] of [
    [["enrol", "-o", "link.pem", "--force"], /other than certificates/],
    [["ca", "-o", "both.pem", "--force", "--yes"], /other than certificates/],
    [["enrol", "-o", "ca.pem"], /certificate for another key/],
    [["enrol", "--key", "key.pem", "--key-type", "rsa", "--force"], /already holds a P-256 key/],
    [["enrol", "--key", "x.pem", "-o", "./x.pem"], /same file/],
    [["enrol", "-o", "missing/x.pem"], /folder does not exist/],
    [["enrol", "--request", saved(pem), "--key", "key.pem"], /goes without/],
    [["enrol", "--request", "key.pem"], /PRIVATE KEY, and no CERTIFICATE REQUEST/],
  ]) {
    const { status, json } = await cert(...args);
    t.is(status, 2);
    t.regex(json.error.message, message);
  }
  for (const [name, text] of Object.entries(files)) t.is(read(name), text);
  t.is(readdirSync(cwd).length, 4);
  t.deepEqual(recordsIn(dirname(lab.ca)), []);
});

test("a user's own request is certified, and --force replaces another key's certificate", async (t) => {
  const { lab, cwd, read, cert } = await commandUser(t);
  const { der, key } = await requestFor({ name: "" });
  writeFileSync(join(cwd, "subscriber.pem"), lab.caPem);
  t.is((await cert("enrol", "--request", saved(der), "--force")).status, 0);
  t.true(new X509Certificate(read("subscriber.pem")).checkPrivateKey(createPrivateKey(key)));
  t.deepEqual(readdirSync(cwd), ["subscriber.pem"]);
});

test("a refusal or a changed byte leaves no file", async (t) => {
  const { lab, cwd, cert } = await commandUser(t);
  const over = async (faults) => ["--portal", await behindFaultyLink(t, lab.pkiPortal, faults)];
  for (const [args, message] of [
    [["enrol", "--name", "sip:bob@example.net"], /403 Forbidden: the name "sip:bob@example.net"/],
    [["enrol", ...(await over({ request: oneByteChanged }))], /refused our key/],
    [["enrol", ...(await over({ response: oneByteChanged }))], /rspauth does not verify/],
    [["ca", "--yes", ...(await over({ response: oneByteChanged }))], /rspauth does not verify/],
    [["ca", "--yes", "--issuer", "CN=Other"], /404 Not Found: the portal has no CA named "CN=Other"/],
  ]) {
    const { status, json } = await cert(...args);
    t.is(status, 1);
    t.regex(json.error.message, message);
  }
  t.deepEqual(readdirSync(cwd), []);
});

test("cert ca shows the fingerprint, and saves the CA only with consent", async (t) => {
  const { lab, cwd, read, run, cert } = await commandUser(t);
  const { fingerprint256 } = new X509Certificate(lab.caPem);
  const unasked = await cert("ca");
  t.like(unasked, { status: 1, json: { error: { code: "not-confirmed" } } });
  t.true(unasked.stderr.includes(fingerprint256));
  t.deepEqual(readdirSync(cwd), []);

  await cert("enrol", "--response", "single");
  t.true((await run("cert", "ca", "--issuer-of", "subscriber.pem", "--yes")).stdout.includes(fingerprint256));
  t.is(read("operator-ca.pem"), lab.caPem);
});
