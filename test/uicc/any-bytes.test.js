import { deepStrictEqual } from "node:assert";
import test from "ava";
import { openSecureChannel } from "#dist/me/secure-channel.js";
import { Uicc } from "#dist/uicc/uicc.js";
import {
  ADM,
  CHAIN,
  SELECT,
  bootstrappedCard,
  challenge,
  checkData,
  derive,
  inBytes,
  lv,
  nafCommand,
} from "#test/support/card.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";

const { k, opc, ks, localKey } = CHAIN;
/** Any 8 bytes that start a half or a quarter of a key give the key away. */
const SECRETS = [k, opc, ks, localKey.ksIntNaf, localKey.ksLocal].flatMap((key) => key.match(/.{16}/g));

async function busyCard(options) {
  const card = bootstrappedCard(options);
  derive(card, localKey);
  await (await openSecureChannel(card.link, inBytes(localKey))).transmit(bytes("80f2000c"));
  return card;
}

const VALID = [
  ...(await busyCard()).log.filter((_, i) => i % 2 === 0),
  ...[SELECT.isim, ADM, challenge(96).aka, nafCommand(CHAIN.nafId), `00898086${lv(checkData(localKey))}`],
  ...[
    "0070000001",
    "00a40004023f00",
    "00a4000c026fda",
    "00b2010400",
    "00b0000000",
    "00a2010603040080",
    "80f2000000",
  ],
  ...[
    "00d6840002ffff",
    "00d6870001ff",
    "00d6820002807f",
    `00dc04bc20${"80".repeat(32)}`,
    "002800010831323334ffffffff",
  ],
];

const valid = fc.constantFrom(...VALID).map(bytes);
const changed = fc
  .tuple(valid, fc.nat(), fc.nat(255))
  .map(([command, at, value]) => command.with(at % command.length, value));
const otherData = fc
  .tuple(valid, fc.uint8Array({ maxLength: 40 }))
  .map(([command, data]) => bytes(hex(command.slice(0, 4)) + lv(hex(data))));
const anyCommand = fc.oneof(valid, changed, otherData, fc.uint8Array({ maxLength: 300 }));

test("property: any commands get a status word, show no key, and leave a card that can be stored", (t) => {
  const property = fc.asyncProperty(
    fc.constantFrom("t0", "t1"),
    fc.array(anyCommand, { maxLength: 60, size: "max" }),
    async (protocol, commands) => {
      const card = await busyCard({ protocol });
      let stored = card.uicc.serialize();
      for (const command of commands) {
        const { revision } = card.uicc.state;
        const response = card.send(hex(command));
        if (!/(6[1-9a-f]|9.)..$/.test(response)) throw new Error(`no status word in ${response}`);
        if (response === "6f00" && command[1] !== 0xc0) throw new Error("a command broke the card");
        if (SECRETS.some((secret) => response.includes(secret))) throw new Error("a key was returned");
        if (card.uicc.state.revision !== revision) stored = card.uicc.serialize();
      }
      if (card.uicc.serialize() !== stored) throw new Error("a change was not announced");
      deepStrictEqual(JSON.parse(Uicc.parse(stored).serialize()), JSON.parse(stored));
    },
  );
  return holds(t, property, 300);
});

test("no file at any identifier holds a key, even for ADM", async (t) => {
  const { uicc, send } = await busyCard({ protocol: "t1" });
  send(ADM);
  const found = [];
  for (const directory of ["00a4000c023f00", SELECT.usim, SELECT.isim]) {
    send(directory);
    for (let id = 0; id <= 0xffff; id++) {
      if (id === 0x3f00 || id === 0x7fff) continue;
      if (uicc.process(Uint8Array.of(0, 0xa4, 0, 0x0c, 2, id >> 8, id & 0xff))[0] !== 0x90) continue;
      found.push(send("00b0000000") + Array.from({ length: 8 }, () => send("00b2000200")).join());
      send(directory);
    }
  }
  // The 21 files, and the 5 of the MF again from each application.
  t.is(found.length, 31);
  t.deepEqual(
    SECRETS.filter((secret) => found.join().includes(secret)),
    [],
  );
});
