import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, get } from "node:http";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import test from "ava";
import { listen } from "#test/index/network/http.js";
import { nafMiddleware } from "simstrap";
import { IMPI, IMSI, testLab } from "#test/support/lab.js";

const HOST = "shop.localhost";
const labWith = (t, config) => testLab(t, { only: ["bsf", "zn", "nbsp"], config });

/** A service that answers with its caller and the body that it read. `before` stands for earlier middleware. */
async function shop(t, options, before = () => {}) {
  const refusals = [];
  const naf = await nafMiddleware({
    hostnames: [HOST],
    onRefusal: ({ code }) => refusals.push(code),
    ...options,
  });
  const server = createServer((request, response) => {
    before(request);
    naf(request, response, async () => {
      const body = (await request.toArray()).join("");
      response.end(JSON.stringify({ ...request.gba, body }));
    });
  });
  const { port, close } = await listen(server, { host: "127.0.0.1", port: 0 });
  t.teardown(() => Promise.all([close(), naf.close()]));
  return { url: `http://${HOST}:${port}/`, port, refusals };
}

for (const transport of ["zn", "nbsp"]) {
  test(`with keys over ${transport}, the service gets its caller and an unread body`, async (t) => {
    const uss = [{ id: 5, uids: ["sip:alice@example.net"], flags: [1] }];
    const lab = await labWith(t, { hss: { profiles: { [IMSI]: { uss } } } });
    const { url, refusals } = await shop(t, { zn: lab[transport], serviceId: 5 });
    const response = await lab.handset().fetch(url, { method: "POST", body: "order" });
    t.regex(response.headers.get("authentication-info"), /qop=auth,.*rspauth="/);
    t.like(await response.json(), {
      impi: IMPI,
      keyMode: "me",
      uids: uss[0].uids,
      flags: [1],
      body: "order",
    });
    t.deepEqual(refusals, []);
  });
}

test("it works under a mount path, which Express cuts from the URL", async (t) => {
  const lab = await labWith(t);
  const mount = (request) => Object.assign(request, { originalUrl: request.url, url: request.url.slice(4) });
  const { url } = await shop(t, { zn: lab.zn }, mount);
  t.is((await lab.handset().fetch(`${url}api/orders?page=2`)).status, 200);
});

test("it does not offer auth-int, and lets no request in that it could not check", async (t) => {
  const [lab, stopped] = [await labWith(t), await labWith(t)];
  await stopped.close();
  const { url, port, refusals } = await shop(t, { zn: stopped.zn });
  const me = lab.handset();
  await t.throwsAsync(me.fetch(url, { qop: "auth-int" }), { code: "bad-challenge" });
  const response = await me.fetch(url);
  t.deepEqual([response.status, response.headers.get("www-authenticate")], [503, null]);
  t.is((await fetch(`http://127.0.0.1:${port}/`)).status, 421);
  t.deepEqual([...new Set(refusals)], ["unreachable", "wrong-host"]);
});

test("options that cannot work are refused at once", async (t) => {
  const good = { zn: "aaa://127.0.0.1:1", hostnames: [HOST] };
  for (const [bad, message] of [
    [{ zn: undefined }, /zn must/],
    [{ zn: "bsf.example" }, /not the address of a peer/],
    [{ hostnames: HOST }, /hostnames must/],
    [{ hostnames: [`http://${HOST}`] }, /not a host name/],
    [{ modes: ["ext"] }, /modes must/],
    [{ serviceId: "5" }, /serviceId must/],
    [{ uaProtocol: new Uint8Array(4) }, /5 bytes/],
  ]) {
    await t.throwsAsync(nafMiddleware({ ...good, ...bad }), { name: "InputError", message });
  }
});

test("the example greets a subscriber", async (t) => {
  const lab = await labWith(t);
  const example = fileURLToPath(new URL("../../../examples/naf-server.js", import.meta.url));
  const child = spawn(process.execPath, [example, lab.zn, "0"], { stdio: ["ignore", "pipe", "inherit"] });
  t.teardown(() => child.kill());
  const [url] = await Promise.race([
    once(createInterface({ input: child.stdout }), "line"),
    once(child, "close"),
  ]);
  t.is(await (await lab.handset().fetch(url)).text(), `Hello, ${IMPI}\n`);
});

test("a request with two Host lines gets 400", async (t) => {
  const { port, refusals } = await shop(t, { zn: (await labWith(t)).zn });
  const headers = ["Host", HOST, "Host", "other.localhost"];
  const [response] = await once(get({ host: "127.0.0.1", port, headers, agent: false }), "response");
  t.deepEqual([response.resume().statusCode, refusals], [400, ["bad-request"]]);
});

test("onRefusal names the mistake behind a wrong key", async (t) => {
  const lab = await labWith(t);
  let onRefusal;
  const refusal = new Promise((resolve) => (onRefusal = resolve));
  const { url } = await shop(t, { zn: lab.zn, onRefusal, uaProtocol: Uint8Array.of(1, 0, 1, 0x13, 1) });
  await lab
    .handset()
    .fetch(url)
    .catch(() => undefined);
  t.deepEqual(await refusal, {
    code: "wrong-response",
    message: "the Digest response does not verify: the NAF_Id ends in 0100000002, and must end in 0100011301",
  });
});
