import test from "ava";
import { altNames, portalLab, requestFor, withUss } from "#test/support/pki.js";
import { tlsGet } from "#test/support/tls.js";

test("a certificate opens its own document, whatever characters its URI has", async (t) => {
  const other = "sip:bob@example.net";
  const uids = ["sip:o'brien@example.net", "sip:a,b@example.net", `sip:a,URI:${other}`];
  const config = withUss({ uids, flags: [1] });
  const lab = await portalLab(t, { only: ["bsf", "nafs", "pkiPortal"], config });
  const { der, key } = await requestFor({ extensions: [altNames(...uids.map((uid) => ["url", uid]))] });
  const { text: cert } = await lab.post(der.toString("base64"));
  const get = (path) => tlsGet(lab.nafCert + path, { ca: lab.caPem, cert, key });
  const documentOf = (uid) => get(`simservs.ngn.etsi.org/users/${encodeURIComponent(uid)}/simservs.xml`);
  t.deepEqual(
    JSON.parse((await get("whoami")).body).altNames,
    uids.map((uid) => `URI:${uid}`),
  );
  for (const uid of uids) t.is((await documentOf(uid)).status, 200, uid);
  t.is((await documentOf(other)).status, 403);
});
