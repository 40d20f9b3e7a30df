import { constants } from "node:crypto";
import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { connect, createServer } from "node:net";
import { nafSuite } from "#test/index/conformance/naf.js";
import { editChallenge, editHeader } from "#test/index/lab/faults.js";
import { parameters, scriptedServer } from "#test/support/scripted.js";
import { testFaults } from "../support.js";
import { CONFIG, authority, run } from "./support.js";

const certificate = await authority.issueForTls(["scripted.localhost"], "serverAuth");
const authOf = (request) => parameters(request.headers.authorization);

/** A NAF that does nothing but TLS, with these options. */
const tlsFront = (tls) => async (t) => {
  const answer = (_, response) => response.writeHead(403).end();
  return (await scriptedServer(t, answer, { tls: { ...certificate, ...tls } })).url;
};

/** Stands before a proxy. `edit` changes the headers that its server lists, and those of the response. */
const relay = (edit) => async (t, behind) => {
  const { url } = await scriptedServer(
    t,
    async ({ url: path, headers }, response) => {
      const forwarded = httpRequest({
        host: "127.0.0.1",
        port: new URL(behind).port,
        path,
        headers,
        agent: false,
      });
      const [answer] = await once(forwarded.end(), "response");
      let body = Buffer.concat(await answer.toArray());
      delete answer.headers["content-length"];
      if (answer.statusCode === 200) {
        const listed = JSON.parse(body);
        edit({ listed, sent: headers, returned: answer.headers });
        body = JSON.stringify(listed);
      }
      response.writeHead(answer.statusCode, answer.headers).end(body);
    },
    { hostname: "proxy.lab.localhost" },
  );
  return url;
};

const ua = (around) => () => ({ ua: around });
const ok = { status: 200, headers: [], body: new Uint8Array() };
/** It serves the requests that the lab's NAF turns down for this reason. */
const overlooks = (result) =>
  ua(async (request, next) => {
    const reply = await next(request);
    return reply.outcome.result === result ? ok : reply;
  });
const answers = (holds, status) =>
  ua(async (request, next) => (holds(authOf(request)) ? { ...ok, status } : next(request)));
const wrongKeysFor = (ending) => () => ({
  async zn(request, next) {
    const answer = await next(request);
    const hit = ending.test(Buffer.from(request.nafId).toString("hex"));
    return hit ? { ...answer, ksExtNaf: answer.ksExtNaf.map((byte) => byte ^ 1) } : answer;
  },
});
const plainProxy = { ...CONFIG, proxy: { ...CONFIG.proxy, tls: false } };
const proxyThat = (edit) => ({ config: plainProxy, front: relay(edit) });
const ASSERTED = "x-3gpp-asserted-identity";

testFaults(
  nafSuite,
  [
    {
      does: "serves without a challenge",
      caughtBy: "challenge.gba",
      came: /^200/,
      wrapper: overlooks("challenged"),
    },
    {
      does: "has no realm of GBA",
      caughtBy: "challenge.gba",
      came: /"xcap"/,
      wrapper: ua(editChallenge(() => ({ realm: "xcap" }))),
    },
    {
      does: "names another host",
      caughtBy: "challenge.realm",
      came: /another-naf/,
      named: ["naf-wrong-realm"],
    },
    { does: "mixes up the tokens", caughtBy: "token.mode", came: /-uicc@/, named: ["naf-other-key"] },
    {
      does: "prefers GBA_Digest",
      caughtBy: "token.priority",
      came: /-digest@/,
      wrapper: ua((request, next) => {
        const prefers = editHeader("WWW-Authenticate", (value) => value.replace("@", "-digest@"));
        return request.headers["user-agent"].includes("-digest") ? prefers(request, next) : next(request);
      }),
    },
    { does: "holds another key", caughtBy: "digest.accepted", came: /^401/, wrapper: wrongKeysFor(/./) },
    {
      does: "offers auth-int and refuses it",
      caughtBy: "digest.offers",
      came: /^400/,
      wrapper: answers(({ qop }) => qop === "auth-int", 400),
    },
    {
      does: "sends a wrong rspauth",
      caughtBy: "digest.rspauth",
      came: /^[0-9a-f]{64}$/,
      named: ["naf-forged-rspauth"],
    },
    {
      does: "does not check the response",
      caughtBy: ["digest.wrong-key", "digest.integrity"],
      came: /^200/,
      wrapper: overlooks("wrong-response"),
    },
    {
      does: "uses Ks_ext_NAF in both realms",
      caughtBy: "digest.uicc-realm",
      came: /^200/,
      wrapper: () => ({
        zn: (request, next) => next(request).then((keys) => ({ ...keys, ksIntNaf: keys.ksExtNaf })),
      }),
    },
    {
      does: "does not check the realm",
      caughtBy: "digest.foreign-realm",
      came: /^200/,
      wrapper: overlooks("wrong-realm"),
    },
    {
      does: "does not check the uri",
      caughtBy: "digest.uri",
      came: /^200/,
      wrapper: overlooks("bad-request"),
    },
    {
      does: "does not count a nonce's uses",
      caughtBy: "digest.replay",
      came: /^200/,
      wrapper: overlooks("replay"),
    },
    {
      does: "trusts a connection once it has been authenticated",
      caughtBy: "digest.each-request",
      came: /^200/,
      wrapper: (trusted = new WeakSet()) => ({
        async ua(request, next) {
          const reply = await next(request);
          // The first request that is served belongs to a need of the case, which must hold.
          if (reply.status === 200 && (trusted.runs = (trusted.runs ?? 0) + 1) > 1)
            trusted.add(request.socket);
          return trusted.has(request.socket) ? ok : reply;
        },
      }),
    },
    {
      does: "has only TLS 1.3",
      caughtBy: "tls.version-1-2",
      came: /protocol version/,
      front: tlsFront({ minVersion: "TLSv1.3" }),
    },
    {
      does: "has only TLS 1.2",
      caughtBy: "tls.version-1-3",
      came: /protocol version/,
      front: tlsFront({ maxVersion: "TLSv1.2" }),
    },
    {
      does: "still has TLS 1.1",
      caughtBy: "tls.old-versions",
      came: /^TLSv1.1 /,
      front: tlsFront({ minVersion: "TLSv1", ciphers: "DEFAULT:@SECLEVEL=0" }),
    },
    {
      does: "has suites without encryption",
      caughtBy: "tls.weak-suites",
      came: /NULL/,
      front: tlsFront({ ciphers: "HIGH:eNULL:!aNULL:!PSK:@SECLEVEL=0" }),
    },
    {
      does: "resumes no session",
      caughtBy: "tls.resumption",
      came: /full/,
      front: tlsFront({ secureOptions: constants.SSL_OP_NO_TICKET }),
    },
    {
      does: "has a wrong code for one suite",
      caughtBy: "tls.key-by-suite",
      came: /^401/,
      wrapper: wrongKeysFor(/010001c02b$/),
    },
    {
      does: "has a PSK hint of its own",
      caughtBy: "psk.hint",
      came: /"ours"/,
      front: tlsFront({ ciphers: "HIGH:PSK", pskIdentityHint: "ours", pskCallback: () => null }),
    },
    {
      does: "holds another PSK in TLS 1.2",
      caughtBy: "psk.tls-1-2",
      came: /bad record mac|decrypt/,
      wrapper: wrongKeysFor(/010001....$/),
    },
    {
      does: "holds another PSK in TLS 1.3",
      caughtBy: "psk.tls-1-3",
      came: /decrypt error|illegal parameter/,
      wrapper: wrongKeysFor(/0100000007$/),
    },
    {
      does: "serves a connection that fell back to the certificate",
      caughtBy: "psk.wrong-key",
      came: /^200/,
      async front(t, behind) {
        const answer = (_, response) => response.end();
        const open = await scriptedServer(t, answer, {
          tls: await authority.issueForTls(["naf.lab.localhost"], "serverAuth"),
        });
        // A ClientHello of TLS 1.3 holds the PSK's identity, and one of TLS 1.2 does not.
        const server = createServer((socket) =>
          socket.once("data", (hello) => {
            const onward = connect(
              hello.includes("3GPP-bootstrapping") ? open.port : new URL(behind).port,
              "127.0.0.1",
            );
            onward.write(hello);
            for (const [from, to] of [
              [socket, onward],
              [onward, socket],
            ])
              from.on("error", () => to.destroy()).pipe(to);
          }),
        );
        await once(server.listen(0, "127.0.0.1"), "listening");
        t.teardown(() => server.close());
        return `https://naf.lab.localhost:${server.address().port}/`;
      },
    },
    {
      does: "takes an unknown B-TID for an error of its own",
      caughtBy: ["psk.unknown-btid", "renegotiation.unknown-btid"],
      came: /internal error|^500/,
      wrapper: () => ({
        zn: (request, next) => next(request).catch(() => Promise.reject(new Error("no such row"))),
      }),
    },
    {
      does: "calls every refused key's nonce stale",
      caughtBy: "renegotiation.unknown-btid",
      came: /stale/,
      wrapper: ua(editChallenge(() => ({ stale: "true" }))),
    },
    {
      does: "keeps to the first B-TID",
      caughtBy: "renegotiation.new-key",
      came: /^401/,
      wrapper: (btid) => ({ zn: (request, next) => next({ ...request, btid: (btid ??= request.btid) }) }),
    },
    {
      does: "keeps keys for ever",
      caughtBy: "renegotiation.expired",
      came: /^200/,
      wrapper: () => ({
        zn: (request, next) => next(request).then((keys) => ({ ...keys, expires: keys.expires + 1e9 })),
      }),
    },
    {
      does: "adds no Authentication-Info",
      caughtBy: "proxy.authentication-info",
      came: /^none$/,
      ...proxyThat(({ returned }) => delete returned["authentication-info"]),
    },
    {
      does: "passes Authorization on",
      caughtBy: "proxy.authorization",
      came: /the UE's/,
      ...proxyThat(({ listed, sent }) => (listed.authorization = sent.authorization)),
    },
    {
      does: "asserts without quotes",
      caughtBy: "proxy.asserted-identity",
      came: /^"sip:/,
      ...proxyThat(({ listed }) => (listed[ASSERTED] = "sip:a@example.net")),
    },
    {
      does: "sends flags without quotes",
      caughtBy: "proxy.flags",
      came: /^"1,7"/,
      ...proxyThat(({ listed }) => (listed["x-3gpp-authorization-flags"] = "1,7")),
    },
    {
      does: "adds to the UE's own assertion",
      caughtBy: "proxy.forged-assertion",
      came: /somebody-else/,
      ...proxyThat(({ listed, sent }) => (listed[ASSERTED] = [sent[ASSERTED], listed[ASSERTED]])),
    },
    {
      does: "asserts whatever the UE intends",
      caughtBy: "proxy.intended-identity",
      came: /somebody-else/,
      front: relay(({ listed, sent }) => (listed[ASSERTED] = sent["x-3gpp-intended-identity"])),
      config: { proxy: { tls: false, servers: { headers: { level: "asserted" } } } },
    },
  ],
  run,
);
