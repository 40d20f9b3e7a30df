import { createServer } from "node:https";
import { text } from "node:stream/consumers";
import test from "ava";
import { RefusedError, UnreachableError } from "#test/index/core.js";
import { KeyCenterClient } from "#test/index/me/local-keys.js";
import { listen } from "#test/index/network/http.js";
import { Authority } from "#test/index/network/pki.js";
import { REQUEST_PATH, REQUEST_TYPE, element } from "#test/support/key-center.js";
import { bytes, hex } from "#test/support/vectors.js";

const NOW = Date.UTC(2030, 0, 1);
const authority = await Authority.open(await Authority.generate("test CA", Date.now), Date.now);
const certificate = await authority.issueForTls(["kc.localhost"], "serverAuth", "clientAuth");

const granted = ({ btid = "a@bsf", lifetime = "60", type = "application/keyest-keyresponse+xml" } = {}) => [
  200,
  { "Content-Type": type },
  `<keyestUICCKeyResponse xmlns="urn:3GPP:metadata:2005:Keyest:UICCKeyResponse"><BTID>${btid}</BTID>
   <KSLOCAL>${"5a".repeat(32)}</KSLOCAL><KEYLIFETIME>${lifetime}</KEYLIFETIME>
   <COUNTERLIMIT>${"00".repeat(16)}</COUNTERLIMIT></keyestUICCKeyResponse>`,
];

/** Asks a server that gives these answers in turn, and then the last one for ever. */
async function ask(t, answers, options = { ca: authority.pem }) {
  const [seen, warnings] = [[], []];
  const server = createServer(certificate, async (request, response) => {
    const [status, headers, body] = answers[seen.length] ?? answers.at(-1);
    const { method, url, httpVersion } = request;
    seen.push({ method, url, httpVersion, type: request.headers["content-type"], body: await text(request) });
    response.writeHead(status, headers).end(body);
  });
  const { port, close } = await listen(server, { host: "127.0.0.1", port: 0 });
  t.teardown(close);
  const client = new KeyCenterClient({ certificate }, options, {
    clock: () => NOW,
    warn: (line) => warnings.push(line),
  });
  const request = {
    btid: "a@bsf",
    terminalId: bytes("01"),
    terminalAppId: bytes("02"),
    uiccAppId: bytes("03"),
    randx: bytes("04"),
  };
  const result = await client
    .requestKey(new URL(`https://kc.localhost:${port}${REQUEST_PATH}`), request)
    .catch((error) => error);
  return { result, seen, warnings };
}

test("the request is that of C.2.1, and the lifetime counts from it", async (t) => {
  const { result, seen } = await ask(t, [granted()]);
  t.like(seen, [{ method: "POST", url: REQUEST_PATH, httpVersion: "1.1", type: REQUEST_TYPE }]);
  t.deepEqual(
    ["BTID", "TERMINALID", "TERMINALAPPLIID", "UICCAPPLIID", "RANDX"].map((name) =>
      element(seen[0].body, name),
    ),
    ["a@bsf", "01", "02", "03", "04"],
  );
  t.is(hex(result.key), "5a".repeat(32));
  t.is(result.expires.toISOString(), "2030-01-01T00:01:00.000Z");
});

test("the response type of D.2 and a dateTime are accepted too", async (t) => {
  const type = "application/keyest-UICCkeyresponse+xml; charset=utf-8";
  const { result } = await ask(t, [granted({ type, lifetime: "2031-01-01T00:00:00Z" })]);
  t.is(result.expires.toISOString(), "2031-01-01T00:00:00.000Z");
});

test("an answer of another type, for another B-TID or already expired is refused", async (t) => {
  for (const change of [
    { type: "text/html" },
    { btid: "b@bsf" },
    { lifetime: "0" },
    { lifetime: "2029-01-01T00:00:00Z" },
  ])
    t.is((await ask(t, [granted(change)])).result.code, "bad-key-response");
});

test("the statuses that table C.2.2-1 does not repeat are asked once", async (t) => {
  for (const status of [302, 400, 402, 403, 404, 405, 406, 417, 500, 501, 502, 504, 505]) {
    const { result, seen } = await ask(t, [[status, { "Retry-After": "0", Location: "/" }], granted()]);
    t.true(result instanceof (status === 504 ? UnreachableError : RefusedError));
    t.regex(result.message, new RegExp(`answered ${status} `));
    t.is(seen.length, 1);
  }
});

test("401 and 503 are repeated, after the delay in Retry-After", async (t) => {
  const date = new Date(NOW + 1000).toUTCString();
  const { result, warnings } = await ask(t, [[401], [503, { "Retry-After": date }], granted()]);
  t.is(hex(result.key), "5a".repeat(32));
  t.deepEqual(
    warnings.map((line) => /in (\d+) s$/.exec(line)[1]),
    ["0", "1"],
  );
});

test("it gives up after three requests, and at once if the delay is longer than the timeout", async (t) => {
  for (const [delay, count] of [
    ["0", 3],
    ["3600", 1],
  ]) {
    const { result, seen } = await ask(t, [[503, { "Retry-After": delay }]]);
    t.is(result.code, "key-center-unavailable");
    t.true(result.message.endsWith(`Retry-After "${delay}"`));
    t.is(seen.length, count);
  }
});

test("a Key Center whose certificate is not trusted is sent nothing", async (t) => {
  const { result, seen } = await ask(t, [granted()], {});
  t.is(result.code, "bad-certificate");
  t.deepEqual(seen, []);
});
