import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import test from "ava";
import { UnansweredChallenges } from "#test/index/lab/events.js";
import { IMPI, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { send } from "#test/support/pki.js";

const PEER = /^127\.0\.0\.1:\d+$/;

/** A lab whose `next()` resolves to the next event that is a warning. */
async function watchedLab(t, options) {
  const events = [];
  let heard;
  const log = (event) => {
    events.push(event);
    if (event.level === "warn") heard?.(event);
  };
  const lab = await testLab(t, { log, ...options });
  const problems = () => events.filter(({ level }) => level === "warn");
  return { ...lab, events, problems, next: () => new Promise((resolve) => (heard = resolve)) };
}

const addressOf = (url) => ({ host: "127.0.0.1", port: Number(new URL(url).port) });

/** Sends text, and resolves to all that came back. */
async function exchange(socket, text) {
  let answer = "";
  socket.on("data", (chunk) => (answer += chunk)).on("error", () => {});
  socket.end(text, "latin1");
  await new Promise((resolve) => socket.on("close", resolve));
  return answer;
}

test("a malformed request is logged once with its cause, and still gets its status", async (t) => {
  const lab = await watchedLab(t, { only: ["bsf"] });
  const start = "GET / HTTP/1.1\r\nHost: bsf\r\n";
  const cases = [
    [`${start}Authorization: Digest a=b,\r\n c=hunter2\r\n\r\n`, 400, /folded/],
    ["GET / HTTP/1.1\nHost: bsf\n\n", 400, /CR LF/],
    ["\x16\x03\x01\x00\x05hello", 400, /TLS on a port for plain HTTP/],
    ["PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", 400, /HTTP\/2/],
    [`${start}Bad Name: hunter2\r\n\r\n`, 400, /not valid HTTP \(Invalid header token/],
    [`${start}A: ${"a".repeat(17_000)}\r\n\r\n`, 431, /16 KiB/],
    [start, 400, /in the middle/],
    ["GET / HTTP/1.1\r\n\r\n", 400, /no Host/],
    [`${start}Expect: more\r\n\r\n`, 417, /Expect is "more"/],
  ];
  for (const [text, status, cause] of cases) {
    const logged = lab.next();
    t.regex(await exchange(net.connect(addressOf(lab.bsf)), text), new RegExp(`^HTTP/1.1 ${status} `));
    const { party, peer, reason } = await logged;
    t.is(party, "BSF");
    t.regex(peer, PEER);
    t.regex(reason, cause);
    t.notRegex(reason, /hunter2/);
  }
  await lab.close();
  t.is(lab.problems().length, cases.length);
});

for (const name of ["bsfTls", "nafPsk", "keyCenter", "proxy"]) {
  test(`a failed handshake at ${name} is logged once with its cause, and a port probe is not`, async (t) => {
    const lab = await watchedLab(t, { only: ["bsf", "nafs", "keyCenter", "proxy"] });
    const address = addressOf(lab[name]);
    const handshake = (options) => () => once(tls.connect({ ...address, ...options }), "error");
    const cases = [
      [() => exchange(net.connect(address), "GET / HTTP/1.1\r\n\r\n"), /plain HTTP to a port for HTTPS/],
      [handshake({ maxVersion: "TLSv1.2", ciphers: "AES128-SHA" }), /no cipher suite/],
      [
        handshake({ minVersion: "TLSv1", maxVersion: "TLSv1.1", ciphers: "DEFAULT@SECLEVEL=0" }),
        /version of TLS/,
      ],
      [handshake({}), /trust the CA|refused the certificate/],
      [handshake({ ca: lab.caPem, servername: "other.example", maxVersion: "TLSv1.2" }), /certificate/],
    ];
    await exchange(net.connect(address), "");
    for (const [act, cause] of cases) {
      const [{ operation, peer, reason }] = await Promise.all([lab.next(), act()]);
      t.is(operation, "tls");
      t.regex(peer, PEER);
      t.regex(reason, cause);
    }
    await lab.close();
    t.is(lab.problems().length, cases.length);
  });
}

test("a handset that works leaves no warning, however it connects", async (t) => {
  const lab = await watchedLab(t);
  const me = lab.handset();
  for (const url of [lab.naf, lab.nafTls]) await (await me.fetch(`${url}whoami`)).text();
  await (await me.fetch(`${lab.nafPsk}whoami`, { auth: "psk" })).text();
  await me.close();
  await lab.close();
  t.deepEqual(lab.problems(), []);
  for (const { peer } of lab.events) t.regex(peer, PEER);
  t.like(lab.events.find(({ session }) => session).session, { impi: IMPI, mode: "GBA_U" });
});

test("a card with the wrong key, and a client with no GBA, each leave an unanswered challenge", async (t) => {
  const lab = await watchedLab(t, { only: ["bsf", "nafs"] });
  const credentials = { ...subscriber().credentials, k: new Uint8Array(16) };
  await t.throwsAsync(lab.handset(cardFor(subscriber({ credentials }))).bootstrap());
  // The right card of the same subscriber does not hide it.
  await lab.handset().bootstrap();
  await send(lab.naf);
  await lab.close();
  const [bsf, naf] = ["BSF", "NAF"].map((name) => lab.problems().find(({ party }) => party === name));
  t.like(bsf, { result: "unanswered", subject: IMPI });
  t.regex(bsf.reason, /K, OPc/);
  t.regex(naf.reason, /no GBA/);
});

test.serial(
  "a challenge is reported after five seconds, unless a replica has taken its answer",
  async (t) => {
    const { setInterval: real } = globalThis;
    let second;
    globalThis.setInterval = (callback) => ((second = callback), { unref() {} });
    const reported = [];
    const watcher = new UnansweredChallenges({
      trace: ({ subject }) => reported.push(subject),
      isWaiting: async (nonce) => nonce === "waiting",
      challengeSeconds: 60,
    });
    globalThis.setInterval = real;
    for (const name of ["waiting", "taken"]) {
      const http = { replyHeaders: [["WWW-Authenticate", `Digest nonce="${name}"`]] };
      watcher.see({ type: "outcome", operation: "ub", result: "challenged", subject: name, http });
    }
    for (const expected of [[], [], [], [], ["waiting"], ["waiting"]]) {
      second();
      await new Promise(setImmediate);
      t.deepEqual(reported, expected);
    }
  },
);

test("a resynchronisation shows the card's SQN and the HSS's", async (t) => {
  const lab = await watchedLab(t, { only: ["bsf"] });
  await lab.handset(cardFor(subscriber({ sqn: 32_000 }))).bootstrap();
  // SQN is SEQ and a 5-bit IND: the HSS began with SEQ 1, and goes on with 1001.
  t.like(lab.problems()[0], {
    party: "HSS",
    subject: IMPI,
    reason: "the card's SQN is 32000 and the HSS's was 33, so the HSS goes on with 32041",
  });
});
