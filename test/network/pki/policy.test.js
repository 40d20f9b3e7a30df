import { X509Certificate } from "node:crypto";
import { dirname } from "node:path";
import test from "ava";
import { Terminal } from "#test/index/me/local-keys.js";
import { connectZn } from "#test/index/network/peers.js";
import { Authority } from "#test/index/network/pki.js";
import { readKeyPair } from "#test/index/io.js";
import * as x509 from "#dist/wire/x509.js";
import { IMPI } from "#test/support/lab.js";
import { ask, closing } from "#test/support/peers.js";
import { altNames, operatorCa, portalLab, requestFor, rsa, withUss } from "#test/support/pki.js";
import { scriptedServer } from "#test/support/scripted.js";
import { tlsGet } from "#test/support/tls.js";
import { bytes } from "#test/support/vectors.js";

const { digitalSignature, nonRepudiation, keyCertSign, cRLSign } = x509.KeyUsageFlags;
const keyUsage = (bits) => new x509.KeyUsagesExtension(bits);
const purposes = (...oids) => new x509.ExtendedKeyUsageExtension(oids);
const ALICE = {
  uids: ["sip:alice@example.net", "tel:+15550100", "mailto:alice@example.net", "wonderland"],
  flags: [1, 2],
};

const post = async (lab, wishes) => lab.post((await requestFor(wishes)).pem);
const certified = async (lab, wishes) => new X509Certificate((await post(lab, wishes)).text);

async function refuses(t, lab, cases) {
  for (const [wishes, reason] of cases) {
    const answer = await post(lab, wishes);
    t.like(answer, { status: 403, proved: true }, String(reason));
    t.regex(answer.text, reason);
  }
  t.deepEqual(lab.records(), []);
}

test("each flag of the USS allows its own kind of certificate, and no other", async (t) => {
  const wishes = [
    [],
    [keyUsage(digitalSignature)],
    [keyUsage(nonRepudiation)],
    [purposes("1.3.6.1.5.5.7.3.4")],
    [keyUsage(digitalSignature | nonRepudiation)],
    [keyUsage(nonRepudiation), purposes("1.3.6.1.5.5.7.3.2")],
  ];
  for (const [uss, expected] of [
    [{ flags: [1, 2] }, [200, 200, 200, 200, 200, 200]],
    [{ flags: [1] }, [200, 200, 403, 403, 403, 403]],
    [{ flags: [2] }, [403, 403, 200, 200, 403, 403]],
    [{ flags: [] }, [403, 403, 403, 403, 403, 403]],
    [undefined, [403, 403, 403, 403, 403, 403]],
  ]) {
    const lab = await portalLab(t, { config: withUss(uss) });
    const statuses = [];
    for (const extensions of wishes) statuses.push((await post(lab, { extensions })).status);
    t.deepEqual(statuses, expected);
  }
});

test("weak keys are refused", async (t) => {
  await refuses(t, await portalLab(t), [
    [{ algorithm: rsa(1024) }, /RSA-1024, and must be RSA of 2048/],
    [{ algorithm: rsa(2048, [3]) }, /exponent/],
  ]);
});

test("no request gets a CA's or a server's certificate", async (t) => {
  await refuses(t, await portalLab(t), [
    [{ extensions: [new x509.BasicConstraintsExtension(true)] }, /CA certificate/],
    [
      { extensions: [new x509.BasicConstraintsExtension(false), new x509.BasicConstraintsExtension(true)] },
      /CA certificate/,
    ],
    [{ extensions: [keyUsage(digitalSignature | keyCertSign)] }, /CA certificate/],
    [{ extensions: [keyUsage(cRLSign)] }, /CA certificate/],
    [{ extensions: [purposes("1.3.6.1.5.5.7.3.2", "1.3.6.1.5.5.7.3.1")] }, /server certificate/],
    [{ extensions: [purposes("2.5.29.37.0")] }, /extended key usage "2.5.29.37.0"/],
    [{ extensions: [purposes("1.3.6.1.5.5.7.3.9")] }, /extended key usage/],
  ]);
});

test("no request gets a name that is not the subscriber's", async (t) => {
  const other = IMPI.replace("1@", "2@");
  // An otherName of the type 1.2.3, which the X.509 library passes over.
  const otherName = new x509.Extension("2.5.29.17", false, bytes("300ba00906022a03a0030c0178"));
  await refuses(t, await portalLab(t, { config: withUss(ALICE) }), [
    [{ name: `CN=${other}` }, /"001010000000002@/],
    [{ name: `CN=${IMPI}, CN=${other}` }, /"001010000000002@/],
    [{ name: `CN=${IMPI}+E=bob@example.net` }, /bob/],
    [{ name: `CN=${IMPI}, 2.5.4.5=123` }, /"123"/],
    [{ name: [{ CN: [{ utf8String: `${IMPI}\0.example` }] }] }, /\\x00/],
    [{ name: "CN=sip:ALICE@example.net" }, /ALICE/],
    [{ name: "CN=naf.lab.localhost" }, /naf.lab.localhost/],
    [{ name: "CN=simstrap-lab-terminal" }, /terminal/],
    [{ extensions: [altNames(["url", "tel:+15550100"], ["url", "tel:+15550101"])] }, /15550101/],
    [{ extensions: [altNames(["email", "bob@example.net"])] }, /bob/],
    [{ extensions: [altNames(["dns", "wonderland"])] }, /type dns/],
    [{ extensions: [altNames(["ip", "127.0.0.1"])] }, /type ip/],
    [{ extensions: [altNames(["dn", `CN=${IMPI}`])] }, /type dn/],
    [{ extensions: [otherName] }, /type other/],
  ]);
});

test("a certificate holds the subscriber's own names, and nothing else that its request says", async (t) => {
  const lab = await portalLab(t, { config: withUss(ALICE) });
  t.like(await certified(lab, { name: "" }), {
    subject: "CN=sip:alice@example.net",
    subjectAltName: "URI:sip:alice@example.net",
  });
  t.like(await certified(lab, { name: "CN=wonderland" }), {
    subject: "pseudonym=wonderland",
    subjectAltName: undefined,
  });
  const extensions = [
    altNames(["url", "tel:+15550100"], ["email", "alice@example.net"]),
    new x509.Extension("1.2.3.4", true, bytes("0500")),
  ];
  const certificate = await certified(lab, { name: `C=AU, O=Bank, CN=${IMPI}`, extensions });
  t.like(certificate, {
    subject: `CN=${IMPI}`,
    subjectAltName: "URI:tel:+15550100, email:alice@example.net",
  });
  t.is(new x509.X509Certificate(certificate.raw).getExtension("1.2.3.4"), null);
});

test("a portal that is not told the IMPI certifies the USS's identities alone", async (t) => {
  const lab = await portalLab(t, { config: { ...withUss({ flags: [1] }), pkiPortal: { sendImpi: false } } });
  await refuses(t, lab, [
    [{}, /neither the subscriber's IMPI/],
    [{ name: "" }, /neither the IMPI nor an identity/],
  ]);
});

/** The worst case: the operator has given the subscriber, as pseudonyms, the very names of the lab's machines. */
async function namesake(t, name, { config, extensions } = {}) {
  const lab = await portalLab(t, {
    only: undefined,
    config: { ...withUss({ uids: [name], flags: [1, 2] }), ...config },
  });
  const { pem, key } = await requestFor({ name: `CN=${name}`, extensions });
  return { lab, certificate: { cert: (await lab.post(pem)).text, key } };
}

test("a subscriber's certificate gets no Ks_local, even in the terminal's name", async (t) => {
  const { lab, certificate } = await namesake(t, "simstrap-lab-terminal");
  const terminal = new Terminal(lab.me, { keyCenter: lab.keyCenter, certificate });
  await t.throwsAsync(terminal.establish(), { code: "key-center-forbidden" });
  t.is(lab.outcomes.at(-1).result, "untrusted-terminal");
});

test("a subscriber's certificate of either kind cannot act as a server, even in the server's name", async (t) => {
  for (const usage of [digitalSignature, nonRepudiation]) {
    const { lab, certificate } = await namesake(t, "naf.lab.localhost", { extensions: [keyUsage(usage)] });
    const { url } = await scriptedServer(t, (_, response) => response.end(), {
      hostname: "naf.lab.localhost",
      tls: certificate,
    });
    await t.throwsAsync(tlsGet(url, { ca: lab.caPem }), { code: "INVALID_PURPOSE" });
    t.is(new X509Certificate(certificate.cert).checkHost("naf.lab.localhost"), undefined);
  }
});

test("a subscriber's certificate opens neither Zn nor Nbsp, even in a peer's name", async (t) => {
  const peers = await operatorCa("CN=Peers");
  const guarded = { clientCa: peers.files.cert };
  const { lab, certificate } = await namesake(t, "naf.lab.localhost", {
    config: { zn: guarded, nbsp: guarded },
  });
  const { btid, key } = await lab.me.nafKey("naf.lab.localhost");
  const authority = await Authority.open(await readKeyPair(peers.files), Date.now);
  const genuine = await authority.issueForTls(["naf.lab.localhost"], "clientAuth");
  for (const address of [lab.zn, lab.nbsp]) {
    const askAs = (pair) =>
      closing(
        t,
        connectZn(address, { originHost: "naf.lab.localhost", tls: { ca: lab.caPem, ...pair } }),
      ).fetchKeys(ask("naf.lab.localhost", { btid }));
    t.deepEqual((await askAs(genuine)).ksExtNaf, key);
    await t.throwsAsync(askAs(certificate), { code: "unreachable" });
  }
  await t.throwsAsync(
    portalLab(t, { only: ["zn"], dir: dirname(lab.ca), config: { zn: { clientCa: lab.ca } } }),
    { message: /lab's own CA/ },
  );
});
