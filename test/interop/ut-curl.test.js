// curl sends the requests of Android's IMS stack, with a GBA key. libxml2 reads the results.
import test from "ava";
import { subscriber, testLab } from "#test/support/lab.js";
import { run } from "#test/support/process.js";
import { QUERY, SS } from "#test/support/xcap.js";

const USER = "sip:+15550100@ims.example";
const DOCUMENT = `simservs.ngn.etsi.org/users/${USER}/simservs.xml`;
const SERVICES = `${DOCUMENT}/~~/ss:simservs`;
const DIVERSION = `${SERVICES}/ss:communication-diversion`;
const rule = (id) => `/cp:ruleset/cp:rule%5B@id=%22${id}%22%5D`;
const BUSY = DIVERSION + rule("call-diversion-busy");

const busyRule = (conditions, target) => `<cp:rule id="call-diversion-busy">
  <cp:conditions>${conditions}</cp:conditions>
  <cp:actions><ss:forward-to><ss:target>${target}</ss:target></ss:forward-to></cp:actions>
</cp:rule>`;
const named = (name) => `//*[local-name()="${name}" and namespace-uri()="${SS}"]`;
const inRule = (id, name) => `//*[@id="${id}"]${named(name)}`;
const busyState = `concat(count(${inRule("call-diversion-busy", "rule-deactivated")}), " ", ${inRule("call-diversion-busy", "target")})`;
const RESTRICTION = "originating-identity-presentation-restriction";

/** Each PUT, with an XPath and its value afterwards. */
const CHANGES = [
  [BUSY, busyRule("<ss:busy/>", "tel:+15550199"), busyState, "0 tel:+15550199"],
  [
    `${BUSY}/cp:conditions`,
    "<cp:conditions><ss:busy/><ss:rule-deactivated/></cp:conditions>",
    busyState,
    "1 tel:+15550199",
  ],
  [BUSY, busyRule("<ss:busy/><ss:rule-deactivated/>", ""), busyState, "1"],
  [
    `${DIVERSION}/ss:NoReplyTimer`,
    "<ss:NoReplyTimer>25</ss:NoReplyTimer>",
    `string(${named("NoReplyTimer")})`,
    "25",
  ],
  [
    `${SERVICES}/ss:outgoing-communication-barring${rule("call-barring-all-outgoing")}`,
    '<cp:rule id="call-barring-all-outgoing"><cp:conditions/><cp:actions><ss:allow>false</ss:allow></cp:actions></cp:rule>',
    `count(${inRule("call-barring-all-outgoing", "rule-deactivated")})`,
    "0",
  ],
  [
    `${SERVICES}/ss:communication-waiting`,
    '<ss:communication-waiting active="false"/>',
    `string(${named("communication-waiting")}/@active)`,
    "false",
  ],
  [
    `${SERVICES}/ss:${RESTRICTION}`,
    `<ss:${RESTRICTION} active="true"><ss:default-behaviour>presentation-restricted</ss:default-behaviour></ss:${RESTRICTION}>`,
    `normalize-space(${named(RESTRICTION)})`,
    "presentation-restricted",
  ],
];

test("each of a phone's requests does what the phone expects", async (t) => {
  const lab = await testLab(t, { subscriberList: [subscriber({ msisdn: "15550100" })] });
  const { btid, key } = await lab.handset().nafKey("naf.lab.localhost");
  const common = [
    ...[
      "-sS",
      "--noproxy",
      "*",
      "--digest",
      "-u",
      `${btid}:${Buffer.from(key).toString("base64")}`,
      "-A",
      "3gpp-gba",
    ],
    ...["-H", "Host: naf.lab.localhost", "-H", `X-3GPP-Intended-Identity: "${USER}"`],
    ...["-w", "%{stderr}%{http_code} %header{etag}"],
  ];
  const curl = async (path, ...args) => {
    const { stdout, stderr } = await run("curl", [...common, ...args, lab.naf + path]);
    const [status, etag] = stderr.split(" ");
    return { status, etag, body: stdout };
  };
  const put = (path, body, etag) =>
    curl(
      path + QUERY,
      "-X",
      "PUT",
      "-H",
      "Content-Type: application/xcap-el+xml",
      "-H",
      `If-Match: ${etag}`,
      "-d",
      body,
    );

  const first = await curl(DOCUMENT);
  const service = await curl(DIVERSION + QUERY);
  t.like(service, { status: "200", etag: first.etag });
  t.true(
    service.body.startsWith('<communication-diversion active="true">') && first.body.includes(service.body),
  );

  let { etag } = first;
  for (const [path, body, xpath, value] of CHANGES) {
    const answer = await put(path, body, etag);
    t.like(answer, { status: "200", body: "" }, path);
    ({ etag } = answer);
    const { stdout, stderr } = await run("xmllint", ["--xpath", xpath, "-"], {
      input: (await curl(DOCUMENT)).body,
    });
    t.deepEqual([stdout.trim(), stderr], [value, ""], path);
  }
  t.is((await put(CHANGES[0][0], CHANGES[0][1], first.etag)).status, "412");
});
