// Faulty Key Centers: each is the lab's, behind a front that alters its HTTP messages or its TLS.
import { createServer } from "node:https";
import { text } from "node:stream/consumers";
import { listen } from "#test/index/network/http.js";
import { Authority } from "#test/index/network/pki.js";
import { postKeyRequest } from "#test/support/key-center.js";

const authority = await Authority.open(await Authority.generate("front CA", Date.now), Date.now);
export const FRONT_CA = authority.pem;
/** Of the one terminal that a front trusts. */
export const FRONT_TERMINAL = await authority.issueForTls(["terminal.test"], "clientAuth");

export const provedItself = (socket) =>
  socket.isSessionReused() || (socket.authorized && socket.getPeerCertificate().raw);

/**
 * Resolves to the URL of a front for the lab's Key Center. A fault may have `request` and `answer`, which alter a
 * message; `trusts(socket)`; `psk(key)`, which gives the key that it holds; and `tls`, more options for its server.
 */
export async function front(t, lab, fault = {}) {
  const { request = (same) => same, answer = (same) => same, psk = (key) => key } = fault;
  const { trusts = provedItself } = fault;
  const url = new URL(lab.keyCenter);
  const memory = {};
  const handle = async (incoming) => {
    if (!trusts(incoming.socket)) return { status: 403 };
    if (incoming.httpVersion !== "1.1") return { status: 505 };
    const { body, ...options } = request(
      { method: incoming.method, path: incoming.url, body: await text(incoming) },
      memory,
    );
    const { headers, ...rest } = await postKeyRequest(lab, body, options);
    return { ...rest, type: headers["content-type"], connection: headers.connection };
  };
  const tls = {
    ...(await authority.issueForTls([url.hostname], "serverAuth")),
    ca: FRONT_CA,
    requestCert: true,
    rejectUnauthorized: false,
    // Node's PSK goes with SHA-256.
    ciphers: "TLS_AES_128_GCM_SHA256:HIGH",
    pskCallback: () => psk(lab.psk.key),
    ...fault.tls,
  };
  const server = createServer(tls, async (incoming, response) => {
    const { status, body, type = "text/plain", connection = "keep-alive" } = answer(await handle(incoming));
    if (status === undefined) return void incoming.socket.destroy();
    response.writeHead(status, { "Content-Type": type, Connection: connection }).end(body);
  });
  server.keepAliveTimeout = 0;
  const { port, close } = await listen(server, { host: "127.0.0.1", port: 0 });
  t.teardown(close);
  return Object.assign(url, { port }).href;
}

export const inBody = (from, to) => (message) => ({ ...message, body: message.body?.replace(from, to) });
export const withType = (type) => (message) => ({ ...message, type });
const status = (from, to) => ({
  answer: (message) => (message.status === from ? { ...message, status: to } : message),
});
const fault = (caughtBy, does, came, rest) => ({ caughtBy, does, came, ...rest });
const otherKey = (key) => Buffer.from([key[0] ^ 1, ...key.subarray(1)]);

// prettier-ignore
export const KEY_CENTER_FAULTS = [
  fault("response.type", "calls its answer text/xml", /text\/xml/, { answer: withType("text/xml") }),
  fault(["response.type", "terminal.certificate"], "refuses every terminal", /403/, { trusts: () => false }),
  fault("response.schema", "puts BTID last", /COUNTERLIMIT, BTID/, { answer: inBody(/(<BTID>.*<\/BTID>)(.*<\/COUNTERLIMIT>)/, "$2$1") }),
  fault("response.schema", "uses no namespace", /none/, { answer: inBody(/ xmlns="[^"]*"/, "") }),
  fault("response.btid", "names another B-TID", /^x/, { answer: inBody("<BTID>", "<BTID>x") }),
  fault("response.lifetime", "grants a key that has expired", /2001/, { answer: inBody(/(?<=<KEYLIFETIME>)\d+/, "2001-01-01T00:00:00Z") }),
  fault("response.counter-limit", "has a short Counter Limit", /^15$/, { answer: inBody("<COUNTERLIMIT>00", "<COUNTERLIMIT>") }),
  fault("key.accepted", "leaves the card's ICCID out of the KDF", /9862/, { request: inBody(/ICCID="\w+"/, 'ICCID="00"') }),
  fault("key.accepted", "keeps a key for the next RANDx", /9862/, { request: (message, memory) => (memory.first ??= message) }),
  fault("key.per-application", "derives every key for the platform", /9862/, { request: inBody(/(?<=APPLIID>)\w+/g, "706c6174666f726d") }),
  fault("request.additions", "reads the whole query as the request type", /501/, {
    request: (message) => ({ ...message, path: message.path.replace("&", "%26") }),
  }),
  fault(["error.no-body", "error.bad-xml", "error.no-randx"], "breaks down over a bad request", /500/, status(400, 500)),
  fault("error.bad-xml", "drops the connection over a bad request", /closed the connection/, status(400, undefined)),
  fault("error.path", "answers an unknown path with 400", /400/, status(404, 400)),
  fault("error.method", "takes any method", /200/, { request: (message) => ({ ...message, method: "POST" }) }),
  fault("error.request-type", "ignores the request type", /200/, {
    request: (message) => ({ ...message, path: message.path.replace(/=.*/, "=key-request-UICCkey") }),
  }),
  fault("error.version", "answers HTTP/1.0 with 426", /426/, status(505, 426)),
  fault("error.unknown-btid", "answers an unknown B-TID with 401", /401/, status(403, 401)),
  fault("terminal.psk", "does not know the terminal's PSK", /403/, { psk: () => null }),
  fault("terminal.anonymous", "trusts anyone", /200/, { trusts: () => true }),
  fault("terminal.untrusted", "trusts any certificate", /200/, { trusts: (socket) => socket.getPeerCertificate().raw }),
  fault("terminal.wrong-psk", "takes a PSK that is one bit off", /200/, { psk: otherKey }),
  fault("terminal.blocked", "has no list of blocked terminals", /200/, { request: inBody("<TERMINALID>01<", "<TERMINALID>02<") }),
  fault("terminal.blocked", "keeps a blocked terminal's connection", /still open/, {
    answer: (message) => ({ ...message, connection: "keep-alive" }),
    timeoutMs: 5000,
  }),
  fault("tls.null-cipher", "agrees to no encryption", /succeeded/, { tls: { ciphers: "HIGH:eNULL:@SECLEVEL=0" } }),
];
