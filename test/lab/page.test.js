import { once } from "node:events";
import http from "node:http";
import { text } from "node:stream/consumers";
import test from "ava";
import { HISTORY_LIMITS, History } from "#test/index/lab/events.js";
import { servePage } from "#test/index/lab/page.js";
import { IMSI, K, OPC, subscriber, testLab } from "#test/support/lab.js";

async function ask(url, { method, headers } = {}) {
  const { host, port, pathname, search } = new URL(url);
  const options = { host: "127.0.0.1", port, path: pathname + search, method, headers: { host, ...headers } };
  const [response] = await once(http.request(options).end(), "response");
  return { status: response.statusCode, body: await text(response) };
}

async function allPages(lab) {
  const { body } = await ask(lab.admin);
  const links = new Set(body.match(/events\/\d+/g));
  return [body, ...(await Promise.all([...links].map(async (link) => (await ask(lab.admin + link)).body)))];
}

test("the page shows addresses, sessions and events, and no page shows a secret", async (t) => {
  const lab = await testLab(t);
  const me = lab.handset();
  const headers = { Cookie: "a=hunter2", "X-Own": "hunter2" };
  const { btid } = await (await me.fetch(`${lab.naf}whoami?x=hunter2`, { headers })).json();
  await ask(`${lab.naf}users/sip:bob:hunter2@ims.example/`, { headers: { Authorization: "Basic hunter2" } });
  const { key } = await me.nafKey("naf.lab.localhost");
  const pages = await allPages(lab);
  for (const part of [lab.bsf, lab.nafPsk, lab.ca, IMSI, btid, "GET /whoami 200"])
    t.true(pages[0].includes(part), part);
  t.is(pages.length, 6);
  const secrets = [K, OPC, "hunter2", ...["hex", "base64"].map((form) => Buffer.from(key).toString(form))];
  t.notRegex(pages.join(), /(response|rspauth)=&#34;\w/);
  for (const secret of secrets) t.false(pages.join().includes(secret), secret);
});

test("the page answers only GET and only to its own name, while health answers to any", async (t) => {
  const lab = await testLab(t, { only: [], config: { admin: { hostname: "watch.example" } } });
  const status = async (path, options) => (await ask(lab.admin + path, options)).status;
  t.is(await status(""), 200);
  for (const host of ["rebound.example", "watch.example.rebound.example", "127.0.0.1"]) {
    for (const path of ["", "events/1", "live.js"]) t.is(await status(path, { headers: { host } }), 421);
    t.is(await status("health", { headers: { host } }), 200);
  }
  t.is(await status("", { method: "POST" }), 405);
  t.deepEqual([await status("events/99"), await status("other")], [404, 404]);
});

test("another machine sees the page only if admin.bind is set", async (t) => {
  const request = {
    method: "GET",
    url: "/live.js",
    headers: { host: "a" },
    socket: { remoteAddress: "192.0.2.7" },
  };
  const status = async (admin) =>
    (await servePage(request, { config: { admin } }, { admin: "http://a/" })).status;
  t.deepEqual([await status({}), await status({ bind: "0.0.0.0" })], [403, 200]);
});

test("of many subscribers the page shows 25, with the one who bootstrapped first", async (t) => {
  const others = Array.from({ length: 40 }, (_, i) => subscriber({ imsi: `0010100000001${10 + i}` }));
  const lab = await testLab(t, { only: ["bsf"], subscriberList: [...others, subscriber()] });
  await lab.handset().bootstrap();
  const shown = (await ask(lab.admin)).body.match(/(?<=<b>)\d{15}/g);
  t.deepEqual([shown.length, shown[0]], [25, IMSI]);
});

test("a subscriber's services are shown as the XCAP document has them", async (t) => {
  const lab = await testLab(t, { only: ["bsf", "nafs"] });
  t.regex((await ask(lab.admin)).body, /No forwarding or barring/);
  const body = `<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap" xmlns:cp="urn:ietf:params:xml:ns:common-policy">
    <communication-diversion><cp:ruleset><cp:rule id="a"><cp:conditions><busy/></cp:conditions>
    <cp:actions><forward-to><target>sip:&lt;b&gt;@ims.example</target></forward-to></cp:actions>
    </cp:rule></cp:ruleset></communication-diversion></simservs>`;
  t.is((await lab.handset().fetch(`${lab.naf}simservs.xml`, { method: "PUT", body })).status, 200);
  const shown = (await ask(lab.admin)).body;
  t.regex(shown, /<li>Forwards when busy to sip:&#60;b&#62;@ims.example<\/li><li>Call waiting off/);
});

test("the history is bounded, and successes do not push out a problem", (t) => {
  const history = new History();
  for (let id = 1; id <= 1000; id++)
    history.record({ type: "outcome", id, level: id === 1 ? "warn" : "info", session: {} });
  const ids = history.events().map(({ id }) => id);
  t.deepEqual([ids.length, ids[0], ids[1], ids.at(-1)], [HISTORY_LIMITS.events + 1, 1, 801, 1000]);
  t.is(history.sessions().length, HISTORY_LIMITS.sessions);
});

test("an unanswered challenge opens with its own request, whatever came in between", (t) => {
  const history = new History();
  const record = (id, peer, result, status) =>
    history.record({ type: "outcome", id, time: id, party: "BSF", peer, result, http: status && { status } });
  record(1, "192.0.2.7:1", "challenged", 401);
  record(2, "192.0.2.7:2", "challenged", 401);
  record(3, "192.0.2.7:2", "ok", 200);
  record(4, "192.0.2.7:1", "unanswered");
  const idsWith = (index) => history.exchangeOf(history.events()[index]).map(({ id }) => id);
  t.deepEqual(idsWith(3), [1, 4]);
  t.deepEqual(idsWith(2), [2, 3]);
});
