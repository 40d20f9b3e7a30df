// Usage: socket-client.js URL CONCURRENCY [BTID KEY]. With a key, each request has its own Digest.
// For each line of its input it runs for a moment, and prints its `rate` and `count` as JSON.
// It writes to bare sockets, because an HTTP library is slower than a bare server and would hold that back.
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { formatAuthorization, parseAuthHeader } from "#dist/wire/digest/header.js";
import { Digest, digestAlgorithm, nonceCount } from "#dist/wire/digest/response.js";
import { requestRate } from "../support/lanes.js";

const [address, concurrency, btid, key] = process.argv.slice(2);
const url = new URL(address);
const buffer = Buffer.alloc(65536);

/** Returns a function that sends a GET with these header lines, and resolves to the answer, which must have `status`. */
function open() {
  let heard;
  const callback = (length) => void heard(buffer.latin1Slice(0, length));
  const socket = connect({ host: "127.0.0.1", port: url.port, noDelay: true, onread: { buffer, callback } });
  return (lines, status) =>
    new Promise((resolve, reject) => {
      heard = (text) => (text.startsWith(status, 9) ? resolve(text) : reject(new Error(text)));
      socket.write(`GET ${url.pathname} HTTP/1.1\r\nHost: ${url.host}\r\n${lines}\r\n`);
    });
}

async function lane() {
  const get = open();
  if (!key) return () => get("", "200");
  const agent = "User-Agent: 3gpp-gba\r\n";
  const [, challenge] = /^WWW-Authenticate: (.*)$/im.exec(await get(agent, "401"));
  const { realm, nonce, algorithm } = parseAuthHeader(challenge)[0].parameters;
  const fixed = { username: btid, realm, nonce, uri: url.pathname, qop: "auth", cnonce: "0a4f113b" };
  const password = Buffer.from(key, "hex").toString("base64");
  const inputs = { ...fixed, password, algorithm: digestAlgorithm(algorithm) };
  const start = `${agent}Authorization: ${formatAuthorization({ ...fixed, algorithm })}`;
  let count = 0;
  return () => {
    inputs.nc = nonceCount(++count);
    return get(`${start}, nc=${inputs.nc}, response="${new Digest(inputs).response("GET")}"\r\n`, "200");
  };
}

const lanes = await Promise.all(Array.from({ length: Number(concurrency) }, lane));
const orders = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
while (!(await orders.next()).done)
  console.log(JSON.stringify(await requestRate(lanes, { warmUpMs: 50, measuredMs: 400 })));
process.exit();
