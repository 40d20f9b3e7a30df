import { createDecipheriv } from "node:crypto";
import test from "ava";
import { sealMessage } from "#test/index/crypto.js";
import { openSecureChannel } from "#test/index/me.js";
import { Uicc } from "#test/index/uicc.js";
import {
  CHAIN,
  SELECT,
  ascii,
  bootstrappedCard,
  challenge,
  check,
  counterLimit,
  derive,
  deriveData,
  lv,
  inBytes,
  localKeyWith,
  nafCommand,
  writeBtid,
} from "#test/support/card.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";

const READ_IMSI = bytes("00b0870009");
const IMSI = "0809101000000000109000";
const USED_UP = { code: "local-key-used-up" };

const keyWith = (number, ...limits) =>
  localKeyWith({ randx: `0${number}`, counterLimit: counterLimit(...limits) });
const open = (card, key, link = card.link) => openSecureChannel(link, inBytes(key));

/** Spends one Master SA, and leaves the card open to plain commands. */
const use = async (card, key) => (await open(card, key)).close();

function cardWith(key, options) {
  const card = bootstrappedCard(options);
  derive(card, key);
  return card;
}

function restart(card) {
  card.restart();
  card.send(SELECT.usim);
}

test("APDUs of any length pass through the channel, and nothing of them or of the keys shows", async (t) => {
  for (const protocol of ["t0", "t1"]) {
    const key = keyWith(1, 1, 1, 9);
    const card = cardWith(key, { protocol });
    const channel = await open(card, key);
    const content = "5a".repeat(255);
    const commands = ["00b0870009", "00a4000c026fd6", `00d60000ff${content}`, "00b0000000", "00730180"];
    const responses = await Promise.all(commands.map((command) => channel.transmit(bytes(command))));
    t.deepEqual(responses.map(hex), [IMSI, "9000", "9000", `${content}9000`, "6985"]);
    await channel.close();
    t.is(card.log.at(-1), "9000");
    for (const secret of [IMSI, content.slice(0, 16), key.ksLocal, key.ksIntNaf, CHAIN.ks])
      t.false(card.log.join().includes(secret));
  }
});

test("a sealed message is AES-128-CBC over the AES-CMAC that OpenSSL gives", (t) => {
  const keys = { cipherKey: bytes("01".repeat(16)), integrityKey: bytes("2b7e151628aed2a6abf7158809cf4f3c") };
  const sealed = sealMessage(keys, bytes("0001020304050607"), { counter: 5, payload: bytes("8201aa") });
  const plain = createDecipheriv("aes-128-cbc", keys.cipherKey, new Uint8Array(16))
    .setAutoPadding(false)
    .update(sealed);
  t.is(hex(plain), "000102030405060700000000000000058201aa0000000000dc11bf0af524f7db");
});

test("a key carries exactly the product of its three limits", async (t) => {
  for (const limits of [
    [1, 1, 1],
    [2, 3, 2],
    [20, 1, 1],
    [1, 20, 1],
    [0, 1, 1],
    [1, 0, 1],
    [1, 1, 0],
  ]) {
    const key = keyWith(1, ...limits);
    const card = cardWith(key);
    let carried = 0;
    await t.throwsAsync(async () => {
      const channel = await open(card, key);
      while (carried < 99 && hex(await channel.transmit(READ_IMSI)) === IMSI) carried++;
    }, USED_UP);
    t.is(carried, limits[0] * limits[1] * limits[2]);
  }
});

test("a spent key stays spent after a restart, an eviction and a new derivation", async (t) => {
  const [key, other] = [keyWith(1, 1, 1, 1), keyWith(2, 1, 1, 1)];
  const card = cardWith(key, { localKeySlots: 1 });
  await use(card, key);
  restart(card);
  t.is(check(card, key), "6a88");
  await t.throwsAsync(open(card, key), USED_UP);
  derive(card, other);
  await use(card, other);
  await t.throwsAsync(open(card, key), { code: "local-key-missing" });
  t.is(derive(card, key), "9000");
  await t.throwsAsync(open(card, key), USED_UP);
});

test("a full record of spent keys refuses a Master SA, until the card can no longer derive those keys", async (t) => {
  const card = bootstrappedCard({ localKeySlots: 1, nafSlots: 1 });
  card.uicc = Uicc.parse(card.uicc.serialize().replace('"spentKeySlots": 256', '"spentKeySlots": 1'));
  card.send(SELECT.usim);
  const [first, second] = [keyWith(1, 9, 1, 1), keyWith(2, 9, 1, 1)];
  const full = { code: "secure-channel-refused", message: /6A84/ };
  derive(card, first);
  await use(card, first);
  await use(card, first);
  t.is(derive(card, second), "9000");
  await t.throwsAsync(open(card, second), full);
  card.send(challenge(64).bootstrap);
  await t.throwsAsync(open(card, second), full, "the Ks_int_NAF is still there");
  writeBtid(card, "new@bsf.example");
  card.send(nafCommand(CHAIN.localKey.nafId, CHAIN.impi));
  await t.notThrowsAsync(open(card, second));
});

test("what a key has spent outlasts its Ks_int_NAF while Ks is there", async (t) => {
  const [key, other] = [keyWith(1, 1, 1, 1), keyWith(2, 1, 1, 1)];
  const card = cardWith(key, { localKeySlots: 1, nafSlots: 1 });
  await use(card, key);
  derive(card, other);
  card.send(nafCommand(ascii("elsewhere"), CHAIN.impi));
  await use(card, other);
  card.send(nafCommand(key.nafId, CHAIN.impi));
  derive(card, key);
  await t.throwsAsync(open(card, key), USED_UP);
});

test("an open channel goes on when its key is overwritten", async (t) => {
  const key = keyWith(1, 2, 2, 2);
  const card = cardWith(key, { localKeySlots: 1 });
  const channel = await open(card, key);
  const send = async (command) => hex(await channel.transmit(bytes(command)));
  t.is(await send(`00898086${lv(deriveData(keyWith(2, 1, 1, 1)))}`), "62f3");
  t.regex(await send("0089a08600"), /9000$/);
  t.is(hex(await channel.transmit(READ_IMSI)), IMSI);
  await channel.close();
  t.is(check(card, key), "6a88");
});

test("the terminal refuses a card with another key, and an altered or replayed response", async (t) => {
  const key = keyWith(1, 9, 1, 9);
  const card = cardWith(key, { protocol: "t1" });
  const forged = { code: "secure-channel-forged" };
  await t.throwsAsync(open(card, { ...key, ksLocal: "00".repeat(32) }), forged);
  let first;
  for (const tamper of [
    (response) => response.with(9, response[9] ^ 1),
    (response) => (first ??= response),
  ]) {
    const transmit = async (command) =>
      (command[1] === 0x75 && command.length === 5 ? tamper : (same) => same)(
        await card.link.transmit(command),
      );
    const channel = await open(card, key, { ...card.link, transmit });
    await t.throwsAsync(
      channel.transmit(READ_IMSI).then(() => channel.transmit(READ_IMSI)),
      forged,
    );
    await channel.close();
  }
});

test("property: derive, use, check and restart follow a model of the list and the counters", (t) => {
  const keys = [1, 2, 3, 0, 2].map((masterSas, number) => keyWith(number, masterSas, 1, 1));
  const step = fc.tuple(
    fc.constantFrom("derive", "derive", "use", "use", "check", "bad", "restart"),
    fc.nat(4),
  );
  const property = fc.asyncProperty(
    fc.integer({ min: 1, max: 3 }),
    fc.array(step, { maxLength: 50, size: "max" }),
    async (slots, steps) => {
      const card = bootstrappedCard({ localKeySlots: slots });
      const left = [1, 2, 3, 0, 2];
      const used = new Set();
      let list = [];
      const touch = (n) => (list = [n, ...list.filter((other) => other !== n)].slice(0, slots));
      for (const [action, n] of steps) {
        if (action === "restart") restart(card);
        if (action === "bad") t.is(derive(card, { ...keys[n], requestMac: "00".repeat(16) }), "9862");
        if (action === "check")
          t.is(check(card, keys[n]), list.includes(n) && (left[n] > 0 || !used.has(n)) ? "9000" : "6a88");
        if (action === "derive") {
          t.is(derive(card, keys[n]), "9000");
          touch(n);
        }
        if (action === "use") {
          const expected = !list.includes(n) ? "local-key-missing" : left[n] === 0 ? USED_UP.code : IMSI;
          const read = async () => {
            const channel = await open(card, keys[n]);
            return hex(await channel.transmit(READ_IMSI).finally(() => channel.close()));
          };
          t.is(await read().catch(({ code }) => code), expected);
          if (expected !== IMSI) continue;
          left[n]--;
          used.add(n);
          touch(n);
        }
      }
    },
  );
  return holds(t, property, 100);
});
