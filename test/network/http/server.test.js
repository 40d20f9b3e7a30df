import { constants } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import test from "ava";
import { testLab } from "#test/support/lab.js";
import { clientCertificate, tlsGet } from "#test/support/tls.js";

const PLAIN = ["bsf", "naf", "pkiPortal", "admin"];
const SECURE = ["bsfTls", "nafTls", "nafPsk", "nafCert", "proxy", "web"];

/** Sends a request, closes the sending side if asked to, and resolves to the status once the server has closed. */
async function statusOf(target, headerLines, { halfClose, ...options }) {
  const { protocol, port, hostname } = new URL(target);
  const secure = protocol === "https:";
  const socket = (secure ? tls : net).connect({ host: "127.0.0.1", port, servername: hostname, ...options });
  await once(socket, secure ? "secureConnect" : "connect");
  socket[halfClose ? "end" : "write"](`GET /health HTTP/1.1\r\n${headerLines.join("\r\n")}\r\n\r\n`);
  return Number((await socket.toArray()).join("").split(" ")[1]);
}

test("every server refuses a request with more than one Host", async (t) => {
  const lab = await testLab(t);
  for (const name of [...PLAIN, ...SECURE]) {
    const own = `Host: ${new URL(lab[name]).host}`;
    for (const lines of [[own, "hOST: other"], [own, own], [`${own}, other`]])
      t.is(await statusOf(lab[name], [...lines, "Connection: close"], { ca: lab.caPem }), 400, name);
  }
  t.like(lab.outcomes[0], { result: "bad-request", reason: "the request has 2 Host lines" });
});

test("every server answers a client that has closed its sending side, and then closes", async (t) => {
  const lab = await testLab(t, { store: undefined });
  for (const name of [...PLAIN, ...SECURE]) {
    const host = `Host: ${new URL(lab[name]).host}`;
    const usual = await statusOf(lab[name], [host, "Connection: close"], { ca: lab.caPem });
    t.true(usual >= 200, name);
    for (const maxVersion of ["TLSv1.2", "TLSv1.3"])
      t.is(await statusOf(lab[name], [host], { ca: lab.caPem, maxVersion, halfClose: true }), usual, name);
  }
});

const NO_TICKETS = { maxVersion: "TLSv1.2", secureOptions: constants.SSL_OP_NO_TICKET };

test("every HTTPS server resumes its own TLS 1.2 sessions by ID, and no other server's", async (t) => {
  const lab = await testLab(t);
  let foreign;
  for (const name of SECURE) {
    const options = { ...NO_TICKETS, ca: lab.caPem };
    const { session, reused } = await tlsGet(lab[name], { ...options, session: foreign });
    t.deepEqual([reused, (await tlsGet(lab[name], { ...options, session })).reused], [false, true], name);
    foreign = session;
  }
});

test("a session resumed by ID has the certificate that it began with, or none", async (t) => {
  const lab = await testLab(t, { only: ["nafs"] });
  const options = { ...NO_TICKETS, ca: lab.caPem };
  for (const [certificate, status] of [
    [await clientCertificate(lab, "alice"), 200],
    [{}, 401],
  ]) {
    const { session } = await tlsGet(lab.nafCert, { ...options, ...certificate });
    t.like(await tlsGet(lab.nafCert, { ...options, session }), { reused: true, status });
  }
});
