import assert from "node:assert/strict";
import { once } from "node:events";
import http2 from "node:http2";
import net from "node:net";
import { text } from "node:stream/consumers";
import test from "ava";
import { RefusedError, UnreachableError } from "#test/index/core.js";
import { decodeRequest, decodeResponse, encodeRequest, serveNbsp } from "#test/index/network/nbsp.js";
import { connectZn } from "#test/index/network/peers.js";
import {
  BTID,
  IMPI,
  KEYS,
  LOCAL,
  USS,
  ask,
  closing,
  eventually,
  fakeBsf,
  nafIdOf,
} from "#test/support/peers.js";
import { fc, holds } from "#test/support/property.js";

const PATH = "/nbsp-gba/v1/bootstrapping-info-retrieval";
const REQUEST = {
  btId: BTID,
  nafId: { nafFqdn: "naf.localhost", uaSecProtId: "0100000002" },
  gbaUAware: true,
  gsIds: [1],
};

async function post(t, body, headers = {}, bsf = fakeBsf()) {
  const { port } = closing(t, await serveNbsp(bsf, LOCAL));
  const session = closing(t, http2.connect(`http://127.0.0.1:${port}`));
  const stream = session.request({
    ":method": "POST",
    ":path": PATH,
    "content-type": "application/json",
    ...headers,
  });
  stream.end(typeof body === "string" ? body : JSON.stringify(body));
  const [received] = await once(stream, "response");
  return {
    status: received[":status"],
    type: received["content-type"],
    json: JSON.parse(await text(stream)),
  };
}

async function otherBsf(t, listener, options) {
  const server = closing(t, http2.createServer(listener).listen(0, "127.0.0.1"));
  await once(server, "listening");
  return closing(t, connectZn(`http://127.0.0.1:${server.address().port}/root/`, options));
}

test("the response has the members of TS 29.309 6.1.6.2.3", async (t) => {
  const bsf = fakeBsf();
  t.deepEqual(await post(t, { ...REQUEST, newer: 1 }, {}, bsf), {
    status: 200,
    type: "application/json",
    json: {
      meKeyMaterial: "e1".repeat(32),
      uiccKeyMaterial: "17".repeat(32),
      keyExpiryTime: "2040-02-03T04:05:06Z",
      bootstrappingInfoCreationTime: "2026-01-02T03:04:05Z",
      ussList: [
        {
          uss: {
            gsId: 1,
            gsType: 1,
            ueIds: [{ ueId: "sip:a&b@home.example" }],
            flags: [{ flag: 1 }, { flag: 2 }],
            keyChoice: "UICC_BASED_KEY",
          },
        },
      ],
      gbaType: "3G_GBA",
      impi: IMPI,
    },
  });
  t.deepEqual(bsf.calls[0].request, ask());
});

for (const [what, body, headers, status, cause] of [
  [
    "a name that the peer may not use",
    { ...REQUEST, nafId: { ...REQUEST.nafId, nafFqdn: "bank.example" } },
    {},
    403,
    "NAF_NOT_AUTHORIZED",
  ],
  ["an unknown B-TID", { ...REQUEST, btId: "x@bsf" }, {}, 404, "CONTEXT_NOT_FOUND"],
  ["a store that is down", { ...REQUEST, btId: "down" }, {}, 503],
  ["a body that is not JSON", "{", {}, 400, "INVALID_MSG_FORMAT"],
  ["a body of null", "null", {}, 400, "INVALID_MSG_FORMAT"],
  [
    "33 levels of nesting",
    { ...REQUEST, x: JSON.parse("[".repeat(32) + "]".repeat(32)) },
    {},
    400,
    "INVALID_MSG_FORMAT",
  ],
  ["a missing B-TID", { nafId: REQUEST.nafId }, {}, 400, "MANDATORY_IE_MISSING"],
  [
    "a short Ua identifier",
    { ...REQUEST, nafId: { ...REQUEST.nafId, uaSecProtId: "01000002" } },
    {},
    400,
    "MANDATORY_IE_INCORRECT",
  ],
  ["awareness given as text", { ...REQUEST, gbaUAware: "false" }, {}, 400, "OPTIONAL_IE_INCORRECT"],
  ["a body over 64 KiB", " ".repeat(65_537), {}, 413],
  ["another path", REQUEST, { ":path": "/" }, 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND"],
  ["another method", REQUEST, { ":method": "PUT" }, 405],
  ["another content type", REQUEST, { "content-type": "text/plain" }, 415],
]) {
  test(`${what} gets ProblemDetails with ${status}`, async (t) => {
    const got = await post(t, body, headers);
    t.like(got, { status, type: "application/problem+json", json: { status, cause } });
    t.notRegex(JSON.stringify(got.json), /private reason/);
  });
}

test("the client gives the answers and errors of Zn, traces keys as secrets, and outlives a restart", async (t) => {
  const fields = [];
  const server = await serveNbsp(fakeBsf(), LOCAL);
  const address = `http://bsf.lab.localhost:${server.port}`;
  const zn = closing(t, connectZn(address, { trace: (event) => fields.push(...event.fields) }));
  t.deepEqual(await zn.fetchKeys(ask()), KEYS);
  t.deepEqual(
    fields.filter(({ secret }) => secret).map(({ value }) => value),
    ["e1".repeat(32), "17".repeat(32)],
  );
  await t.throwsAsync(zn.fetchKeys(ask("bank.example")), { code: "naf-not-authorised" });
  await t.throwsAsync(zn.fetchKeys(ask(undefined, { btid: "x" })), { code: "unknown-btid" });
  await t.throwsAsync(zn.fetchKeys(ask(undefined, { btid: "down" })), { instanceOf: UnreachableError });
  await t.throwsAsync(closing(t, connectZn(`${address}/wrong`)).fetchKeys(ask()), { code: "nbsp-refused" });
  await server.close();
  await t.throwsAsync(zn.fetchKeys(ask()), { code: "unreachable" });
  closing(t, await serveNbsp(fakeBsf(), { ...LOCAL, port: server.port }));
  t.deepEqual(await eventually(() => zn.fetchKeys(ask())), KEYS);
});

test("the client keeps the API root's path, and follows a redirect but not a loop", async (t) => {
  const { port } = closing(t, await serveNbsp(fakeBsf(), LOCAL));
  const paths = [];
  const redirect = (location) => (request, response) => {
    paths.push(request.url);
    response.writeHead(307, { location }).end();
  };
  t.deepEqual(await (await otherBsf(t, redirect(`http://127.0.0.1:${port}${PATH}`))).fetchKeys(ask()), KEYS);
  t.deepEqual(paths, [`/root${PATH}`]);
  await t.throwsAsync((await otherBsf(t, redirect("/again"))).fetchKeys(ask()), { message: /HTTP 307/ });
});

test("a BSF that is silent, or answers without end, is an error", async (t) => {
  await t.throwsAsync((await otherBsf(t, () => {}, { timeoutMs: 50 })).fetchKeys(ask()), { code: "timeout" });
  const endless = await otherBsf(t, (_, response) => response.write(" ".repeat(100_000)));
  await t.throwsAsync(endless.fetchKeys(ask()), { code: "over-limit" });
});

test("a USS with no identity carries the B-TID, since ueIds may not be empty, and the client reads it back", async (t) => {
  const keys = { ...KEYS, ussList: [{ ...USS, uids: [] }] };
  const { json } = await post(
    t,
    REQUEST,
    {},
    fakeBsf(() => keys),
  );
  t.deepEqual(json.ussList[0].uss.ueIds, [{ ueId: BTID }]);
  t.deepEqual(decodeResponse(Buffer.from(JSON.stringify(json)), {}, BTID), keys);
});

/** An HTTP/2 frame on stream 0, RFC 9113 4.1. */
const frame = (type, flags, payload = []) =>
  Buffer.of(0, 0, payload.length, type, flags, 0, 0, 0, 0, ...payload);

for (const code of [0, 11]) {
  test(`a request that a GOAWAY with code ${code} refuses is sent again, but not for ever`, async (t) => {
    const { port } = closing(t, await serveNbsp(fakeBsf(), LOCAL));
    let refusals = 1;
    const front = net.createServer((socket) => {
      socket.on("error", () => {});
      if (refusals-- <= 0)
        return socket
          .pipe(net.connect(port, "127.0.0.1"))
          .on("error", () => {})
          .pipe(socket);
      socket.once("data", () =>
        socket.end(Buffer.concat([frame(4, 0), frame(7, 0, [0, 0, 0, 0, 0, 0, 0, code])])),
      );
    });
    await once(closing(t, front.listen(0, "127.0.0.1")), "listening");
    const fetchKeys = () =>
      closing(t, connectZn(`http://127.0.0.1:${front.address().port}`)).fetchKeys(ask());
    t.deepEqual(await fetchKeys(), KEYS);
    refusals = Infinity;
    await t.throwsAsync(fetchKeys(), { code: "unreachable" });
  });
}

test("an idle connection gets a GOAWAY and is closed, though its client pings and never closes", async (t) => {
  const { port } = closing(t, await serveNbsp(fakeBsf(), { ...LOCAL, idleMs: 20 }));
  const socket = net.connect({ port, host: "127.0.0.1", allowHalfOpen: true });
  socket.write(Buffer.concat([Buffer.from("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"), frame(4, 0), frame(4, 1)]));
  const pings = setInterval(() => socket.write(frame(6, 0, Array(8).fill(0))), 10);
  t.teardown(() => (clearInterval(pings), socket.destroy()));
  const received = [];
  socket.on("data", (chunk) => received.push(chunk)).on("error", () => {});
  await new Promise((resolve) => socket.on("close", resolve));
  t.true(Buffer.concat(received).includes(frame(7, 0, Array(8).fill(0))));
});

test("property: a request survives its JSON", async (t) => {
  const request = fc.record(
    {
      btid: fc.string({ minLength: 1 }),
      nafId: fc
        .domain()
        .filter((name) => name.length < 254)
        .map(nafIdOf),
      gbaUAware: fc.boolean(),
      serviceIds: fc.array(fc.nat()),
    },
    { noNullPrototype: true },
  );
  await holds(
    t,
    fc.property(request, (value) =>
      assert.deepEqual(decodeRequest(Buffer.from(JSON.stringify(encodeRequest(value)))), value),
    ),
  );
});

test("property: any Nbsp body gives a value or a typed error", async (t) => {
  const member = fc.constantFrom(
    ...Object.keys(REQUEST),
    "meKeyMaterial",
    "keyExpiryTime",
    "ussList",
    "gbaType",
  );
  const changed = fc
    .tuple(member, fc.jsonValue())
    .map(([name, value]) => JSON.stringify({ ...REQUEST, meKeyMaterial: "00".repeat(32), [name]: value }));
  const property = fc.property(
    fc.oneof(fc.uint8Array(), fc.json(), changed),
    fc.constantFrom(decodeRequest, decodeResponse),
    (body, decode) => {
      try {
        return typeof decode(Buffer.from(body), {}) === "object";
      } catch (error) {
        return error instanceof RefusedError;
      }
    },
  );
  await holds(t, property);
});
