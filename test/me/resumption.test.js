// TS 33.222 5.3.1.5, against a server that has no tickets and so resumes only by session ID.
import { constants } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:https";
import test from "ava";
import { MobileEquipment } from "simstrap";
import { Authority } from "#test/index/network/pki.js";
import { cardFor } from "#test/support/lab.js";
import { scriptedBsf } from "#test/support/scripted.js";

const DAY_MS = 24 * 3600 * 1000;
const authority = await Authority.open(await Authority.generate("test CA", Date.now), Date.now);
const pair = await authority.issueForTls(["scripted.localhost"], "serverAuth");

/** Each call of the result opens a connection, and tells whether it resumed a session. */
async function resumes(t, meOptions = {}, tls = {}) {
  const sessions = new Map();
  const server = createServer(
    { ...pair, maxVersion: "TLSv1.2", secureOptions: constants.SSL_OP_NO_TICKET, ...tls },
    ({ socket }, response) => response.setHeader("Connection", "close").end(String(socket.isSessionReused())),
  );
  server.on("newSession", (id, data, done) => (sessions.set(id.toString("hex"), data), done()));
  server.on("resumeSession", (id, done) => done(null, sessions.get(id.toString("hex"))));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const me = new MobileEquipment(cardFor(), { ca: authority.pem, ...meOptions });
  t.teardown(() => (me.close(), server.close()));
  return async (options) =>
    (await me.fetch(`https://scripted.localhost:${server.address().port}/`, options)).json();
}

test("later connections resume by session ID, also several at once", async (t) => {
  const connect = await resumes(t);
  t.false(await connect());
  t.deepEqual(await Promise.all([connect(), connect(), connect()]), [true, true, true]);
});

test("a session ID is offered for 24 hours from its full handshake", async (t) => {
  let now = 0;
  const connect = await resumes(t, { clock: () => now });
  const seen = [];
  for (now of [0, DAY_MS - 1, DAY_MS, DAY_MS + 1]) seen.push(await connect());
  t.deepEqual(seen, [false, true, false, true]);
});

test("connections that fall back from a refused PSK resume too", async (t) => {
  const refusing = { ciphers: "PSK-AES128-GCM-SHA256:ECDHE+AESGCM", pskCallback: () => null };
  const connect = await resumes(
    t,
    { bsf: (await scriptedBsf(t)).url },
    { ...refusing, pskIdentityHint: "other" },
  );
  const options = { psk: true, tlsVersion: "1.2" };
  t.deepEqual([await connect(options), await connect(options)], [false, true]);
});
