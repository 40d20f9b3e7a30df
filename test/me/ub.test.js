import test from "ava";
import { EF_GBABP } from "#test/index/apdu.js";
import { MobileEquipment } from "#test/index/me.js";
import { IMPI, cardFor, subscriber } from "#test/support/lab.js";
import { CHAINS, digest, scriptedBsf, scriptedServer } from "#test/support/scripted.js";
import { bytes, hex } from "#test/support/vectors.js";

const [chain] = CHAINS;
const info = (btid, lifetime, extra = "") =>
  `<BootstrappingInfo xmlns="uri:3gpp-gba"><btid>${btid}</btid><lifetime>${lifetime}</lifetime>${extra}</BootstrappingInfo>`;
const offer = (rest) => `Digest realm="bsf.example", nonce="${chain.ub.nonce}", ${rest}`;
const plainNonce = Buffer.from(chain.rand + chain.autn, "hex").toString("base64");
const gbaMeBsf = {
  challenge: offer('algorithm=AKAv1-MD5, qop="auth-int"').replace(chain.ub.nonce, plainNonce),
  res: bytes(chain.res),
};

function handset(t, bsf, options = {}, card = cardFor()) {
  const [warnings, commands] = [[], []];
  const trace = (event) => event.type === "apdu" && commands.push(hex(event.command));
  const me = new MobileEquipment(card, {
    bsf: bsf.url,
    onWarning: (text) => warnings.push(text),
    trace,
    ...options,
  });
  t.teardown(() => me.close());
  return Object.assign(me, { warnings, commands });
}

for (const set of CHAINS) {
  for (const app of ["isim", "usim"]) {
    test(`the ${app} reproduces the chain ${set.id}, from the challenge to Ks_ext_NAF`, async (t) => {
      const bsf = await scriptedBsf(t, { chain: set });
      const me = handset(t, bsf, { app });
      t.like(await me.bootstrap(), { mode: "GBA_U", impi: set.impi, btid: set.btid, verified: true });
      t.is(hex((await me.nafKey("naf.example", bytes(set.nafId.slice(-10)))).key), set.ksExtNaf);
      t.is(bsf.requests.length, 2);
      t.deepEqual(me.warnings, []);
    });
  }
}

test("the first request has the form of TS 24.109 4.2", async (t) => {
  const bsf = await scriptedBsf(t);
  await handset(t, bsf).bootstrap();
  const realm = "bsf.ims.mnc001.mcc001.pub.3gppnetwork.org";
  t.deepEqual(bsf.requests[0].auth, { username: IMPI, realm, nonce: "", uri: "/", response: "" });
  t.regex(bsf.requests[0].headers["user-agent"], /\b3gpp-gba-tmpi\b/);
  t.like(bsf.requests[1].auth, {
    realm: "bsf.example",
    qop: "auth-int",
    nc: "00000001",
    algorithm: "AKAv1-MD5",
  });
});

test("without --bsf the address comes from the card", async (t) => {
  const me = new MobileEquipment(cardFor(), {
    app: "usim",
    http: { send: ({ url }) => Promise.reject(new Error(url.href)) },
  });
  await t.throwsAsync(me.bootstrap(), { message: "http://bsf.mnc001.mcc001.pub.3gppnetwork.org/" });
});

test("the realm, the User-Agent, extra headers and the path are the caller's to set", async (t) => {
  const bsf = await scriptedBsf(t);
  const url = `http://bsf.example:${bsf.port}/ub?x=1`;
  const options = {
    realm: "ims.example",
    userAgent: "phone 3gpp-gba",
    ubHeaders: [["X-TMUS-IMEI", "490154203237518"]],
  };
  await handset(t, { url }, { ...options, resolve: [`bsf.example:${bsf.port}:127.0.0.1`] }).bootstrap();
  t.like(bsf.requests[0], { url: "/ub?x=1", auth: { realm: "ims.example", uri: "/ub?x=1" } });
  for (const { headers } of bsf.requests) {
    t.like(headers, {
      "user-agent": "phone 3gpp-gba 3gpp-gba-tmpi",
      "x-tmus-imei": "490154203237518",
      host: `bsf.example:${bsf.port}`,
    });
  }
});

test("B-TID and lifetime are written to the card, behind RAND", async (t) => {
  const me = handset(t, await scriptedBsf(t));
  await me.bootstrap();
  const stored = await me.withGba(({ subscription }) => subscription.card.access.read("isim", EF_GBABP));
  t.deepEqual(stored, { rand: chain.rand, btid: chain.btid, lifetime: "2099-01-01T00:00:00Z" });
});

const HABITS = {
  "an opaque B-TID in another domain": [
    { body: info("a&amp;b@other.example", "2099-01-01T00:00:00Z") },
    { btid: "a&b@other.example" },
  ],
  "a lifetime with milliseconds": [
    { body: info("b@x", "2099-04-22T13:10:25.559Z") },
    { expires: new Date("2099-04-22T13:10:25.559Z") },
  ],
  "a lifetime with an offset": [
    { body: info("b@x", "2099-01-01T02:00:00+02:00") },
    { expires: new Date("2099-01-01T00:00:00Z") },
  ],
  "a chunked body with a declaration, a prefix and line breaks": [
    {
      chunks: [
        '<?xml version="1.0" encoding="UTF-8"?>\r\n<g:BootstrappingInfo xmlns:g="uri:3gpp-gba">\r\n  <g:bt',
        "id>\r\n b@x </g:btid>\r\n  <g:lifetime>2099-01-01T00:00:00Z</g:lifetime><g:other/>\r\n</g:BootstrappingInfo>\r\n",
      ],
    },
    { btid: "b@x", verified: true },
  ],
  "nonce and opaque repeated in Authentication-Info": [
    {
      info: (rspauth, { nonce }) =>
        `nonce="${nonce}", opaque="o", nextnonce ="x", rspauth="${rspauth.toUpperCase()}"`,
    },
    { verified: true },
  ],
  "a list of qop values": [
    { challenge: offer('Algorithm="AKAv1-MD5", qop="auth,auth-int"') },
    { verified: true },
  ],
  "Basic offered before AKA": [
    { challenge: ['Basic realm="x"', offer('algorithm=akav1-md5, qop="auth-int"')] },
    { verified: true },
  ],
};

for (const [name, [habits, expected]] of Object.entries(HABITS)) {
  test(`a BSF with ${name} is understood`, async (t) => {
    t.like(await handset(t, await scriptedBsf(t, habits)).bootstrap(), expected);
  });
}

test("opaque and server data in the nonce are returned as they came", async (t) => {
  const nonce = Buffer.concat([Buffer.from(chain.ub.nonce, "base64"), Buffer.from("server data")]).toString(
    "base64",
  );
  const bsf = await scriptedBsf(t, {
    challenge: `Digest realm="r", nonce="${nonce}", opaque="o p", algorithm=AKAv1-MD5, qop="auth-int"`,
  });
  await handset(t, bsf).bootstrap();
  t.like(bsf.requests[1].auth, { nonce, opaque: "o p" });
});

test("without auth-int an rspauth does not cover the B-TID, so the bootstrap is not verified", async (t) => {
  for (const rest of ['algorithm=AKAv1-MD5, qop="auth"', "algorithm=AKAv1-MD5"]) {
    const me = handset(
      t,
      await scriptedBsf(t, { challenge: offer(rest), info: (rspauth) => `rspauth="${rspauth}"` }),
    );
    t.like(await me.bootstrap(), { btid: chain.btid, verified: false });
    t.regex(me.warnings.at(-1), /does not protect the B-TID and the lifetime/);
  }
});

test("a BSF with no qop gets the old form, and one with no rspauth is accepted, each with a warning", async (t) => {
  const bsf = await scriptedBsf(t, { challenge: offer("algorithm=AKAv1-MD5"), info: () => undefined });
  const me = handset(t, bsf);
  t.like(await me.bootstrap(), { btid: chain.btid, verified: false });
  t.false("cnonce" in bsf.requests[1].auth);
  t.regex(me.warnings.join("\n"), /offers no qop[^]*no rspauth/);
});

const FAULTS = {
  "a forged rspauth": [{ info: () => `rspauth="${"0".repeat(32)}"` }, "bad-rspauth"],
  "an empty rspauth": [{ info: () => 'rspauth=""' }, "bad-rspauth"],
  "an rspauth over another body": [
    { info: (_, auth) => `rspauth="${digest(auth, bytes(chain.resFlipped), "", "x")}"` },
    "bad-rspauth",
  ],
  "a DOCTYPE": [{ body: `<!DOCTYPE x [<!ENTITY a "b">]>${chain.ub.body}` }, "bad-xml"],
  "no B-TID": [{ body: info("", "2099-01-01T00:00:00Z") }, "bad-xml"],
  "a line break in the B-TID": [{ body: info("a&#10;b@x", "2099-01-01T00:00:00Z") }, "bad-xml"],
  "a lifetime that is no date": [{ body: info("b@x", "3600") }, "bad-xml"],
  "a body over 64 KiB": [{ body: chain.ub.body + " ".repeat(65536) }, "over-limit"],
  "XML nested 33 deep": [
    { body: info("b@x", "2099-01-01T00:00:00Z", "<a>".repeat(32) + "</a>".repeat(32)) },
    "over-limit",
  ],
  "a header block over 16 KiB": [{ server: "x".repeat(17_000) }, "over-limit"],
  "a short nonce": [{ challenge: 'Digest realm="r", nonce="AAAA", algorithm=AKAv1-MD5' }, "bad-challenge"],
  "another RES": [{ res: bytes("00") }, "bsf-rejected-response"],
};

for (const [name, [habits, code]] of Object.entries(FAULTS)) {
  test(`a BSF with ${name} is refused, and neither the card nor the ME keeps a B-TID`, async (t) => {
    const me = handset(t, await scriptedBsf(t, habits));
    await t.throwsAsync(me.bootstrap(), { code });
    t.false(me.commands.some((command) => command.startsWith("00d6")));
    t.deepEqual((await me.withGba(({ keys }) => keys.read())).bootstraps, []);
  });
}

test("a server that offers plain MD5, or is a 5G BSF, is named as such, and the card gets no challenge", async (t) => {
  const md5 = await scriptedBsf(t, { challenge: offer('algorithm=MD5, qop="auth"') });
  const fiveG = await scriptedServer(t, (_, response) => response.writeHead(404).end("{}"));
  for (const server of [md5, fiveG]) {
    const me = handset(t, server);
    await t.throwsAsync(me.bootstrap(), { code: "no-aka", message: /did not offer AKA/ });
    t.false(me.commands.some((command) => command.startsWith("0088")));
  }
});

test("a silent server, and one that drips its body, are given up at the deadline with the step named", async (t) => {
  const silent = await scriptedServer(t, () => {});
  await t.throwsAsync(handset(t, silent, { timeoutMs: 300 }).bootstrap(), {
    code: "timeout",
    message: /within 0.3 s/,
  });
  const dripping = await scriptedServer(t, (_, response) => {
    const drip = setInterval(() => response.write("x"), 20);
    response.writeHead(401).on("close", () => clearInterval(drip));
  });
  await t.throwsAsync(handset(t, dripping, { timeoutMs: 1000 }).bootstrap(), {
    code: "timeout",
    message: /the first request/,
  });
});

test("AUTS goes with an empty password, and a BSF that ignores it is given up after two", async (t) => {
  const bsf = await scriptedBsf(t);
  const me = handset(t, bsf, {}, cardFor(subscriber({ sqn: 0x4000 })));
  await t.throwsAsync(me.bootstrap(), { code: "resync-failed" });
  t.is(bsf.requests.length, 3);
  const { auth } = bsf.requests[1];
  t.is(Buffer.from(auth.auts, "base64").length, 14);
  t.is(auth.response, digest(auth, "", "GET"));
});

test("auto takes a GBA_ME challenge on a GBA_U card and says so, and the key is the same", async (t) => {
  const me = handset(t, await scriptedBsf(t, gbaMeBsf));
  t.like(await me.bootstrap(), { mode: "GBA_ME", fellBack: true });
  t.is(hex((await me.nafKey("naf.example")).key), chain.ksExtNaf);
  t.regex(me.warnings[0], /GBA_ME/);
});

test("mode u never falls back, and mode me never tries GBA_U", async (t) => {
  await t.throwsAsync(handset(t, await scriptedBsf(t, gbaMeBsf), { mode: "u" }).bootstrap(), {
    code: "wrong-mac",
  });
  await t.throwsAsync(handset(t, await scriptedBsf(t), { mode: "me" }).bootstrap(), { code: "wrong-mac" });
  const noGba = cardFor(subscriber({ gba: "me" }));
  await t.throwsAsync(handset(t, await scriptedBsf(t), { mode: "u" }, noGba).bootstrap(), {
    code: "no-gba-u",
  });
});

test("the TMPI of the known chain names the user next time, but only to a BSF that supports it", async (t) => {
  for (const [server, username] of [
    ["BSF; 3gpp-gba-tmpi", chain.tmpi],
    ["BSF", IMPI],
  ]) {
    const bsf = await scriptedBsf(t, { server });
    const me = handset(t, bsf);
    await me.bootstrap();
    await t.throwsAsync(me.bootstrap(), { code: "resync-failed" });
    t.is(bsf.requests[2].auth.username, username);
  }
});

test("the BSF's own clock sets how long a key lasts", async (t) => {
  const body = info(
    "b@x",
    "2004-05-28T13:20:00Z",
    "<Extension><currenttime>2004-05-27T13:20:00Z</currenttime></Extension>",
  );
  const bsf = await scriptedBsf(t, { body });
  const me = handset(t, bsf);
  await me.bootstrap();
  await me.nafKey("naf.example");
  t.is(bsf.requests.length, 2);
});
