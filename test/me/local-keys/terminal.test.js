import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { exchange } from "#test/index/apdu.js";
import { UnreachableError } from "#test/index/core.js";
import { MobileEquipment } from "simstrap";
import {
  Establishment,
  KeyCenterClient,
  Terminal,
  chosenKeyCenter,
  keyCentersOnCard,
  keyUsersOf,
} from "#test/index/me/local-keys.js";
import { testClock } from "#test/support/clock.js";
import { PLATFORM_HEX, keyCenterLab, recorded, standaloneKeyCenter } from "#test/support/key-center.js";
import { cardFor, subscriber } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const app = (name) => ({ terminalApp: name, uiccApp: name });
const requests = (lab) =>
  lab.outcomes.filter(({ party }) => party === "Key Center").map(({ result }) => result);

/** The hosting device has bootstrapped with the vector's challenge, and the terminal has no BSF to ask. */
async function establishWith(t, chain, localKey, choice) {
  const card = recorded(cardFor());
  const { keyCenter, caPem, certificate } = await standaloneKeyCenter(t, localKey);
  const http = { send: () => Promise.reject(new Error("there is no BSF")) };
  const me = new MobileEquipment(card, { ca: caPem, http, random: () => bytes(localKey.randx) });
  await me.withGba(async ({ subscription: { card: application } }) => {
    const rand = bytes(chain.rand);
    await application.authenticate({ type: "gba-bootstrap", rand, autn: bytes(chain.autnStarSha1) });
    await application.recordBootstrap(rand, chain.btid, Date.UTC(2099, 0, 1));
  });
  const key = await new Terminal(me, {
    keyCenter,
    certificate,
    naf: "kc.example",
    ...choice,
  }).establish();
  return { key, log: card.log };
}

for (const chain of vectors("gba").chains) {
  test(`terminal, Key Center and card reproduce the vector ${chain.id}`, async (t) => {
    const { localKey } = chain;
    const { key, log } = await establishWith(t, chain, localKey, {
      terminalApp: localKey.terminalAppId,
      uiccApp: localKey.uiccAppId,
    });
    t.is(hex(key.key), localKey.ksLocal);
    t.true(log.some((command) => command.includes(`8210${localKey.requestMac}`)));
    t.is(log.at(-1), `73158001db8210${localKey.responseMac}9000`);
  });
}

test("the APDUs of a derivation are those that were worked out separately", async (t) => {
  const [chain] = vectors("gba").chains;
  const ksIntNaf = "140b3cb646538aa48f5f0a5ab105dd736b349fe86598c733046a5f12b022f357";
  const { key, log } = await establishWith(
    t,
    chain,
    { ...chain.localKey, ksIntNaf },
    { uaProtocol: bytes("0100000002") },
  );
  t.is(hex(key.key), "6e12b9ac6ca02b473cc37ddb4a395c10fc7794d56795693828e4262322b436f2");
  t.deepEqual(log.slice(-6), [
    "008980866c736a80010181100000000100000002000000000000000382107df0b11f231a45a6dfdd9d0b9b8281c3" +
      "a041830f6b632e6578616d706c65010000000284084a095124303257018508706c6174666f726d" +
      "8608706c6174666f726d8710000102030405060708090a0b0c0d0e0f",
    "62f3",
    "0089a08600",
    "6c17",
    "0089a08617",
    "73158001db821030a394a756e2247f985ecf035402369f9000",
  ]);
});

for (const [name, card, handset, choice] of [
  ["on the ISIM", {}, {}, {}],
  [
    "on the USIM, under T=1 and with a PIN",
    { protocol: "t1", pin: "1234" },
    { app: "usim", pin: "1234" },
    {},
  ],
  ["in the vendor's dialect", { habits: ["vendor-local-keys"] }, {}, { dialect: "vendor" }],
  ["in the vendor's dialect without being told", { habits: ["vendor-local-keys"] }, {}, {}],
]) {
  test(`a key is established ${name}, and reused after both are switched off`, async (t) => {
    const lab = await keyCenterLab(t);
    const [link, home] = [cardFor(subscriber(), card), scratch()];
    const first = await lab.terminal(lab.handset(link, { ...handset, home }), choice).establish();
    await link.reset();
    const second = await lab.handset(link, { ...handset, home }).localKey(choice);
    t.false(first.reused);
    t.deepEqual(second, { ...first, reused: true });
    t.deepEqual(requests(lab), ["ok"]);
  });
}

test("a pre-shared key serves in place of a certificate, and a wrong one does not", async (t) => {
  const lab = await keyCenterLab(t);
  const establish = (psk) => lab.terminal(lab.handset(), { certificate: undefined, psk }).establish();
  t.false((await establish(lab.psk)).reused);
  const wrong = { ...lab.psk, key: new Uint8Array(32) };
  t.regex((await t.throwsAsync(establish(wrong), { code: "tls-failed" })).hint, /pre-shared key/);
  await t.throwsAsync(establish(undefined), { code: "no-terminal-credential" });
});

test("each pair of applications has its own key, and an evicted one is established again", async (t) => {
  const lab = await keyCenterLab(t);
  const me = lab.handset(cardFor(subscriber(), { localKeySlots: 2 }));
  const keys = [];
  for (const name of ["a", "b", "c"]) keys.push(await lab.terminal(me, app(name)).establish());
  t.is(new Set(keys.map(({ key }) => hex(key))).size, 3);
  t.is(new Set(keys.map(({ btid }) => btid)).size, 1);
  t.deepEqual(
    (await lab.terminal(me).list()).map(({ onCard }) => onCard),
    [false, true, true],
  );
  t.is(await lab.terminal(me).check(), undefined);
  t.false((await lab.terminal(me, app("a")).establish()).reused);
  t.true((await lab.terminal(me, app("c")).establish()).reused);
  t.is((await lab.terminal(me).list()).length, 3);
  t.false((await lab.terminal(me, { ...app("c"), terminalId: "01" }).establish()).reused);
});

test("a key is deleted when its lifetime ends, and a Ks that has ended is replaced", async (t) => {
  const [clock, home] = [testClock(), scratch()];
  const lab = await keyCenterLab(t, { lifetimeSeconds: 60 }, { clock });
  const terminal = lab.terminal(lab.handset(cardFor(), { home }));
  const first = await terminal.establish();
  clock.advance(59_000);
  t.true((await terminal.establish()).reused);
  clock.advance(1000);
  t.is(await terminal.check(), undefined);
  t.false(readFileSync(join(home, "me.json"), "utf8").includes(hex(first.key)));
  t.like(await terminal.establish(), { reused: false, btid: first.btid });
  clock.advance(30 * 24 * 3600_000);
  t.not((await terminal.establish()).btid, first.btid);
  t.deepEqual(requests(lab), ["ok", "ok", "ok"]);
});

test("forgetting, another card and the card's removal each delete the keys", async (t) => {
  const lab = await keyCenterLab(t);
  let removed = false;
  const card = recorded(cardFor(), (_command, response) => {
    if (removed) throw new UnreachableError("card-removed", "the card has gone");
    return response;
  });
  const home = scratch();
  const me = lab.handset(card, { home });
  const terminal = lab.terminal(me);
  for (const event of [
    () => me.forget(),
    () => lab.terminal(lab.handset(cardFor(subscriber({ iccid: "8988211000000430028" })), { home })).list(),
    async () => {
      removed = true;
      await t.throwsAsync(terminal.check(), { code: "card-removed" });
      removed = false;
    },
  ]) {
    t.false((await terminal.establish()).reused);
    await event();
    t.deepEqual(await terminal.list(), []);
  }
});

test("a key is not kept unless the card's MAC verifies", async (t) => {
  const lab = await keyCenterLab(t);
  for (const forged of [`73158001db8210${"00".repeat(16)}9000`, "73038001db9000"]) {
    const card = recorded(cardFor(), (_command, response) =>
      hex(response).startsWith("73158001db") ? bytes(forged) : response,
    );
    const terminal = lab.terminal(lab.handset(card));
    await t.throwsAsync(terminal.establish(), { code: "local-key-unconfirmed" });
    t.deepEqual(await terminal.list(), []);
  }
});

test("after 403 for an older bootstrap it bootstraps and asks once more, and only then", async (t) => {
  const [before, lab] = [await keyCenterLab(t), await keyCenterLab(t, { blockedTerminals: ["01"] })];
  const card = cardFor();
  const { btid } = await before.handset(card).bootstrap();
  t.not((await lab.terminal(lab.handset(card)).establish()).btid, btid);
  t.deepEqual(requests(lab), ["unknown-btid", "ok"]);
  for (const [link, count] of [
    [card, 2],
    [cardFor(), 1],
  ]) {
    lab.outcomes.length = 0;
    await t.throwsAsync(lab.terminal(lab.handset(link), { terminalId: "01" }).establish(), {
      code: "key-center-forbidden",
    });
    t.is(requests(lab).length, count);
  }
});

test("a card whose EF_GBABP has outlived its Ks is bootstrapped again", async (t) => {
  const lab = await keyCenterLab(t);
  const card = cardFor();
  const { btid } = await lab.handset(card).bootstrap();
  t.is((await exchange(card, bytes("00a4044c07a0000000871004"))).sw, 0x9000);
  t.not((await lab.terminal(lab.handset(card)).establish()).btid, btid);
});

test("what stands in the way of a key is named", async (t) => {
  const lab = await keyCenterLab(t);
  for (const [card, handset, choice, code, message] of [
    [{ habits: ["gba-off"] }, {}, {}, "no-gba-u", /GBA \(service 2\) switched off/],
    [
      { files: { "isim/EF_IST": bytes("02") } },
      { app: "isim" },
      {},
      "no-local-keys",
      /local keys \(service 4\)/,
    ],
    [{}, { mode: "me" }, {}, "no-gba-u", /the mode is GBA_ME/],
    [{ habits: ["small-gbabp"] }, {}, {}, "btid-not-on-card", /EF_GBABP has 64 bytes/],
    [
      { habits: ["vendor-local-keys"] },
      {},
      { dialect: "standard" },
      "local-key-dialect",
      /standard dialect \(9864/,
    ],
    [{ localKeyPolicy: { terminalIds: [bytes("01")] } }, {}, {}, "local-key-not-allowed", /6985/],
    [{}, {}, { uaProtocol: bytes("0100000002") }, "local-key-mismatch", /9862/],
    [{}, {}, { keyCenter: undefined }, "no-key-center", /EF_NAFKCA/],
  ]) {
    const terminal = lab.terminal(lab.handset(cardFor(subscriber(), card), handset), choice);
    await t.throwsAsync(terminal.establish(), { code, message });
  }
  const meOnly = await keyCenterLab(t, {}, { subscriberList: [subscriber({ gba: "me" })] });
  const terminal = meOnly.terminal(meOnly.handset());
  for (let i = 0; i < 2; i++)
    await t.throwsAsync(terminal.establish(), { code: "no-gba-u", message: /bootstrap was GBA_ME/ });
  t.deepEqual(requests(meOnly), []);
});

test("the Key Centers of EF_NAFKCA are asked in turn, until one can be reached", async (t) => {
  const lab = await keyCenterLab(t);
  const me = lab.handset(cardFor(subscriber(), { keyCenter: "keycenter.lab.localhost" }));
  const client = new KeyCenterClient(lab, { ca: lab.caPem }, me.context);
  const asked = [];
  // The card gives no port, so the requests are led to the lab's.
  const requestKey = (url, request) => {
    asked.push(url.href);
    if (url.hostname === "down.example") return Promise.reject(new UnreachableError("unreachable", "down"));
    return client.requestKey(Object.assign(url, { port: new URL(lab.keyCenter).port }), request);
  };
  await lab.terminal(me).withCard(async (card, gba) => {
    const keyCenters = keyCentersOnCard(["down.example", "not a name", ...(await card.keyCenterNames())], {});
    await new Establishment(gba, card, { requestKey }, keyUsersOf({}), me.context).run(keyCenters);
  });
  t.deepEqual(asked, [
    "https://down.example/keyestablishment?requesttype=key-request-UICCkey",
    "https://keycenter.lab.localhost/keyestablishment?requesttype=key-request-UICCkey",
  ]);
  t.true((await lab.terminal(me).check()).onCard);
});

test("a Key Center's URL may be a base or the whole URI, but must be https:// and give a name", (t) => {
  for (const keyCenter of [
    "https://kc.example/a",
    "https://kc.example/a/keyestablishment?requesttype=key-request-UICCkey",
  ]) {
    const { url, nafId } = chosenKeyCenter({ keyCenter });
    t.is(url.href, "https://kc.example/a/keyestablishment?requesttype=key-request-UICCkey");
    t.is(hex(nafId), "6b632e6578616d706c650000000000");
  }
  for (const keyCenter of ["http://kc.example/", "https://[::1]/", "kc.example"])
    t.throws(() => chosenKeyCenter({ keyCenter }), { code: "bad-url" });
});

test("identifiers are text or hex; a long Terminal_appli_ID is hashed, and a long UICC_appli_ID refused", (t) => {
  const ids = (choice) => Object.values(keyUsersOf(choice)).map(hex);
  t.deepEqual(ids({}), ["4a09512430325701", PLATFORM_HEX, PLATFORM_HEX]);
  t.deepEqual(ids({ terminalId: "01:02", terminalApp: "cafe", uiccApp: "A000000004" }), [
    "0102",
    "63616665",
    "a000000004",
  ]);
  t.deepEqual(ids({ terminalApp: "0xcafe", uiccApp: "text:0x" }).slice(1), ["cafe", "3078"]);
  t.is(ids({ terminalApp: "x".repeat(32), uiccApp: "x" })[1], "78".repeat(32));
  t.is(
    ids({ terminalApp: "x".repeat(33), uiccApp: "x" })[1],
    createHash("sha256").update("x".repeat(33)).digest("hex"),
  );
  t.throws(() => ids(app("x".repeat(17))), { code: "bad-length", message: /UICC_appli_ID has 17 bytes/ });
  t.throws(() => ids(app("")), { code: "bad-length" });
  t.throws(() => ids({ terminalId: "00".repeat(11) }), { code: "bad-length" });
  t.throws(() => ids({ terminalApp: "alone" }), { code: "bad-usage" });
});
