import { createHmac } from "node:crypto";
import test from "ava";
import { IMPI, IMSI, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { applicationServer, proxyLab } from "#test/support/proxy.js";

const UIDS = ["sip:alice@example.net", "tel:+15550100"];
const hss = { profiles: { [IMSI]: { uss: [{ id: 2, uids: UIDS, flags: [1, 7] }] } } };
const INTENDED = "X-3GPP-Intended-Identity";

const headersAt = async (lab, path, headers) => JSON.parse((await lab.ask(path, { headers })).text);
const assertedAt = async (lab, path, headers) =>
  (await headersAt(lab, path, headers))["x-3gpp-asserted-identity"];

test("with no configuration a subscriber gets through, and the server sees the asserted identity", async (t) => {
  const lab = await testLab(t);
  t.regex(lab.proxy, /^https:\/\/proxy\.lab\.localhost:\d+\/$/);
  const seen = await (await lab.handset().fetch(lab.proxy)).json();
  t.is(seen["x-3gpp-asserted-identity"], `"sip:${IMPI}"`);
  t.false("authorization" in seen);
});

test("the server sees exactly these headers at each level of 6.5.2", async (t) => {
  const lab = await proxyLab(
    t,
    {
      participant: { path: "/1", level: "participant" },
      anonymous: { path: "/2", level: "anonymous" },
      asserted: { path: "/3", level: "asserted", sendFlags: true },
      checked: { path: "/4", level: "checked" },
    },
    { hss },
  );
  const { host } = new URL(lab.proxy);
  const sent = [
    "Accept",
    "*/*",
    INTENDED,
    '"tel:+15550100"',
    "X-3GPP-Asserted-Identity",
    '"sip:boss@example.net"',
  ];
  const always = {
    host,
    accept: "*/*",
    via: "1.1 simstrap",
    "x-forwarded-host": host,
    "x-forwarded-proto": "https",
    connection: "keep-alive",
  };
  const known = { ...always, "x-forwarded-for": "127.0.0.1", "x-3gpp-intended-identity": '"tel:+15550100"' };
  t.deepEqual(await headersAt(lab, "/1", sent), always);
  t.deepEqual(await headersAt(lab, "/2", sent), always);
  t.deepEqual(await headersAt(lab, "/3", sent), {
    ...known,
    "x-3gpp-asserted-identity": '"sip:alice@example.net","tel:+15550100"',
    "x-3gpp-authorization-flags": '"1","7"',
  });
  t.deepEqual(await headersAt(lab, "/4", sent), { ...known, "x-3gpp-asserted-identity": '"tel:+15550100"' });
});

test("only the level participant lets in a subscriber without the server's USS or flag", async (t) => {
  const { url, seen } = await applicationServer(t);
  const servers = {
    participant: { level: "participant", serviceId: 9 },
    anonymous: { level: "anonymous", serviceId: 9 },
    asserted: { level: "asserted", serviceId: 9 },
    checked: { serviceId: 9 },
    unflagged: { requiredFlags: [1, 2] },
    flagged: { requiredFlags: [1, 7] },
    waived: { serviceId: 9, requireUss: false, identity: "impi" },
  };
  const names = Object.keys(servers);
  for (const name of names) Object.assign(servers[name], { url, path: `/${name}` });
  const lab = await proxyLab(t, servers, { hss });
  const statuses = [];
  for (const name of names) statuses.push((await lab.ask(`/${name}`)).status);
  t.deepEqual(statuses, [200, 403, 403, 403, 403, 200, 200]);
  t.deepEqual(
    seen.map((request) => request.url),
    ["/participant", "/flagged", "/waived"],
  );
  t.is(seen[2].headers["x-3gpp-asserted-identity"], `"${IMPI}"`);
  t.like(
    lab.outcomes.find(({ result }) => result === "not-authorised"),
    { party: "Proxy", subject: IMPI },
  );
});

test("an intended identity must be one identity, and the subscriber's", async (t) => {
  const lab = await proxyLab(t, undefined, { hss });
  const statusFor = async (...values) =>
    (await lab.ask("/", { headers: values.flatMap((value) => [INTENDED, value]) })).status;
  t.is(await statusFor('"sip:bob@example.net"'), 403);
  t.is(await statusFor('"sip:Alice@example.net"'), 403);
  t.is(await statusFor('"tel:+15550100", "sip:bob@example.net"'), 400);
  t.is(await statusFor('"tel:+15550100"', '"sip:bob@example.net"'), 400);
  t.is(await statusFor(""), 400);
  t.is(await assertedAt(lab, "/", [INTENDED, "SIP:alice@EXAMPLE.net"]), '"sip:alice@example.net"');
  t.is(await assertedAt(lab, "/"), '"sip:alice@example.net","tel:+15550100"');
});

test("no spelling of a header that the server trusts gets through from the UE", async (t) => {
  const lab = await proxyLab(t, { as: { level: "participant", removeHeaders: ["X-MSISDN"] } });
  const names = [
    "X_3GPP_Asserted_Identity",
    "x.3gpp-ASSERTED_identity",
    "X-3GPP-Authorization-Flags",
    "X_3GPP_Intended_Identity",
    "P-Asserted-Identity",
    "X-XCAP-Asserted-Identity",
    "Remote_User",
    "X_Forwarded_For",
    "X-Forwarded-Host",
    "Forwarded",
    "X-Original-URL",
    "X-Rewrite-URL",
    "Proxy",
    "Proxy-Authorization",
    "Transfer_Encoding",
    "x_msisdn",
  ];
  const { text } = await lab.ask("/", {
    headers: [...names.flatMap((name) => [name, "forged"]), "X_Own", "kept"],
  });
  t.notRegex(text, /forged/);
  t.is(JSON.parse(text).x_own, "kept");
});

test("Connection removes the headers that it lists, but never the assertion", async (t) => {
  const lab = await proxyLab(t);
  const seen = await headersAt(lab, "/", [
    "Connection",
    "X-Hop, X-3GPP-Asserted-Identity, Host",
    "X-Hop",
    "1",
    "TE",
    "trailers",
    "Upgrade",
    "h2c",
  ]);
  t.like(seen, {
    "x-3gpp-asserted-identity": `"sip:${IMPI}"`,
    host: new URL(lab.proxy).host,
    "x-hop": undefined,
    te: undefined,
    upgrade: undefined,
  });
});

test("a pseudonym is a keyed hash of the server's name and the IMPI, and nothing else tells who it is", async (t) => {
  const pseudonymKey = "5a".repeat(32);
  const servers = { a: { path: "/a", identity: "pseudonym" }, b: { path: "/b", identity: "pseudonym" } };
  const lab = await proxyLab(t, servers, { proxy: { pseudonymKey } });
  for (const name of ["a", "b"]) {
    const mac = createHmac("sha256", Buffer.from(pseudonymKey, "hex"))
      .update(`${name}\0${IMPI}`)
      .digest("hex");
    const seen = await headersAt(lab, `/${name}`, [INTENDED, `"sip:${IMPI}"`]);
    t.is(seen["x-3gpp-asserted-identity"], `"${mac.slice(0, 32)}"`);
    t.notRegex(JSON.stringify(seen), new RegExp(`${IMSI}|x-forwarded-for`));
  }
});

test("a pseudonym outlasts a bootstrap and a restart, and differs between subscribers and labs", async (t) => {
  const other = subscriber({ imsi: "001010000000002", iccid: "8988211000000430028" });
  const pseudonymIn = async (dir, who) => {
    const config = { proxy: { servers: { as: { identity: "pseudonym" } } } };
    const lab = await testLab(t, {
      dir,
      config,
      only: ["bsf", "proxy"],
      subscriberList: [subscriber(), other],
    });
    const seen = await (await lab.handset(cardFor(who)).fetch(lab.proxy)).json();
    await lab.close();
    return seen["x-3gpp-asserted-identity"];
  };
  const dir = scratch();
  const first = await pseudonymIn(dir);
  t.is(await pseudonymIn(dir), first);
  t.not(await pseudonymIn(dir, other), first);
  t.not(await pseudonymIn(scratch()), first);
});

test("when the BSF withholds the IMPI, the B-TID can be asserted and the IMPI cannot", async (t) => {
  const servers = { a: { path: "/a", identity: "btid" }, b: { path: "/b", identity: "impi" } };
  const lab = await proxyLab(t, servers, { proxy: { sendImpi: false } });
  t.is(await assertedAt(lab, "/a"), `"${(await lab.me.nafKey("any.localhost")).btid}"`);
  t.is((await lab.ask("/b")).status, 403);
});

test("the keys and the USS can come from a remote BSF, over Diameter or Nbsp", async (t) => {
  const home = await testLab(t, { config: { hss } });
  for (const url of [home.zn, home.nbsp]) {
    const edge = await testLab(t, { only: ["proxy"], config: { peers: { bsf: url } } });
    const response = await home.handset(cardFor(), { ca: edge.caPem }).fetch(edge.proxy);
    t.is((await response.json())["x-3gpp-asserted-identity"], '"sip:alice@example.net","tel:+15550100"');
  }
});

test("a setting that would have no effect, or two servers in one place, is refused", async (t) => {
  const refuses = (servers, message) =>
    t.throwsAsync(testLab(t, { config: { proxy: { servers } } }), { code: "bad-config", message });
  await refuses({ a: { level: "participant", requiredFlags: [1] } }, /proxy\.servers\.a\.requiredFlags/);
  await refuses(
    { a: { level: "anonymous", identity: "pseudonym" } },
    /a\.identity: the level anonymous asserts nothing/,
  );
  await refuses({ a: { url: "http://127.0.0.1:1/xcap" } }, /a\.url: .* with no path/);
  await refuses({ a: { url: "http://127.0.0.1:1", ca: "ca.pem" } }, /need an https/);
  await refuses({ a: { path: "/x/../y" } }, /a\.path/);
  await refuses({ a: { path: "/x" }, b: { path: "/X/" } }, /"a" and "b" both take proxy\.lab\.localhost\/x/);
  await refuses({}, /at least one server/);
});

test("a USS that demands the card's own key binds every level but participant, which asks for none", async (t) => {
  const uss = [0, 2].map((id) => ({ id, uids: UIDS, keyChoice: "uicc" }));
  const servers = { open: { path: "/open", level: "participant" }, closed: { level: "anonymous" } };
  const lab = await proxyLab(t, servers, { hss: { profiles: { [IMSI]: { uss } } } });
  t.deepEqual([(await lab.ask("/open")).status, (await lab.ask("/")).status], [200, 403]);
});
