import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { startLab } from "simstrap";
import { sampleService } from "#test/index/network/naf.js";
import { MemoryStore } from "#test/index/network/store.js";
import { readSubscribers } from "#test/index/subscribers.js";
import { TraceDecoder } from "#test/index/trace.js";
import { IMPI, IMSI, K, OPC, subscriber, testLab } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { simservs } from "#test/support/xcap.js";

const TOKEN = "a-token-for-this-test";
const pathOf = (user) => `simservs.ngn.etsi.org/users/${user}/simservs.xml`;
const subscriberList = [
  subscriber({ msisdn: "15550100" }),
  subscriber({ imsi: "001010000000002", msisdn: "15550102" }),
  subscriber({ imsi: "001010000000003", msisdn: "15550103" }),
  subscriber({ imsi: "001010000000004", msisdn: "15550103" }),
];

for (const [name, profiles] of [
  ["the default USS", {}],
  ["a USS of its own", { [IMSI]: { uss: [{ id: 0, uids: ["sip:alice@example.net"] }] } }],
]) {
  test(`a subscriber with ${name} has one document under every identity, which the operator reads too`, async (t) => {
    const config = { hss: { profiles }, xcap: { operator: { token: TOKEN, tls: true } } };
    const lab = await testLab(t, { subscriberList, config });
    const me = lab.handset();
    const body = simservs("<!-- mine -->");
    await me.fetch(`${lab.naf}simservs.xml`, { method: "PUT", body });
    const operator = lab.handset();
    const headers = { authorization: `Bearer ${TOKEN}` };
    for (const user of [
      `sip:${IMPI}`,
      "tel:+15550100",
      "tel%3A%2B1-555-0100",
      "sip:+15550100:1234@IMS.example",
    ]) {
      t.is(await (await me.fetch(lab.nafTls + pathOf(user))).text(), body, user);
      t.is(await (await operator.fetch(lab.xcapOperator + pathOf(user), { headers })).text(), body, user);
    }
    for (const user of ["tel:+15550102", "sip:+15550102:1234@ims.example", "tel:+155501000"])
      for (const method of ["GET", "PUT", "DELETE"])
        t.is((await me.fetch(lab.naf + pathOf(user), { method })).status, 403, user);
    const intended = { headers: { "X-3GPP-Intended-Identity": '"tel:+15550102"' } };
    t.is((await me.fetch(lab.naf + pathOf("tel:+15550100"), intended)).status, 403);
    t.notRegex(JSON.stringify(lab.outcomes), /:1234@|a-token/);
  });
}

test("the operator's route is off by default, needs its token, and only reads", async (t) => {
  t.is((await testLab(t)).xcapOperator, undefined);
  await t.throwsAsync(startLab({ config: { xcap: { operator: { token: "short" } } } }), {
    code: "bad-config",
  });
  const lab = await testLab(t, { subscriberList, config: { xcap: { operator: { token: TOKEN } } } });
  const root = lab.xcapOperator.replace("xcap.lab.localhost", "127.0.0.1");
  const statusOf = async (path, token, method) =>
    (await fetch(root + path, { method, headers: token ? { authorization: `Bearer ${token}` } : {} })).status;
  const own = pathOf("tel:+15550102");
  t.is(await statusOf(`${own}/~~/simservs/communication-diversion`, TOKEN), 200);
  for (const token of [undefined, `${TOKEN}x`]) t.is(await statusOf(own, token), 401);
  for (const method of ["PUT", "DELETE"]) t.is(await statusOf(own, TOKEN, method), 405);
  for (const path of [
    pathOf("tel:+15550103"),
    pathOf("tel:+1"),
    pathOf("sip:nobody@example.net"),
    "simservs.xml",
  ])
    t.is(await statusOf(path, TOKEN), 404, path);
});

test("the MSISDN is read from each format that has one, and a bad one only warns", async (t) => {
  const read = (text) => {
    const path = join(scratch(), "subscribers");
    writeFileSync(path, text);
    return readSubscribers(path);
  };
  const csv = (msisdn) => `imsi,k,opc,MSISDN\n${IMSI},${K},${OPC},${msisdn}\n`;
  const open5gs = (msisdn) => JSON.stringify({ imsi: IMSI, msisdn, security: { k: K, opc: OPC } });
  const command = `subscriber imsi ${IMSI} update`;
  for (const [text, msisdn, warnings = 0] of [
    [csv("+1 555-0100"), "15550100"],
    [csv("1.55501E+10"), undefined, 1],
    [open5gs(["15550100", "15550101"]), "15550100"],
    [open5gs([]), undefined],
    [`${command} msisdn 15550100\n${command} aud3g milenage k ${K} opc ${OPC}\n`, "15550100"],
  ]) {
    const result = await read(text);
    t.deepEqual([result.subscribers[0].msisdn, result.warnings.length], [msisdn, warnings], text);
  }
});

test("a certificate for the number reaches the subscriber's document, unless one is stored under that name", async (t) => {
  const store = new MemoryStore(Date.now);
  const service = sampleService(store, "certificate", () => ({ owner: "sip:a@b", identities: ["sip:a@b"] }));
  const request = { method: "GET", url: `/${pathOf("sip:a@b")}`, headers: {} };
  for (const owner of ["sip:a@b", "tel:+1"]) {
    await store.set(`naf:simservs:${owner}`, `<simservs of="${owner}"/>`);
    t.is(String((await service(request, { altNames: ["URI:tel:+1"] })).body), `<simservs of="${owner}"/>`);
  }
});

test("a trace hides a barring password, in the URL and in Digest's uri", async (t) => {
  const lab = await testLab(t);
  const decoder = new TraceDecoder(false);
  const entries = [];
  const me = lab.handset(undefined, { trace: (event) => entries.push(decoder.decode(event)) });
  const user = `sip:${IMPI.replace("@", ":hush@")}`;
  for (const name of [user, encodeURIComponent(user)])
    t.is((await me.fetch(lab.naf + pathOf(name))).status, 200);
  t.notRegex(JSON.stringify(entries), /hush/);
  t.regex(JSON.stringify(entries), /uri=.{0,80}:\*+@/);
});
