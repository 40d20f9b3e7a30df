import { createHmac } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { exchange } from "#test/index/apdu.js";
import { MobileEquipment, Uicc, linkTo } from "simstrap";
import { Terminal, secureChannel } from "#test/index/me/local-keys.js";
import { keyCenterLab, recorded } from "#test/support/key-center.js";
import { IMPI, IMSI, cardFor, subscriber } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { bytes, hex } from "#test/support/vectors.js";

const ICCID = "988812010000400310f0";
/** EF_ICCID by its short identifier, which works only at the MF. */
const READ_ICCID = bytes("00b082000a");
const readIccid = async (channel) => hex((await exchange(channel, READ_ICCID)).data);

/** TS 33.220 B.2, written apart from ours. */
function kdf(key, ...parameters) {
  const mac = createHmac("sha256", key).update(Buffer.of(1));
  for (const parameter of parameters.map((each) => Buffer.from(each)))
    mac.update(parameter).update(Buffer.of(0, parameter.length));
  return mac.digest();
}

for (const [keySchedule, app] of [
  ["published", "isim"],
  ["split", "isim"],
  ["split", "usim"],
]) {
  test(`with the ${keySchedule} schedule on the ${app}, no Ks, Ks_int, Ks_int_NAF or Ks_local crosses to the card or from it`, async (t) => {
    const config = { hss: { profiles: { [IMSI]: { keySchedule } } } };
    const lab = await keyCenterLab(t, {}, { config, only: ["bsf", "nafs", "keyCenter"] });
    const uicc = new Uicc(subscriber({ keySchedule }));
    const card = recorded(linkTo(uicc));
    const me = lab.handset(card, { app });
    t.is((await (await me.fetch(`${lab.nafTls}whoami`)).json()).impi, IMPI);
    const naf = await me.nafKey("naf.example");
    const local = await lab.terminal(me).establish();
    const channel = await secureChannel(lab.terminal(me));
    const opened = card.log.length;
    await exchange(channel, bytes("00a4000c023f00"));
    t.is(await readIccid(channel), ICCID);
    t.false(card.log.slice(opened).join("").includes(ICCID));
    await channel.close();

    const [ks, rand] = [bytes(uicc.state[app].bootstrap.ks), bytes(uicc.state[app].bootstrap.rand)];
    const halves = kdf(ks, "gba-split", rand, IMPI);
    const [ksExt, ksInt] = keySchedule === "split" ? [halves.subarray(0, 16), halves.subarray(16)] : [ks, ks];
    const ksIntNaf = (nafId) => kdf(ksInt, "gba-u", rand, IMPI, nafId);
    const { btid, terminalId, randx, counterLimit } = local;
    const ksLocal = kdf(
      ksIntNaf(local.nafId),
      btid,
      terminalId,
      bytes(ICCID),
      "platform",
      "platform",
      randx,
      counterLimit,
    );
    // These show that the secrets which are searched for are the real ones, and that the search can find a key.
    t.is(hex(local.key), hex(ksLocal));
    t.is(hex(naf.key), hex(kdf(ksExt, "gba-me", rand, IMPI, naf.nafId)));
    const wire = card.log.join("");
    t.true(wire.includes(hex(keySchedule === "split" ? ksExt : naf.key)));

    const nafKeys = uicc.state[app].nafKeys.map(({ nafId }) => ksIntNaf(bytes(nafId)));
    for (const secret of [ks, ksInt, ksLocal, ...nafKeys])
      t.deepEqual(
        hex(secret)
          .match(/.{16}/g)
          .filter((part) => wire.includes(part)),
        [],
      );
  });
}

test("a card and a lab with different key schedules establish no key", async (t) => {
  const lab = await keyCenterLab(t);
  const terminal = lab.terminal(lab.handset(cardFor(subscriber({ keySchedule: "split" }))));
  await t.throwsAsync(terminal.establish(), { code: "local-key-mismatch" });
});

test("a key serves as many APDUs as its Counter Limit says, and is then replaced", async (t) => {
  const lab = await keyCenterLab(t, { counterLimit: { masterSas: 2, connectionSas: 2, transactions: 3 } });
  const terminal = lab.terminal(lab.handset());
  const first = await terminal.establish();
  const channel = await secureChannel(terminal);
  for (let i = 0; i < 2 * 2 * 3; i++) t.is(await readIccid(channel), ICCID);
  await t.throwsAsync(readIccid(channel), { code: "local-key-used-up" });
  await channel.close();
  const next = await secureChannel(terminal);
  t.is(await readIccid(next), ICCID);
  await next.close();
  t.deepEqual(
    (await terminal.list()).map(({ key }) => hex(key) === hex(first.key)),
    [false],
  );
});

test("a key whose Master SAs are spent is not reused", async (t) => {
  const lab = await keyCenterLab(t, { counterLimit: { masterSas: 1 } });
  const terminal = lab.terminal(lab.handset());
  await (await secureChannel(terminal)).close();
  t.false((await terminal.check()).onCard);
  t.false((await terminal.establish()).reused);
});

test("a Counter Limit of zero opens no channel, and its key is not kept", async (t) => {
  const lab = await keyCenterLab(t, { counterLimit: { masterSas: 0 } });
  const terminal = lab.terminal(lab.handset());
  await terminal.establish();
  await t.throwsAsync(secureChannel(terminal), { code: "local-key-used-up" });
  t.deepEqual(await terminal.list(), []);
});

test("a channel goes on after a reset, on a card with a PIN, and the handset after the channel", async (t) => {
  const lab = await keyCenterLab(t);
  const me = lab.handset(cardFor(subscriber(), { pin: "1234" }), { pin: "1234" });
  const channel = await secureChannel(lab.terminal(me));
  await channel.reset();
  t.is(await readIccid(channel), ICCID);
  await channel.close();
  t.is((await me.bootstrap()).mode, "GBA_U");
});

test("a key of two applications secures a logical channel of its own, which is closed with it", async (t) => {
  const lab = await keyCenterLab(t);
  const card = recorded(cardFor(subscriber(), { pin: "1234" }));
  const me = lab.handset(card, { pin: "1234" });
  for (const uiccApp of ["a0000000871002ffffffff8900000100", "wallet"]) {
    const channel = await secureChannel(lab.terminal(me, { terminalApp: "pay", uiccApp }));
    t.is(await readIccid(channel), ICCID);
    await channel.reset();
    t.is(await readIccid(channel), ICCID);
    await channel.close();
  }
  const sent = (header) => card.log.filter((entry) => entry.startsWith(header)).length;
  t.deepEqual(["01730380", "00730380", "00708001"].map(sent), [4, 0, 2]);
});

// The first release wrote these two files, after one channel under each of two keys whose limits are 3, 1 and 2.
// They are never made again.
for (const [name, choice] of [
  ["the platform's Ks_local", {}],
  ["a Ks_local of two applications", { terminalApp: "pay", uiccApp: "wallet" }],
]) {
  test(`${name} that version 1 stored carries exactly what it has left`, async (t) => {
    const stored = (file) =>
      readFileSync(new URL(`../../fixtures/spent-key-${file}-version-1.json`, import.meta.url), "utf8");
    const home = scratch();
    writeFileSync(join(home, "me.json"), stored("me"));
    const clock = () => JSON.parse(stored("me")).localKeys[0].validUntil - 60_000;
    const http = { send: () => Promise.reject(new Error("there is no network")) };
    const me = new MobileEquipment(linkTo(Uicc.parse(stored("card"))), { home, clock, http });
    const terminal = new Terminal(me, choice);
    t.true((await terminal.establish()).reused);
    const channel = await secureChannel(terminal);
    for (let i = 0; i < (3 - 1) * 1 * 2; i++) t.is(await readIccid(channel), ICCID);
    await t.throwsAsync(readIccid(channel), { code: "local-key-used-up" });
    await channel.close();
  });
}
