import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import test from "ava";
import { Authority } from "#test/index/network/pki.js";
import { scratch } from "#test/support/process.js";
import { answerTo, applicationServer, listening, proxyLab } from "#test/support/proxy.js";
import { until } from "#test/support/served.js";
import { stoppedClock } from "#test/support/timers.js";

const CHUNKED = ["Transfer-Encoding", "chunked"];
const echo = (request, response) => request.pipe(response);

async function behindProxy(t, handler, settings, options) {
  const server = await applicationServer(t, handler);
  return { ...(await proxyLab(t, { as: { url: server.url, ...settings } }, options)), seen: server.seen };
}

/** Both ends and the proxy share this event loop, so a stream that does not drain in many turns is held back. */
async function drains(stream) {
  for (let turn = 0; turn < 1000 && stream.writableNeedDrain; turn++) await nextTurn();
  return !stream.writableNeedDrain;
}

/** Writes until the stream is held back, or has taken `most` bytes. Resolves to how much it took. */
async function fill(stream, most) {
  const chunk = Buffer.alloc(1 << 20);
  let written = 0;
  while (written < most) {
    written += chunk.length;
    if (!stream.write(chunk) && !(await drains(stream))) break;
  }
  return written;
}

test.serial("bodies stream both ways: each part comes back before the next is sent", async (t) => {
  const lab = await behindProxy(t, echo);
  const request = await lab.open("/", { method: "PUT", headers: CHUNKED });
  request.write("one");
  const [response] = await once(request, "response");
  t.regex(response.headers["authentication-info"], /rspauth="[0-9a-f]{32}"/);
  t.is(String((await once(response, "data"))[0]), "one");
  request.end("two");
  t.is(String((await once(response, "data"))[0]), "two");
});

test.serial(
  "a UE that does not read holds the server back, for longer than the server's timeout",
  async (t) => {
    let filled;
    const lab = await behindProxy(
      t,
      (_, response) => (filled = fill(response, 256 << 20).finally(() => response.end())),
      { timeoutSeconds: 2 },
    );
    const clock = stoppedClock(t);
    const [response] = await once((await lab.open("/")).end(), "response");
    const written = await filled;
    t.true(written < 128 << 20);
    clock.tick(2500);
    t.is(await response.reduce((sum, chunk) => sum + chunk.length, 0), written);
  },
);

test.serial("a server that does not read holds the UE back", async (t) => {
  const lab = await behindProxy(t, () => {});
  const request = await lab.open("/", { method: "PUT", headers: CHUNKED });
  t.true(
    (await fill(
      request.on("error", () => {}),
      256 << 20,
    )) <
      128 << 20,
  );
  request.destroy();
});

test.serial("a UE that pauses its upload is not taken for a silent server", async (t) => {
  let arrived;
  const arrival = new Promise((resolve) => (arrived = resolve));
  const handler = async (request, response) => {
    arrived();
    response.end(Buffer.concat(await request.toArray()));
  };
  const lab = await behindProxy(t, handler, { timeoutSeconds: 2 });
  const clock = stoppedClock(t);
  const request = await lab.open("/", { method: "PUT", headers: CHUNKED });
  const answer = answerTo(request);
  request.write("slow ");
  await arrival;
  clock.tick(2500);
  request.end("upload");
  t.like(await answer, { status: 200, text: "slow upload" });
});

test.serial("the proxy frames each body itself, so none can pass for a second request", async (t) => {
  const lab = await behindProxy(t, echo);
  const body = "GET /smuggled HTTP/1.1\r\nHost: x\r\n\r\n";
  for (const framing of [["Content-Length", String(body.length)], CHUNKED]) {
    const headers = ["Connection", "Content-Length, Transfer-Encoding", ...framing];
    t.is((await lab.ask("/", { headers, body })).text, body);
  }
  t.is(
    (await lab.ask("/", { method: "PUT", headers: ["Transfer-Encoding", "gzip, chunked"], body })).status,
    501,
  );
  t.is((await lab.ask("/", { method: "TRACE" })).status, 501);
  t.deepEqual(
    lab.seen.map(({ url }) => url),
    ["/", "/"],
  );
});

test.serial("auth-int covers both bodies up to its limit, and names the limit beyond it", async (t) => {
  const handler = (request, response) =>
    request.method === "GET" ? response.end(Buffer.alloc(2049)) : echo(request, response);
  const lab = await behindProxy(t, handler, {}, { proxy: { maxAuthIntBytes: 2048 } });
  const send = (body) => lab.me.fetch(lab.proxy, { qop: "auth-int", method: body ? "PUT" : "GET", body });
  const body = randomBytes(2048);
  const echoed = await send(body);
  t.regex(echoed.headers.get("authentication-info"), /qop=auth-int/);
  t.deepEqual(Buffer.from(await echoed.arrayBuffer()), body);
  t.is((await send(randomBytes(2049))).status, 413);
  const large = await send();
  t.deepEqual(
    [large.status, await large.text()],
    [502, "the answer under auth-int is over the limit of 2 KiB; use qop=auth\n"],
  );
  t.is((await (await lab.me.fetch(lab.proxy)).arrayBuffer()).byteLength, 2049);
});

test.serial("an answer with no body keeps the length that it states", async (t) => {
  const handler = ({ method }, response) =>
    response.writeHead(method === "HEAD" ? 200 : 304, { "Content-Length": 1 << 30 }).end();
  const lab = await behindProxy(t, handler);
  for (const qop of ["auth", "auth-int"]) {
    t.is(
      (await lab.me.fetch(lab.proxy, { qop, method: "HEAD" })).headers.get("content-length"),
      "1073741824",
    );
  }
  t.is((await lab.ask("/")).status, 304);
});

test.serial("an answer loses its hop-by-hop headers, and its URLs point at the proxy", async (t) => {
  const lab = await behindProxy(t, ({ socket, headers }, response) => {
    response.writeHead(201, [
      ...["Connection", "X-Hop", "X-Hop", "1", "Set-Cookie", "a=1", "Set-Cookie", "b=2", "ETag", '"7"'],
      ...["Authentication-Info", "forged", "Location", `http://127.0.0.1:${socket.localPort}/new?x`],
      ...["Content-Location", `http://${headers.host}/doc`],
    ]);
    response.end();
  });
  const { status, headers } = await lab.ask("/");
  t.is(status, 201);
  t.like(headers, {
    "x-hop": undefined,
    "set-cookie": ["a=1", "b=2"],
    etag: '"7"',
    location: `${lab.proxy}new?x`,
    "content-location": `${lab.proxy}doc`,
  });
  t.notRegex(headers["authentication-info"], /forged/);
});

test.serial("a server's own 401 becomes 403, so that the UE does not bootstrap again", async (t) => {
  const challenge = {
    "WWW-Authenticate": 'Digest realm="3GPP-bootstrapping@proxy.lab.localhost", nonce="n"',
  };
  const lab = await behindProxy(t, (_, response) => response.writeHead(401, challenge).end());
  const response = await lab.me.fetch(lab.proxy);
  t.deepEqual([response.status, response.headers.get("www-authenticate"), lab.seen.length], [403, null, 1]);
});

test.serial("a server that is dead or does not speak HTTP gives 502, and a silent one 504", async (t) => {
  const answers = {
    garbage: "SSH-2.0\r\n",
    closed: "",
    odd: "HTTP/1.1 099 Odd\r\n\r\n",
    upgraded: "HTTP/1.1 101 Up\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n",
  };
  const clock = stoppedClock(t);
  const silent = await applicationServer(t, () => clock.tick(1000));
  const servers = {
    silent: { path: "/silent", url: silent.url, timeoutSeconds: 1 },
  };
  for (const [name, bytes] of Object.entries(answers)) {
    const port = await listening(
      t,
      createServer((socket) => socket.on("error", () => {}).once("data", () => socket.end(bytes))),
    );
    servers[name] = { path: `/${name}`, url: `http://127.0.0.1:${port}` };
  }
  const dead = createServer();
  servers.dead = { path: "/dead", url: `http://127.0.0.1:${await listening(t, dead)}` };
  const lab = await proxyLab(t, servers);
  dead.close();
  for (const name of ["dead", ...Object.keys(answers)])
    t.like(
      await lab.ask(`/${name}`, { method: "PUT", headers: CHUNKED, body: "x" }),
      { status: 502, text: "Bad Gateway\n" },
      name,
    );
  const { status, headers } = await lab.ask("/silent");
  t.deepEqual([status, "authentication-info" in headers], [504, true]);
  t.regex(
    lab.outcomes.find(({ result }) => result === "server-failed").reason,
    /the server dead at .*ECONNREFUSED/,
  );
});

/** The line of a request that was cut is logged after its sockets have closed. */
function cutsLogged({ outcomes }, count) {
  return until("the log", () => {
    const cuts = outcomes.map(({ result }) => result).filter((result) => /^(server|ue)-/.test(result));
    return cuts.length >= count && cuts;
  });
}

test.serial("an answer that breaks off or stalls is cut, and never looks whole", async (t) => {
  const handler = ({ url }, response) =>
    response.write("half", () => url === "/breaks" && response.destroy());
  const lab = await behindProxy(t, handler, { timeoutSeconds: 2 });
  const clock = stoppedClock(t);
  await t.throwsAsync(lab.ask("/breaks"), { code: "ECONNRESET" });
  const [stalled] = await once((await lab.open("/stalls")).end(), "response");
  await once(stalled, "data");
  clock.tick(2000);
  await t.throwsAsync(stalled.toArray(), { code: "ECONNRESET" });
  t.deepEqual(await cutsLogged(lab, 2), ["server-failed", "server-timeout"]);
});

test.serial("when the UE leaves, the request to the server ends too", async (t) => {
  let closed;
  const lab = await behindProxy(
    t,
    (_, response) => ((closed = once(response, "close")), response.write("x")),
    { timeoutSeconds: 3600 },
  );
  const [response] = await once((await lab.open("/")).end(), "response");
  response.destroy();
  await closed;
  t.deepEqual(await cutsLogged(lab, 1), ["ue-left"]);
});

test.serial("the proxy counts Max-Forwards down for OPTIONS, and at 0 answers itself", async (t) => {
  const lab = await behindProxy(t, ({ headers }, response) => response.end(headers["max-forwards"]));
  const ask = (method, value) => lab.ask("/", { method, headers: ["Max-Forwards", value] });
  t.like(await ask("OPTIONS", "0"), { status: 200, text: "" });
  t.like(await ask("OPTIONS", "-1"), { status: 400 });
  t.is(lab.seen.length, 0);
  t.like(await ask("OPTIONS", "1"), { status: 200, text: "0" });
  t.like(await ask("GET", "0"), { status: 200, text: "0" });
});

test.serial("a UE that has closed its sending side gets the server's answer", async (t) => {
  const lab = await behindProxy(t, echo);
  const request = await lab.open("/", { method: "PUT", headers: CHUNKED });
  request.end("whole", () => request.socket.end());
  t.like(await answerTo(request), { status: 200, text: "whole" });
});

test.serial("a server can refuse an upload before its end", async (t) => {
  const lab = await behindProxy(t, (_, response) => response.writeHead(412).end("changed"));
  const request = await lab.open("/", { method: "PUT", headers: CHUNKED });
  request.write("the start");
  t.like(await answerTo(request), { status: 412, text: "changed" });
});

test.serial("a GET that a kept connection drops is sent again, and a POST never is", async (t) => {
  const used = new WeakSet();
  const lab = await behindProxy(t, ({ socket, method }, response) => {
    if (used.has(socket) || method === "POST") return socket.destroy();
    used.add(socket);
    response.end("ok");
  });
  for (let i = 0; i < 3; i++) t.is((await lab.me.fetch(lab.proxy)).status, 200);
  t.is((await lab.me.fetch(lab.proxy, { method: "POST" })).status, 502);
  t.is(lab.seen.filter(({ method }) => method === "POST").length, 1);
});

test.serial("an https server must hold its URL's name, and can demand the proxy's certificate", async (t) => {
  const authority = await Authority.open(await Authority.generate("servers", Date.now), Date.now);
  const saved = (text) => {
    const path = join(scratch(), "file.pem");
    writeFileSync(path, text);
    return path;
  };
  const own = await authority.issueForTls(["as.localhost"], "serverAuth");
  const client = await authority.issueForTls(["ap.localhost"], "clientAuth");
  const hash = async (request, response) =>
    response.end(
      createHash("md5")
        .update(Buffer.concat(await request.toArray()))
        .digest("hex"),
    );
  const { port } = await applicationServer(t, hash, { ...own, ca: authority.pem, requestCert: true });
  const good = {
    url: `https://as.localhost:${port}`,
    ca: saved(authority.pem),
    clientCertificate: { cert: saved(client.cert), key: saved(client.key) },
  };
  const lab = await proxyLab(t, {
    good,
    misnamed: { ...good, path: "/misnamed", url: `https://127.0.0.1:${port}` },
    untrusted: { ...good, path: "/untrusted", ca: undefined },
    nameless: { ...good, path: "/nameless", clientCertificate: undefined },
  });
  // RFC 1321 A.5
  t.is(
    (await lab.ask("/", { method: "PUT", headers: CHUNKED, body: "abc" })).text,
    "900150983cd24fb0d6963f7d28e17f72",
  );
  for (const path of ["/misnamed", "/untrusted", "/nameless"]) t.is((await lab.ask(path)).status, 502, path);
});
