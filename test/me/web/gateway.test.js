import { createHash, createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import test from "ava";
import { Gateway } from "#test/index/me/web.js";
import { browseProcess, loginForm, ownSite, pageAt } from "#test/support/browse.js";
import { testClock } from "#test/support/clock.js";
import { IMPI, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { simstrap } from "#test/support/process.js";
import { listening } from "#test/support/proxy.js";

const only = ["bsf", "web"];

async function browse(t, site, me) {
  const gateway = new Gateway(new URL(site), me);
  t.teardown(() => gateway.close());
  return pageAt(gateway.urlAt(await listening(t, createServer(gateway.listener))));
}

/** D.1.3.2, from the server's end of a connection with TLS_AES_256_GCM_SHA384. */
async function tokenOn(socket, me) {
  const exporter = socket.exportKeyingMaterial(48, "TLS_MK_Extr");
  const endPoint = createHash("sha256").update(socket.getCertificate().raw).digest();
  const { key } = await me.nafKey("site.localhost", Buffer.from("0100021302", "hex"));
  const s = Buffer.concat([Buffer.of(1), exporter, Buffer.of(0, 48), endPoint, Buffer.of(0, 32)]);
  return createHmac("sha256", key).update(s).digest("base64");
}

const bootstraps = (lab) =>
  lab.outcomes.filter(({ party, result }) => party === "BSF" && result === "ok").length;

test("a token logs in on its own connection, however many requests share it, and on no other", async (t) => {
  const lab = await testLab(t, { only });
  const me = lab.handset();
  const [page, other] = [await browse(t, lab.web, me), await browse(t, lab.web, me)];
  const [info] = await Promise.all([
    page.token(),
    ...["/", "/gba.js", "/login.css"].map((path) => page.get(path)),
  ]);
  t.like(await other.post("/login", loginForm(info)), { status: 403, text: '{"error":"wrong-token"}\n' });
  t.is((await page.get("/whoami")).status, 403);
  const { headers } = await page.post("/login", loginForm(info));
  const whoami = await page.get("/whoami", { cookie: headers["set-cookie"][0].split(";")[0] });
  t.like(JSON.parse(whoami.text), { impi: IMPI, btid: info.btid });
});

test("the NAF takes neither Ks_ext_NAF itself, nor an unknown B-TID, nor half a form", async (t) => {
  const lab = await testLab(t, { only });
  const me = lab.handset();
  const page = await browse(t, lab.web, me);
  const { btid, token, fqdn, uaSecProtId } = await page.token();
  const { key } = await me.nafKey(fqdn, Buffer.from(uaSecProtId, "base64"));
  t.regex(
    (await page.post("/login", loginForm({ btid, token: Buffer.from(key).toString("base64") }))).text,
    /wrong-token/,
  );
  t.regex(
    (await page.post("/login", loginForm({ btid: "x@bsf.lab.localhost", token }))).text,
    /unknown-btid/,
  );
  t.is((await page.post("/login", "btid=x")).status, 400);
});

test("a session ends with its key", async (t) => {
  const clock = testClock();
  const lab = await testLab(t, { only, clock });
  const page = await browse(t, lab.web, lab.handset());
  const info = await page.token();
  const [cookie] = (await page.post("/login", loginForm(info))).headers["set-cookie"][0].split(";");
  clock.advance(info.expiryTime - clock());
  t.is((await page.get("/whoami", { cookie })).status, 403);
  t.regex((await page.post("/login", loginForm(info))).text, /unknown-btid/);
});

test("GBA_Digest logs in where the NAF allows it", async (t) => {
  const user = { impi: "alice@example.net", password: "secret" };
  const config = {
    bsf: { allowDigest: true },
    hss: { digestUsers: [user] },
    web: { modes: ["me", "digest"] },
  };
  const lab = await testLab(t, { only, config });
  const page = await browse(t, lab.web, lab.handset(user, { bsf: lab.bsfTls }));
  t.like(JSON.parse((await page.post("/login", loginForm(await page.token()))).text), { impi: user.impi });
});

test("the page gets the fields of D.3.1, with Ks_js_NAF as the server derives it", async (t) => {
  const clock = testClock();
  const lab = await testLab(t, { only, clock });
  const site = await ownSite(t, lab, (_, response) => response.end());
  const me = lab.handset();
  const page = await browse(t, site.url, me);
  const { btid, expires } = await me.bootstrap();
  const bootstrapTime = clock();
  clock.advance(5000);
  const info = await page.token();
  await page.get("/");
  const token = await tokenOn(site.seen[0].socket, me);
  t.deepEqual(info, {
    token,
    key: token,
    btid,
    bootstrapTime,
    expiryTime: expires.getTime(),
    fqdn: "site.localhost",
    uaSecProtId: "AQACEwI=",
  });
});

test("when the server has closed the connection, a token is for the next one", async (t) => {
  const lab = await testLab(t, { only });
  const me = lab.handset();
  const site = await ownSite(t, lab, async ({ url, socket }, response) => {
    if (url === "/close") response.setHeader("Connection", "close");
    response.end(await tokenOn(socket, me));
  });
  const page = await browse(t, site.url, me);
  for (const path of ["/close", "/close", "/keep"])
    t.is((await page.token()).token, (await page.get(path)).text);
  await once(site.seen[2].socket.end(), "close");
  t.is((await page.token()).token, (await page.get("/keep")).text);
  t.is(new Set(site.seen.map(({ socket }) => socket)).size, 4);
});

test("another host, origin or page gets nothing, and reaches neither the card nor the site", async (t) => {
  const lab = await testLab(t, { only });
  const site = await ownSite(t, lab, (_, response) => response.end());
  const { origin, port, get, post } = await browse(t, site.url, lab.handset());
  const { hostname } = new URL(origin);
  for (const path of ["/", "/.simstrap/token", "/.simstrap/gba.js"]) {
    for (const host of [`127.0.0.1:${port}`, `localhost:${port}`, `rebound.example:${port}`, hostname]) {
      const { status, text } = await post(path, "", { host, origin: `http://${host}` });
      t.deepEqual([status, text.includes(hostname)], [421, false]);
    }
    for (const other of ["null", "http://localhost:3000", `http://${hostname}:1`, site.url.slice(0, -1)])
      t.is((await post(path, "", { origin: other })).status, 403);
    for (const from of ["cross-site", "same-site"])
      t.is((await get(path, { "sec-fetch-site": from })).status, 403);
  }
  t.is((await post("/.simstrap/token", "", {})).status, 403);
  t.is((await get("/.simstrap/token", { origin })).status, 403);
  t.is((await get(site.url)).status, 400);
  t.deepEqual([site.seen.length, bootstraps(lab)], [0, 0]);
});

test("a page can force three bootstraps in ten minutes, and still gets tokens after that", async (t) => {
  const clock = testClock();
  const lab = await testLab(t, { only, clock });
  const page = await browse(t, lab.web, lab.handset());
  const answers = await Promise.all(Array.from({ length: 8 }, () => page.token("?force")));
  t.deepEqual(answers.map(({ code }) => code ?? 0).sort(), [0, 0, 0, 2, 2, 2, 2, 2]);
  t.truthy((await page.token()).token);
  t.is(bootstraps(lab), 3);
  clock.advance(600_000);
  t.truthy((await page.token("?force")).token);
});

test("bootstraps that fail are limited too, and the page learns nothing of the subscriber", async (t) => {
  const lab = await testLab(t, { only, clock: testClock() });
  const page = await browse(t, lab.web, lab.handset(cardFor(subscriber({ imsi: "001019999999999" }))));
  const answers = [];
  for (let i = 0; i < 7; i++) answers.push(await page.token());
  t.deepEqual(
    answers.map(({ code }) => code),
    [1, 1, 1, 1, 1, 2, 2],
  );
  t.notRegex(JSON.stringify(answers), /9999/);
});

test("the site sees its own origin, and the browser the gateway's", async (t) => {
  const lab = await testLab(t, { only });
  const site = await ownSite(t, lab, ({ headers }, response) => {
    response.writeHead(303, {
      Location: `https://${headers.host}/next`,
      "Set-Cookie": "a=1; Domain=site.localhost; Secure",
      "Access-Control-Allow-Origin": "*",
      "Content-Type": "text/html",
    });
    response.end("<p>");
  });
  const { origin, post } = await browse(t, site.url, lab.handset());
  const { headers, text } = await post("//other.localhost/x", "a=b", {
    origin,
    referer: `${origin}/from`,
    "sec-fetch-dest": "empty",
  });
  t.like(site.seen[0], {
    url: "//other.localhost/x",
    headers: { host: new URL(site.url).host, origin: site.url.slice(0, -1), referer: `${site.url}from` },
  });
  t.like(headers, {
    location: `${origin}/next`,
    "set-cookie": ["a=1; Secure"],
    "access-control-allow-origin": undefined,
  });
  t.is(text, "<p>");
});

test("a site that has gone gives 502, with the cause", async (t) => {
  const lab = await testLab(t, { only });
  const site = await ownSite(t, lab, ({ socket }) => socket.destroy());
  const { status, text } = await (await browse(t, site.url, lab.handset())).get("/");
  t.is(status, 502);
  t.regex(text, /closed the connection/);
});

test("browse prints its address, logs in, and ends with 0 at Ctrl-C", async (t) => {
  const lab = await testLab(t, { only, subscriberList: undefined });
  const gateway = await browseProcess(t, `${lab.web}?a=b#c`, lab);
  t.regex(gateway.url, /^http:\/\/[0-9a-f]{32}\.localhost:\d+\/\?a=b#c$/);
  const page = pageAt(gateway.url);
  t.is((await page.post("/login", loginForm(await page.token()))).status, 200);
  t.is(await gateway.stop(), 0);
});

test("browse refuses at once a URL without TLS, an untrusted site, or a port in use", async (t) => {
  const lab = await testLab(t, { only, subscriberList: undefined });
  const failure = async (...args) => {
    const { status, json } = await simstrap([
      "browse",
      ...args,
      "--json",
      "--card",
      lab.card,
      "--bsf",
      lab.bsf,
    ]);
    return [status, json.error.code];
  };
  t.deepEqual(await failure("http://web.lab.localhost/"), [2, "bad-usage"]);
  t.deepEqual(await failure(lab.web), [1, "bad-certificate"]);
  const port = await listening(t, createServer());
  t.deepEqual(await failure(lab.web, "--cacert", lab.ca, "--port", String(port)), [2, "cannot-listen"]);
});
