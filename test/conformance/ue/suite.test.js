import test from "ava";
import { readFileSync } from "node:fs";
import { runSuite } from "#test/index/conformance.js";
import { ueSuite } from "#test/index/conformance/ue.js";
import { MobileEquipment, openCard } from "simstrap";
import { HttpClient, standardDial, wholeResponse } from "#test/index/me/http.js";
import { UaClient } from "#test/index/me/ua.js";
import { IMPI, subscriber } from "#test/support/lab.js";
import { digest, parameters } from "#test/support/scripted.js";
import { testFaults, unpassed } from "../support.js";

const edited = (lines, name, edit) =>
  lines.flatMap(([each, value]) => {
    const changed = each === name ? edit(value) : value;
    return changed === undefined ? [] : [[each, changed]];
  });

/**
 * Our own ME, with a fault around its links. `request` and `response` stand around HTTP, `apdu` around the card and
 * `keys` around the keys for Ua. `tls` and `ua` are options for the connection and the request.
 */
const clientWith = (fault) => async (settings) => {
  const { request = (lines) => lines, response = (answer) => answer, apdu, keys = (own) => own } = fault;
  const network = { ca: readFileSync(settings.cacert, "utf8") };
  const inner = new HttpClient(network, standardDial(network, fault.tls));
  const http = {
    async send(message) {
      const headers = async (tls) => request(await message.headers(tls), message.peer);
      const answer = await inner.send({ ...message, headers });
      const {
        status,
        headers: lines,
        body,
      } = response({ ...answer, body: Buffer.from(await answer.read(1e6)) }, message.peer);
      return wholeResponse({ status, reason: "", headers: lines }, body);
    },
  };
  const card = await openCard(settings.card);
  const link = { transmit: async (command) => apdu(Buffer.from(await card.transmit(command)), command) };
  const me = new MobileEquipment(apdu ? link : card, { bsf: settings.bsf, http, ...fault.options });
  try {
    if (fault.bootstrapOnly) await me.bootstrap();
    else {
      const client = new UaClient({ keys: keys(me), http }, me.context);
      await client.send({ method: "GET", url: new URL(settings.url), headers: [], ...fault.ua });
    }
    return { status: 0, how: "ended" };
  } catch (error) {
    return { status: 1, how: `failed: ${error.message}` };
  } finally {
    inner.close();
    await card.close();
  }
};

const run = (t, fault = {}, options = {}) =>
  runSuite(
    ueSuite,
    { client: clientWith(fault), subscriber: subscriber({ gba: "me" }), ...fault.target },
    options,
  );

const sends = (to, name, edit) => ({
  request: (lines, peer) => (peer === to ? edited(lines, name, edit) : lines),
});
const authorizes = (from, to) => sends("BSF", "Authorization", (value) => value.replace(from, to));
const hears = (from, name, edit) => ({
  response: (answer, peer) =>
    peer === from ? { ...answer, headers: edited(answer.headers, name, edit) } : answer,
});
const ignoresProofOf = (peer) => hears(peer, "Authentication-Info", () => undefined);
/** The card's answer to AUTHENTICATE is DB, then RES with its length. */
const isAccepted = (answer) => answer[0] === 0xdb && answer.length > 40;

/** It takes RES for a C string. */
function cutsResAtZero() {
  let res;
  return {
    apdu: (answer) => (isAccepted(answer) && (res = answer.subarray(2, 2 + answer[1])), answer),
    ...sends("BSF", "Authorization", (value) => {
      const auth = parameters(value);
      if (!auth.response || !res.includes(0)) return value;
      return value.replace(auth.response, digest(auth, res.subarray(0, res.indexOf(0)), "GET"));
    }),
  };
}

testFaults(
  ueSuite,
  [
    {
      does: "leaves out the empty nonce",
      caughtBy: "ub.first-request",
      came: /^no nonce$/,
      ...authorizes(' nonce="",', ""),
    },
    {
      does: "names itself by its IMSI",
      caughtBy: "ub.first-request",
      came: /^"001010000000001"$/,
      ...authorizes(IMPI, IMPI.split("@")[0]),
    },
    {
      does: "starts with its IMPI's domain as the realm",
      caughtBy: "ub.first-realm",
      came: /^"ims\./,
      options: { realm: IMPI.split("@")[1] },
    },
    { does: "drops opaque", caughtBy: "ub.echo", came: /^none$/, ...authorizes(/, opaque="[^"]*"/, "") },
    {
      does: "uses the qop auth",
      caughtBy: "ub.qop",
      came: /^auth$/,
      ...hears("BSF", "WWW-Authenticate", (value) => value.replace("auth-int", "auth")),
    },
    {
      does: "gets RES wrong",
      caughtBy: "ub.response",
      came: /verif|response/,
      apdu: (answer) => (isAccepted(answer) ? answer.fill(0x55, 2, 6) : answer),
    },
    { does: "cuts RES at a zero byte", caughtBy: "ub.zero-in-res", came: /^at last/, ...cutsResAtZero() },
    {
      does: "stumbles over an unknown element",
      caughtBy: "ub.unknown-xml",
      came: /failed: unknown element/,
      response(answer) {
        if (answer.body.includes("<Extension>")) throw new Error("unknown element");
        return answer;
      },
    },
    {
      does: "sends no AUTS",
      caughtBy: "ub.resync",
      came: /without one/,
      ...authorizes(/, auts="[^"]*"/, ""),
    },
    {
      does: "sends a wrong AUTS",
      caughtBy: "ub.resync",
      came: /MAC-S/,
      ...authorizes(/auts="[^"]*"/, `auts="${"A".repeat(19)}="`),
    },
    {
      does: "answers whatever the card says of the MAC",
      caughtBy: "ub.wrong-mac",
      came: /^a response$/,
      apdu: (answer) =>
        answer.toString("hex") === "9862"
          ? Buffer.from(`db08${"11".repeat(8)}${"10".padEnd(34, "2").repeat(2)}9000`, "hex")
          : answer,
    },
    {
      does: "ignores the BSF's rspauth",
      caughtBy: ["ub.forged-rspauth", "ub.changed-body"],
      came: /with its B-TID/,
      ...ignoresProofOf("BSF"),
    },
    {
      does: "only bootstraps, and ignores rspauth",
      caughtBy: "ub.forged-rspauth",
      came: /^exit status 0$/,
      bootstrapOnly: true,
      ...ignoresProofOf("BSF"),
    },
    {
      does: "sends no token",
      caughtBy: "ua.token",
      came: /^"curl"$/,
      ...sends("NAF", "User-Agent", () => "curl"),
    },
    {
      does: "has another Ua security protocol",
      caughtBy: "ua.credentials",
      came: /^at last/,
      ua: { uaProtocol: new Uint8Array(5) },
    },
    {
      does: "ignores the realm's host",
      caughtBy: "ua.wrong-realm",
      came: /^a response/,
      ...hears("NAF", "WWW-Authenticate", (value) =>
        value.replace("another-naf.invalid", "naf.lab.localhost"),
      ),
    },
    {
      does: "ignores the realm's key",
      caughtBy: "ua.other-key",
      came: /^a response/,
      ...hears("NAF", "WWW-Authenticate", (value) => value.replace("-uicc", "")),
    },
    {
      does: "ignores the NAF's rspauth",
      caughtBy: "ua.forged-rspauth",
      came: /^0$/,
      ...ignoresProofOf("NAF"),
    },
    {
      does: "keeps a key that was refused",
      caughtBy: "ua.renegotiation",
      came: /^none/,
      keys: (own) => ({ keyMode: "me", uaKey: (nafId) => own.uaKey(nafId) }),
    },
    {
      does: "announces TMPI and sends its IMPI",
      caughtBy: "tmpi.used",
      came: /^"00101/,
      ...hears("BSF", "Server", () => undefined),
    },
    {
      does: "derives a wrong TMPI",
      caughtBy: "tmpi.used",
      came: /^"wrong@tmpi/,
      ...authorizes(/"[^"]*@tmpi/, '"wrong@tmpi'),
    },
    {
      does: "gives up after an error for its TMPI",
      caughtBy: "tmpi.forgotten",
      came: /forgets-tmpi/,
      response: (answer) => (answer.status === 403 ? { ...answer, status: 503 } : answer),
    },
    {
      does: "uses the key of plain Digest inside TLS",
      caughtBy: "tls.key",
      came: /^at last/,
      ua: { uaProtocol: Uint8Array.of(1, 0, 0, 0, 2) },
    },
    {
      does: "does not check the certificate's name",
      caughtBy: "tls.certificate",
      came: /^GET/,
      tls: { checkServerIdentity: () => undefined },
    },
  ],
  run,
);

for (const [title, target] of Object.entries({
  GBA_U: { subscriber: subscriber() },
  "TLS throughout, under the name localhost": { https: true, host: "localhost" },
})) {
  test.serial(`our ME passes every case with ${title}`, async (t) => {
    t.deepEqual(unpassed(await run(t, { target })), []);
  });
}

test.serial("a client that only bootstraps, and has no TMPI, is judged on Ub alone", async (t) => {
  const { results } = await run(t, { bootstrapOnly: true, options: { tmpi: false } });
  for (const { id, verdict } of results) t.is(verdict, id.startsWith("ub.") ? "pass" : "skip", id);
});

test.serial("a client that goes round in circles is turned away", async (t) => {
  let requests = 0;
  const client = async ({ bsf }) => {
    const url = `http://127.0.0.1:${new URL(bsf).port}/`;
    for (requests = 1; (await fetch(url)).status !== 429;) requests++;
    return { status: 1, how: "gave up" };
  };
  const report = await run(t, { target: { client } }, { only: ["ub.response"] });
  t.regex(unpassed(report)[0], /^fail .*no Digest Authorization/);
  t.is(requests, 61);
});
