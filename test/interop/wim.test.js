// OpenSC, OpenSSL and curl use a key that never leaves the card, through pcscd.
import { createHash, createPublicKey } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { ecdsaSignature } from "#test/index/apdu.js";
import { armourRequest, decodePkiPath, makeRequestWith } from "#test/index/wire/pki.js";
import { pcscRig } from "#test/interop/support/pcsc.js";
import { IMPI, IMSI, K, OPC, testLab } from "#test/support/lab.js";
import { rsa } from "#test/support/pki.js";
import { BIN, run, scratch } from "#test/support/process.js";
import { bytes } from "#test/support/vectors.js";
import {
  CODE_KEY,
  SELECT_WIM,
  VERIFY,
  cardMaker,
  generate,
  openWim,
  prove,
  setKey,
  signCommand,
  valueOf,
} from "#test/support/wim.js";

/** The shell lines of the manual's recipe. */
const [RECIPE] = /(?<=```sh\n)[^`]*OPENSC_CONF[^`]*/.exec(
  readFileSync(new URL("../../docs/reference/wim.md", import.meta.url), "utf8"),
);

test("OpenSC lists the WIM and signs, openssl verifies, and curl gets into the certificate NAF", async (t) => {
  const [cwd, rig] = [scratch(), await pcscRig(t)];
  const env = { SIMSTRAP_HOME: scratch(), SIMSTRAP_WIM_PIN: "1111", SIMSTRAP_WIM_SIGNING_PIN: "2222" };
  const sh = async (script) => {
    const lines = `simstrap() { "${process.execPath}" "${BIN}" "$@"; }\n${script}`;
    const { status, stdout, stderr } = await rig.run("bash", ["-ec", lines], { cwd, env });
    if (status !== 0) throw new Error(`${script}\n${stdout}${stderr}`);
    return stdout;
  };
  await sh(`openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=Maker -keyout maker.key -out maker.pem
    simstrap card new card.json --imsi ${IMSI} --k ${K} --opc ${OPC} --wim --wim-code-key ${CODE_KEY} \
      --wim-maker maker.pem --wim-maker-key maker.key
    echo hello > message; openssl dgst -sha256 -binary message > hash`);
  const pkiPortal = { wimMakers: join(cwd, "maker.pem"), wimCodeKey: CODE_KEY, requireKeyOrigin: true };
  const lab = await testLab(t, { only: ["bsf", "nafs", "pkiPortal"], config: { pkiPortal } });
  Object.assign(env, { SIMSTRAP_BSF: lab.bsf, SIMSTRAP_PKI_PORTAL: lab.pkiPortal, SIMSTRAP_CACERT: lab.ca });
  await rig.insert(join(cwd, "card.json"));
  await sh(`simstrap cert enrol --card pcsc: --key-on-card --key-type rsa
    simstrap cert enrol --card pcsc: --key-on-card --key-type ec --out ec.pem
    cp ${lab.ca} operator-ca.pem`);

  const whoami = await sh(RECIPE.replace("https://naf.lab.localhost:8762/", lab.nafCert));
  t.like(JSON.parse(whoami), { subject: `CN=sip:${IMPI}` });

  env.OPENSC_CONF = join(cwd, "opensc.conf");
  const dump = await sh("pkcs15-tool --dump");
  for (const object of ["PKCS#15 Card [WIM 1.0]", "PIN [WIM PIN]", "PIN [Signing PIN]"])
    t.true(dump.includes(object), object);
  for (const kind of ["Private RSA Key", "Public RSA Key", "X.509 Certificate"])
    t.true(dump.includes(`${kind} [authentication-rsa]`), kind);
  t.regex(dump, /Private EC Key \[authentication-ec\][^]*neverExtract, local/);
  const [rsaId, ecId] = ["RSA", "EC"].map(
    (type) => new RegExp(`Private ${type} Key[^]*?\\tID +: (\\w+)`).exec(dump)[1],
  );
  const verified = await sh(`pkcs15-tool --read-certificate ${rsaId} > read-rsa.pem
    pkcs15-tool --read-certificate ${ecId} > read-ec.pem
    openssl verify -x509_strict -purpose sslclient -CAfile operator-ca.pem read-rsa.pem read-ec.pem
    pkcs15-tool --read-public-key ${rsaId} > rsa.pub
    openssl x509 -in read-rsa.pem -noout -pubkey | cmp - rsa.pub
    pkcs15-crypt --sign --key ${rsaId} --sha-256 --pkcs1 --pin 1111 --raw --input hash --output rsa.sig
    openssl dgst -sha256 -verify rsa.pub -signature rsa.sig message`);
  t.is(verified, "read-rsa.pem: OK\nread-ec.pem: OK\nVerified OK\n");

  // OpenSC's driver has no ECDSA, so opensc-tool sends WAP-260's commands as they are.
  const hash = readFileSync(join(cwd, "hash"), "hex");
  const commands = [SELECT_WIM, VERIFY.general, "8022f302", setKey("02"), `${signCommand(hash)}00`];
  const sent = await sh(`opensc-tool ${commands.map((command) => `--send-apdu ${command}`).join(" ")}`);
  const pair = sent
    .split("Received")
    .at(-1)
    .match(/^(\w\w ){16}/gm)
    .join("")
    .replaceAll(" ", "");
  writeFileSync(
    join(cwd, "pair.conf"),
    `asn1=SEQUENCE:pair\n[pair]\nr=INTEGER:0x${pair.slice(0, 64)}\ns=INTEGER:0x${pair.slice(64)}\n`,
  );
  const ecdsa = await sh(`openssl asn1parse -genconf pair.conf -noout -out ec.sig
    openssl x509 -in read-ec.pem -noout -pubkey > ec.pub
    openssl dgst -sha256 -verify ec.pub -signature ec.sig message`);
  t.is(ecdsa, "Verified OK\n");
});

test("openssl verifies a card's request, and the chain of its proof of key origin", async (t) => {
  const cwd = scratch();
  const maker = await cardMaker("CN=Maker", { algorithm: rsa(2048) });
  const card = openWim({ maker });
  const publicKey = createPublicKey({ key: valueOf(card.send(generate("02"))), format: "der", type: "spki" });
  const proof = valueOf(card.send(prove("02")));
  card.send(setKey("02"));
  const sign = async (content) =>
    ecdsaSignature(
      bytes(card.send(signCommand(createHash("sha256").update(content).digest("hex"))).slice(0, -4)),
    );
  writeFileSync(
    join(cwd, "request.pem"),
    armourRequest(await makeRequestWith({ type: "ec", publicKey, proof, sign })),
  );
  const [device, management] = decodePkiPath(proof);
  writeFileSync(join(cwd, "device.pem"), device.toString());
  writeFileSync(join(cwd, "management.pem"), management.toString());
  const openssl = (line) => run("openssl", line.split(" "), { cwd });
  const request = await openssl("req -verify -noout -text -in request.pem");
  t.regex(request.stderr + request.stdout, /verify OK[^]*2\.25\.45845418518835516316590072124101609294/);
  const chain = await openssl(`verify -CAfile ${maker.files.cert} -untrusted management.pem device.pem`);
  t.is(chain.stdout, "device.pem: OK\n");
});
