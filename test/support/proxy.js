import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { KEY_MODES, UA } from "#test/index/gba.js";
import { createHash } from "node:crypto";
import { testLab } from "./lab.js";

/** A server on loopback that stops with the test. Resolves to its port. */
export async function listening(t, server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket));
  t.teardown(() => {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  });
  return server.address().port;
}

/** An application server. `seen` lists the requests that reached it. */
export async function applicationServer(t, handler = (_, response) => response.end("ok"), tls = undefined) {
  const seen = [];
  const listener = (request, response) => (seen.push(request), handler(request, response));
  const port = await listening(t, tls ? https.createServer(tls, listener) : http.createServer(listener));
  return { port, url: `http://127.0.0.1:${port}`, seen };
}

const md5 = (...parts) => createHash("md5").update(parts.join(":")).digest("hex");

/**
 * Opens authenticated requests to a lab's proxy with Node's own client, which sends any path and any header as
 * it is given. Resolves to `open(path, { method, headers })`, which resolves to a request that is yet to be ended.
 */
export async function rawClient(lab, me, hostname = new URL(lab.proxy).hostname) {
  const { port } = new URL(lab.proxy);
  const { btid, key } = await me.nafKey(hostname, UA.tls(0x1301));
  const realm = `${KEY_MODES.me.prefix}@${hostname}`;
  const ha1 = md5(btid, realm, Buffer.from(key).toString("base64"));
  const target = {
    host: "127.0.0.1",
    port,
    servername: hostname,
    ca: lab.caPem,
    ciphers: "TLS_AES_128_GCM_SHA256",
    agent: false,
  };
  const host = ["Host", `${hostname}:${port}`];
  return async (path, { method = "GET", headers = [] } = {}) => {
    const [first] = await once(https.request({ ...target, path, headers: host }).end(), "response");
    const [, nonce] = /nonce="([^"]+)"/.exec(first.resume().headers["www-authenticate"]) ?? [];
    const response = md5(ha1, nonce, "00000001", "c", "auth", md5(method, path));
    const authorization = `Digest username="${btid}", realm="${realm}", nonce="${nonce}", uri="${path}", qop=auth, nc=00000001, cnonce="c", response="${response}"`;
    return https.request({
      ...target,
      method,
      path,
      headers: [...host, "Authorization", authorization, ...headers],
    });
  };
}

/** The answer to a request that is being sent, with its body as `text`. */
export async function answerTo(request) {
  const [response] = await once(request, "response");
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, text };
}

/** A lab whose proxy has these servers, with `me`, `open` of rawClient, and `ask(path, { body, ... })`. */
export async function proxyLab(t, servers, { proxy, hss, ...options } = {}) {
  const lab = await testLab(t, {
    only: ["bsf", "proxy"],
    config: { proxy: { servers, ...proxy }, hss },
    ...options,
  });
  const me = lab.handset();
  const open = await rawClient(lab, me);
  const ask = async (path, { body, ...rest } = {}) => answerTo((await open(path, rest)).end(body));
  return { ...lab, me, open, ask };
}
