import { once } from "node:events";
import { createServer } from "node:net";
import test from "ava";
import { HeaderUnfolder, LoadSender } from "#test/index/load.js";
import { HttpClient, standardDial } from "#test/index/me/http.js";
import { testLab } from "#test/support/lab.js";
import { freePort } from "#test/support/peers.js";

const OK = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi";

/** `answer(socket, n)` is called at the nth request of each connection. */
async function rawServer(t, answer) {
  const server = createServer((socket) => {
    let requests = 0;
    socket.on("error", () => undefined).on("data", () => answer(socket, ++requests));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => server.close());
  return `http://raw.localhost:${server.address().port}/`;
}

/** What `times` requests come to, with the load sender and with the ME's own client. */
async function outcomes(url, { times = 1, timeoutMs = 60_000, ...network } = {}) {
  const [ours, theirs] = [
    new LoadSender(standardDial(network), timeoutMs),
    new HttpClient({ timeoutMs, ...network }),
  ];
  const request = { method: "GET", url: new URL(url), headers: () => [], peer: "BSF", step: "the request" };
  const outcome = async (sender) => {
    let body;
    for (let i = 0; i < times; i++) body = await (await sender.send(request)).read(65536);
    return Buffer.from(body).toString();
  };
  const both = await Promise.all([ours, theirs].map((sender) => outcome(sender).catch(({ code }) => code)));
  ours.end();
  theirs.close();
  return both;
}

for (const [what, answer, expected, options] of [
  ["closes at once", (socket) => socket.end(), "connection-closed"],
  ["resets", (socket) => socket.resetAndDestroy(), "connection-closed"],
  ["closes in the body", (socket) => socket.end(OK.slice(0, -1)), "connection-closed"],
  ["is silent", () => undefined, "timeout", { timeoutMs: 200 }],
  ["stops in the body", (socket) => socket.write(OK.slice(0, -1)), "timeout", { timeoutMs: 200 }],
  ["does not speak HTTP", (socket) => socket.write("SSH-2.0-x\r\n"), "bad-http"],
  [
    "sends a huge header",
    (socket) => socket.write(`HTTP/1.1 200 OK\r\nA: ${"a".repeat(20_000)}\r\n\r\n`),
    "over-limit",
  ],
  [
    "sends a huge body",
    (socket) => socket.write(`HTTP/1.1 200 OK\r\n\r\n${"a".repeat(70_000)}`),
    "over-limit",
  ],
  ["puts a space before a colon", (socket) => socket.write(OK.replace(":", " :")), "bad-http"],
  ["has a status above 599", (socket) => socket.write(OK.replace("200", "999")), "bad-http"],
  ["folds a header", (socket) => socket.write(OK.replace("\r\n", "\r\nA: b,\r\n c\r\n")), "hi", { times: 3 }],
  ["ends its body by closing", (socket) => socket.end("HTTP/1.0 200 OK\r\n\r\nhi"), "hi", { times: 3 }],
  [
    "drops a kept connection",
    (socket, n) => (n === 1 ? socket.write(OK) : socket.destroy()),
    "hi",
    { times: 3 },
  ],
]) {
  test(`a server that ${what} gives what it gives the ME's own client`, async (t) => {
    t.deepEqual(await outcomes(await rawServer(t, answer), options), [expected, expected]);
  });
}

test("an Authentication-Info that comes as a trailer joins the headers", async (t) => {
  const answer =
    'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nAuthentication-Info: rspauth="a"\r\n\r\n';
  const url = new URL(await rawServer(t, (socket) => socket.write(answer)));
  const sender = new LoadSender(standardDial({}), 60_000);
  const { headers } = await sender.send({ method: "GET", url, headers: () => [], peer: "BSF", step: "" });
  sender.end();
  t.deepEqual(headers.at(-1), ["Authentication-Info", 'rspauth="a"']);
});

test("heads are unfolded and the body is not, wherever the bytes are cut", (t) => {
  const answer = (fold) =>
    `HTTP/1.1 103 Early\r\nA: b${fold} c\r\n\r\nHTTP/1.1 200 OK\r\nD: e,${fold}\tf\r\n\r\n x\r\n y\r\n`;
  const sent = Buffer.from(answer("\r\n"));
  for (let size = 1; size <= sent.length; size++) {
    const received = [];
    const socket = { push: (chunk) => received.push(chunk) };
    new HeaderUnfolder(socket).expectHead();
    for (let at = 0; at < sent.length; at += size) socket.push(sent.subarray(at, at + size));
    t.is(received.join(""), answer(""));
  }
});

test("dialling fails as the ME's own does, and honours --resolve", async (t) => {
  const { nafTls } = await testLab(t);
  const plain = await rawServer(t, (socket) => socket.write(OK));
  t.deepEqual(await outcomes(`http://127.0.0.1:${await freePort()}/`), ["unreachable", "unreachable"]);
  t.deepEqual(await outcomes(nafTls), ["bad-certificate", "bad-certificate"]);
  t.deepEqual(await outcomes(plain.replace("http", "https")), ["tls-failed", "tls-failed"]);
  const { port } = new URL(plain);
  t.deepEqual(await outcomes(`http://bsf.invalid:${port}/`, { resolve: [`bsf.invalid:${port}:127.0.0.1`] }), [
    "hi",
    "hi",
  ]);
});
