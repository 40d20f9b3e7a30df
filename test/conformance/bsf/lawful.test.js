import test from "ava";
import { randomBytes } from "node:crypto";
import { bsfSuite } from "#test/index/conformance/bsf.js";
import { runSuite } from "#test/index/conformance.js";
import { makeVector, openAuts } from "#test/index/crypto.js";
import { IMPI, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { digest, scriptedServer } from "#test/support/scripted.js";
import { unpassed } from "../support.js";
import { algorithm, run } from "./support.js";

for (const zn of ["zn", "nbsp"]) {
  test.serial(`our BSF passes every case, with the keys from ${zn}`, async (t) => {
    t.deepEqual(unpassed(await run(t, { zn }, { destructive: true })), []);
  });
}

test.serial(
  "with GBA_ME, a card that is ahead and no keys, only the cases that need more are skipped",
  async (t) => {
    const who = subscriber({ gba: "me" });
    const target = { card: cardFor({ ...who, sqn: 0x10000 }), subscribers: undefined };
    const skipped = unpassed(await run(t, { who, target })).map((line) => line.split(":")[0]);
    t.deepEqual(skipped, [
      "skip resync.sqn",
      "skip resync.forged-sqn",
      "skip zn.int-key",
      "skip refusal.limit",
    ]);
  },
);

test.serial("a card with other keys gives one failure, which names the likely cause", async (t) => {
  const { k, opc } = subscriber().credentials;
  const card = cardFor(subscriber({ macHash: "sha256", credentials: { algorithm: "milenage", k, opc } }));
  const failures = (await run(t, { target: { card } })).results.filter(({ verdict }) => verdict === "fail");
  t.deepEqual(
    failures.map(({ id }) => id),
    ["challenge.authentic"],
  );
  t.regex(failures[0].came, /MAC\* uses SHA-1/);
});

test.serial("a case that is run alone fails, and is not skipped, when no bootstrap succeeds", async (t) => {
  const { results } = await run(t, { named: ["bsf-wrong-mac"] }, { only: ["zn.key", "zn.impi"] });
  t.like(results, [
    { verdict: "fail" },
    { verdict: "skip", detail: "it builds on challenge.authentic, which fails" },
  ]);
});

test.serial("a name that Zn does not allow skips its cases", async (t) => {
  const { results } = await run(t, { target: { naf: "naf.example" } }, { only: ["zn"] });
  for (const { verdict, detail } of results) t.regex(`${verdict} ${detail}`, /^skip .*`naf`/);
});

test.serial("a Zn that cannot be reached ends the run", async (t) => {
  const gone = await testLab(t, { only: ["zn"] });
  await gone.close();
  await t.throwsAsync(run(t, { target: { zn: { address: gone.zn } } }), { name: "UnreachableError" });
});

/**
 * A BSF of an earlier release, with other habits than the lab's: it offers a challenge until it is answered,
 * challenges strangers and wrong responses, hangs up on a replay, and has no TMPI.
 */
function otherBsf(t) {
  const spent = new Set();
  let [sqn, wrong, vector] = [0, 0, undefined];
  const nonceOf = ({ rand, autn }) => Buffer.concat([rand, autn, Buffer.from("node 7")]).toString("base64");
  const challenge = (response, nonce) => {
    const header = `Digest domain="/",Algorithm="AKAv1-MD5",qop="auth-int",opaque="o",realm="bsf.ims.mnc001.mcc001.pub.3gppnetwork.org",nonce="${nonce}"`;
    response.writeHead(401, { "www-authenticate": header }).end("<html>Who are you?</html>");
  };
  const renew = () => (vector = makeVector(algorithm, randomBytes(16), (sqn += 32), Uint8Array.of(0, 0)));
  renew();
  return scriptedServer(t, ({ auth, socket }, response) => {
    if (auth.username !== IMPI) return challenge(response, randomBytes(32).toString("base64"));
    if (!auth.response) return challenge(response, nonceOf(vector));
    if (spent.has(auth.nonce)) return socket.destroy();
    spent.add(auth.nonce);
    const { rand, xres } = vector;
    if (auth.auts) sqn = Math.max(sqn, openAuts(algorithm(rand), Buffer.from(auth.auts, "base64")) ?? 0);
    renew();
    if (auth.auts) return challenge(response, nonceOf(vector));
    if (auth.qop !== "auth-int" || auth.response !== digest(auth, xres, "GET"))
      return ++wrong % 3 === 0 ? response.writeHead(500).end() : challenge(response, nonceOf(vector));
    const body = [
      '<?xml version="1.0"?>\r\n<g:BootstrappingInfo xmlns:g="uri:3gpp-gba">\r\n',
      `  <g:btid>${rand.toString("base64")}@node7.example.net</g:btid>\r\n  <g:lifetime>2013-04-22T13:10:25.559Z</g:lifetime>\r\n`,
      "  <g:Extension><g:currenttime>2013-04-22T12:10:25Z</g:currenttime></g:Extension>\r\n</g:BootstrappingInfo>\r\n",
    ];
    response.writeHead(200, {
      "content-type": "Application/vnd.3gpp.bsf+xml; charset=UTF-8",
      "authentication-info": `nonce="${auth.nonce}",opaque="o",qop=auth-int,rspauth="${digest(auth, xres, "", body.join(""))}"`,
    });
    body.forEach((chunk) => response.write(chunk));
    response.end();
  });
}

test.serial("a lawful BSF with other habits passes, and what it lacks is skipped", async (t) => {
  const target = { card: cardFor(), bsf: (await otherBsf(t)).url, subscribers: [subscriber()] };
  const report = await runSuite(bsfSuite, target, { destructive: true });
  t.deepEqual(
    unpassed(report).filter((line) => !/^skip (tmpi|zn)\./.test(line)),
    [],
  );
  t.is(unpassed(report).length, 10);
});
