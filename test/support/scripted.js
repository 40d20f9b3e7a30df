// Servers that a test scripts. Their Digest is written here from RFC 7616, and shares no code with the product.
import { createHash } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { bytes, vectors } from "./vectors.js";

export const CHAINS = vectors("gba").chains;

/** Serves `answer({ method, url, headers, auth, body, socket }, response)` on loopback. `requests` lists what came. */
export async function scriptedServer(t, answer, { hostname = "scripted.localhost", tls } = {}) {
  const requests = [];
  const listener = async (request, response) => {
    const { method, url, headers, socket } = request;
    const body = Buffer.concat(await request.toArray());
    requests.push({ method, url, headers, auth: parameters(headers.authorization), body, socket });
    answer(requests.at(-1), response, requests.length);
  };
  const server = tls ? https.createServer(tls, listener) : http.createServer(listener);
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => (server.closeAllConnections(), server.close()));
  const { port } = server.address();
  return { url: `${tls ? "https" : "http"}://${hostname}:${port}/`, port, requests };
}

export function parameters(header = "") {
  const found = [...header.matchAll(/(\w+)=(?:"([^"]*)"|([^\s,]+))/g)];
  return Object.fromEntries(found.map(([, name, quoted, bare]) => [name, quoted ?? bare]));
}

/** The response for these parameters; with an empty method, rspauth. */
export function digest(
  { username, realm, nonce, uri, qop, nc, cnonce, algorithm = "MD5" },
  password,
  method,
  body = "",
) {
  const h = (...parts) =>
    parts
      .reduce((hash, part) => hash.update(part), createHash(/SHA2?-256/.test(algorithm) ? "sha256" : "md5"))
      .digest("hex");
  const secret = h(`${username}:${realm}:`, password);
  const ha1 = algorithm.endsWith("-sess") ? h(`${secret}:${nonce}:${cnonce}`) : secret;
  const ha2 = h(qop === "auth-int" ? `${method}:${uri}:${h(body)}` : `${method}:${uri}`);
  return h(qop ? `${ha1}:${nonce}:${nc}:${cnonce}:${qop}:${ha2}` : `${ha1}:${nonce}:${ha2}`);
}

/** A BSF that replays a chain of vectors/gba.json. Each option is one habit or fault. */
export function scriptedBsf(t, habits = {}) {
  const { chain = CHAINS[0], server = "scripted", chunks = [habits.body ?? chain.ub.body] } = habits;
  const {
    challenge = `Digest realm="bsf.example", nonce="${chain.ub.nonce}", algorithm=AKAv1-MD5, qop="auth-int"`,
  } = habits;
  const { info = (rspauth) => `qop=auth-int, rspauth="${rspauth}"`, res = bytes(chain.resFlipped) } = habits;
  return scriptedServer(
    t,
    ({ auth }, response) => {
      response.setHeader("Server", server);
      if (!auth.response || auth.auts)
        return response.writeHead(401, { "WWW-Authenticate": challenge }).end();
      if (auth.response !== digest(auth, res, "GET")) return response.writeHead(403).end();
      const proof = info(digest(auth, res, "", chunks.join("")), auth);
      response.writeHead(200, proof ? { "Authentication-Info": proof } : {});
      chunks.forEach((chunk) => response.write(chunk));
      response.end();
    },
    habits,
  );
}
