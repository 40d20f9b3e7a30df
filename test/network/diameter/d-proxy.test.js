import test from "ava";
import { UnreachableError } from "#test/index/core.js";
import { serveDProxy, serveZn } from "#test/index/network/diameter.js";
import { connectZn } from "#test/index/network/peers.js";
import { KEYS, LOCAL, ask, closing, fakeBsf } from "#test/support/peers.js";
import { answer, avp, bir, greeted, rawServer } from "#test/support/raw-diameter.js";

const PROXY = "proxy.visited.example";
const NAF = "naf.visited.example";

async function startProxy(t, address, naf = {}) {
  const peers = [{ host: NAF, services: [1], sendImpi: true, ...naf }];
  return closing(
    t,
    await serveDProxy({ ...LOCAL, originHost: PROXY, peers, routes: { "*.home.example": address } }),
  );
}

async function roaming(t, naf) {
  const bsf = fakeBsf();
  const home = await serveZn(bsf, { ...LOCAL, peers: [{ host: PROXY, proxyFor: ["*.visited.example"] }] });
  const proxy = await startProxy(t, `aaa://127.0.0.1:${closing(t, home).port}`, naf);
  return {
    bsf,
    home,
    proxy,
    zn: closing(t, connectZn(`aaa://127.0.0.1:${proxy.port}`, { originHost: NAF })),
  };
}

test("a visited NAF gets its key, and the home BSF's refusal, through the D-Proxy", async (t) => {
  const { zn } = await roaming(t);
  t.deepEqual(await zn.fetchKeys(ask(NAF)), KEYS);
  await t.throwsAsync(zn.fetchKeys(ask(NAF, { btid: "old@bsf.home.example" })), { code: "unknown-btid" });
});

test("the D-Proxy withholds the IMPI from a NAF that may not know it", async (t) => {
  t.is((await (await roaming(t, { sendImpi: false })).zn.fetchKeys(ask(NAF))).impi, undefined);
});

test("another name, service, Origin-Host or domain, or a loop, never reaches the home BSF", async (t) => {
  const { bsf, proxy } = await roaming(t);
  const peer = await greeted(t, proxy, { host: NAF });
  for (const [change, code] of [
    [{ fqdn: "other.visited.example" }, 5402],
    [{ more: [avp(403, "1"), avp(403, "6")] }, 5402],
    [{ host: "other.visited.example" }, 5402],
    [{ btid: "x@bsf.elsewhere.example" }, 5403],
    [{ more: [avp(282, PROXY)] }, 3005],
  ]) {
    const { result, experimental } = await peer.exchange(bir({ fqdn: NAF, ...change }));
    t.is(result ?? experimental, code);
  }
  t.deepEqual(bsf.calls, []);
});

test("a forwarded request keeps its origin, end-to-end identifier and unknown AVPs, and gains a Route-Record", async (t) => {
  const home = await rawServer(t);
  const naf = await greeted(t, await startProxy(t, home.address), { host: NAF });
  const reply = naf.exchange(bir({ fqdn: NAF, more: [avp(9999, "new"), avp(293, PROXY)] }));
  const bsf = await home.accept();
  const request = await bsf.next();
  t.deepEqual(
    [264, 282, 9999].map((code) => String(request.avps[code])),
    [NAF, NAF, "new"],
  );
  t.deepEqual([request.end, request.avps[293], String(bsf.cer.avps[264])], [9, undefined, PROXY]);
  bsf.socket.write(answer(request, [avp(268, 2001)]));
  t.like(await reply, { hop: 7, end: 9, result: 2001 });
});

test("a home BSF that is down gives 3002", async (t) => {
  const { home, zn } = await roaming(t);
  await home.close();
  await t.throwsAsync(zn.fetchKeys(ask(NAF)), { instanceOf: UnreachableError, message: /3002/ });
});
