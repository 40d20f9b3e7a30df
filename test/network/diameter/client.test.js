import test from "ava";
import { RefusedError, UnreachableError } from "#test/index/core.js";
import { serveZh, serveZn } from "#test/index/network/diameter.js";
import { connectZh, connectZn } from "#test/index/network/peers.js";
import { testClock } from "#test/support/clock.js";
import { IMPI, KEYS, LOCAL, USS, VECTOR, ask, closing, eventually, fakeBsf } from "#test/support/peers.js";
import { ZN, answer, avp, message, origin, rawServer } from "#test/support/raw-diameter.js";
import { bytes, hex } from "#test/support/vectors.js";

const KEY = [avp(268, 2001), avp(405, KEYS.ksExtNaf)];
const experimental = (code) => avp(297, [avp(266, 10415), avp(298, code)]);

/** Makes one call against a peer that answers with `avps`. */
async function answeredWith(t, connect, call, avps, { cea, ...options } = {}) {
  const { address, accept } = await rawServer(t);
  const outcome = call(closing(t, connect(address, options)));
  const peer = await accept(cea);
  const request = await peer.next();
  peer.socket.write(answer(request, avps));
  return { request, value: await outcome };
}
const zn = (t, avps, options) =>
  answeredWith(t, connectZn, (client) => client.fetchKeys(ask()), avps, options);
const zh = (t, avps) => answeredWith(t, connectZh, (client) => client.fetchVector({ impi: IMPI }), avps);

test("Zn carries a request and every kind of answer unchanged", async (t) => {
  const bare = { ...KEYS, ksIntNaf: undefined, impi: undefined, ussList: [] };
  const answers = [KEYS, { ...bare, gbaType: "2g" }, { ...bare, gbaType: "digest" }];
  const bsf = fakeBsf(() => answers[bsf.calls.length - 1]);
  const { port } = closing(t, await serveZn(bsf, LOCAL));
  const client = closing(t, connectZn(`aaa://bsf.lab.localhost:${port};transport=tcp`));
  const requests = [
    ask(),
    ask("b.localhost", { gbaUAware: false, serviceIds: [] }),
    ask("c.localhost", { serviceIds: [0, 6] }),
  ];
  for (const [i, request] of requests.entries()) t.deepEqual(await client.fetchKeys(request), answers[i]);
  t.deepEqual(
    bsf.calls.map(({ request }) => request),
    requests,
  );
});

test("Zh carries vectors, triplets, Digest data, resynchronisation and the GUSS unchanged", async (t) => {
  const guss = {
    impi: IMPI,
    uiccType: "GBA_U",
    lifetimeSeconds: 60,
    timestamp: 1e12,
    keySchedule: "split",
    ussList: [{ ...USS, nafGroup: "a" }],
  };
  const triplet = {
    rand: VECTOR.rand,
    autn: new Uint8Array(16),
    xres: bytes("01020304"),
    ck: bytes("05".repeat(8)),
    ik: bytes(""),
  };
  const answers = [
    { vector: VECTOR, macHash: "sha256", guss },
    { vector: triplet, macHash: "sha1", guss: "unchanged" },
    {
      digest: { realm: "home.example", algorithm: "SHA-256", qop: "auth-int", ha1: "ab".repeat(32) },
      macHash: "sha1",
      guss: undefined,
    },
  ];
  const seen = [];
  const { port } = closing(
    t,
    await serveZh({ fetchVector: async (request) => answers[seen.push(request) - 1] }, LOCAL),
  );
  const client = closing(t, connectZh(`aaa://127.0.0.1:${port}`));
  const request = {
    impi: IMPI,
    resync: { rand: VECTOR.rand, auts: bytes("aa".repeat(14)) },
    gussTimestamp: 1e12,
  };
  for (const expected of answers) t.deepEqual(await client.fetchVector(request), expected);
  t.deepEqual(seen[0], request);
});

test("the HSS's refusals keep their codes across Zh", async (t) => {
  const hss = { fetchVector: ({ impi }) => Promise.reject(new RefusedError(impi, "no")) };
  const client = closing(t, connectZh(`aaa://127.0.0.1:${closing(t, await serveZh(hss, LOCAL)).port}`));
  const resync = { rand: VECTOR.rand, auts: new Uint8Array(14) };
  for (const code of ["unknown-user", "bad-auts"])
    await t.throwsAsync(client.fetchVector({ impi: code, resync }), { code });
  await t.throwsAsync(zh(t, [experimental(5001)]), { code: "unknown-user" });
});

test("a vector or a key of the wrong size is refused by name", async (t) => {
  await t.throwsAsync(zh(t, [avp(268, 2001), avp(612, [avp(609, VECTOR.rand)])]), {
    message: /SIP-Authenticate that has 16 bytes, not 32/,
  });
  await t.throwsAsync(zn(t, [avp(268, 2001), avp(405, VECTOR.ck)]), {
    code: "bad-diameter",
    message: /ME-Key-Material/,
  });
});

test("each result of a BSF becomes the right kind of error", async (t) => {
  await t.throwsAsync(zn(t, [experimental(5402)]), {
    code: "naf-not-authorised",
    message: /"naf.localhost".*5402/,
  });
  await t.throwsAsync(zn(t, [experimental(5403)]), { code: "unknown-btid" });
  await t.throwsAsync(zn(t, [avp(268, 3004)]), {
    instanceOf: UnreachableError,
    message: /DIAMETER_TOO_BUSY/,
  });
  await t.throwsAsync(zn(t, [avp(268, 5005), avp(279, [avp(293, "")]), avp(281, "no\x1b[0m", 0)]), {
    instanceOf: RefusedError,
    message: /5005 DIAMETER_MISSING_AVP, Destination-Host, "no\\x1b\[0m"/,
  });
});

test("a key that comes with no expiry is kept for a minute", async (t) => {
  t.like((await zn(t, KEY, { clock: testClock(5000) })).value, {
    expires: 65_000,
    gbaType: "3g",
    ussList: [],
  });
});

test("the Destination-Realm is the B-TID's domain, unless it is configured", async (t) => {
  const relayed = await zn(t, KEY, { cea: [avp(268, 2001), avp(258, 0xffffffff)] });
  t.is(String(relayed.request.avps[283]), "bsf.home.example");
  const { avps } = (await zn(t, KEY, { destinationRealm: "r.example", destinationHost: "h.r.example" }))
    .request;
  t.deepEqual([String(avps[283]), String(avps[293])], ["r.example", "h.r.example"]);
});

test("many requests share one connection, and answers may come in any order", async (t) => {
  const { address, accept } = await rawServer(t);
  const client = closing(t, connectZn(address));
  const btids = Array.from({ length: 500 }, (_, i) => `${i}@bsf`);
  const outcomes = Promise.all(btids.map((btid) => client.fetchKeys(ask(undefined, { btid }))));
  const peer = await accept();
  const requests = await Promise.all(btids.map(() => peer.next()));
  t.is(new Set(requests.map(({ avps }) => String(avps[263]))).size, 500);
  for (const request of requests.reverse())
    peer.socket.write(answer(request, [...KEY, avp(1, request.avps[401])]));
  t.deepEqual(
    (await outcomes).map(({ impi }) => impi),
    btids,
  );
});

test("a DWR in the same segment as the CEA is answered, and closing sends a DPR", async (t) => {
  const { address, accept } = await rawServer(t);
  const client = connectZn(address);
  const outcome = t.throwsAsync(client.fetchKeys(ask()), { code: "unreachable" });
  const peer = await accept(undefined, [message({ flags: 0x80, command: 280 }, origin())]);
  const first = [await peer.next(), await peer.next()];
  t.like(
    first.find(({ command }) => command === 280),
    { result: 2001 },
  );
  const closed = client.close();
  t.like(await peer.next(), { command: 282, flags: 0x80 });
  peer.socket.end();
  await Promise.all([closed, outcome]);
});

test("a peer that refuses the CER, or offers another application, is named with its reason", async (t) => {
  for (const [cea, reason] of [
    [[avp(268, 3010)], /refused the connection: 3010 DIAMETER_UNKNOWN_PEER/],
    [[avp(268, 2001), avp(258, ZN + 1)], /does not offer application 16777220/],
  ]) {
    const { address, accept } = await rawServer(t);
    await Promise.all([
      accept(cea),
      t.throwsAsync(closing(t, connectZn(address)).fetchKeys(ask()), { message: reason }),
    ]);
  }
});

test("a request that is never answered times out", async (t) => {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const { port } = closing(
    t,
    await serveZn(
      fakeBsf(() => held),
      LOCAL,
    ),
  );
  const client = closing(t, connectZn(`aaa://127.0.0.1:${port}`, { timeoutMs: 200 }));
  await t.throwsAsync(client.fetchKeys(ask()), {
    instanceOf: UnreachableError,
    message: /did not answer within 0.2 s/,
  });
  release(KEYS);
});

test("a lost connection fails its requests at once, and is made again without being asked", async (t) => {
  const { address, accept } = await rawServer(t);
  const outcome = closing(t, connectZn(address)).fetchKeys(ask());
  const peer = await accept();
  await peer.next();
  peer.socket.destroy();
  await t.throwsAsync(outcome, { code: "unreachable" });
  t.is((await accept()).cer.command, 257);
});

test("service resumes when a BSF comes back", async (t) => {
  const server = await serveZn(fakeBsf(), LOCAL);
  const client = closing(t, connectZn(`aaa://127.0.0.1:${server.port}`));
  await client.fetchKeys(ask());
  await server.close();
  await t.throwsAsync(client.fetchKeys(ask()), { code: "unreachable", message: /ECONNREFUSED/ });
  closing(t, await serveZn(fakeBsf(), { ...LOCAL, port: server.port }));
  t.deepEqual(await eventually(() => client.fetchKeys(ask())), KEYS);
});

test("a trace marks every key of Zh and Zn as secret", async (t) => {
  const events = [];
  const options = { ...LOCAL, trace: (event) => events.push(event) };
  const hss = closing(t, await serveZh({ fetchVector: async () => ({ vector: VECTOR }) }, options));
  await closing(t, connectZh(`aaa://127.0.0.1:${hss.port}`)).fetchVector({ impi: IMPI });
  await closing(
    t,
    connectZn(`aaa://127.0.0.1:${closing(t, await serveZn(fakeBsf(), options)).port}`),
  ).fetchKeys(ask());
  const secrets = events.flatMap(({ fields = [] }) =>
    fields.filter(({ secret }) => secret).map(({ value }) => value),
  );
  t.deepEqual(secrets, [VECTOR.xres, VECTOR.ck, VECTOR.ik, KEYS.ksExtNaf, KEYS.ksIntNaf].map(hex));
  t.like(events.at(-1), { name: "Bootstrapping-Info-Answer", from: "BSF", to: "NAF" });
});
