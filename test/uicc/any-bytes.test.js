import { deepStrictEqual } from "node:assert";
import test from "ava";
import { FILES, isOnNewCard, pathText, stepsTo } from "#test/index/apdu.js";
import { openSecureChannel } from "#test/index/me.js";
import { Uicc } from "#test/index/uicc.js";
import {
  ADM,
  CHAIN,
  SELECT,
  bootstrappedCard,
  challenge,
  checkData,
  derive,
  editedCard,
  inBytes,
  lv,
  nafCommand,
} from "#test/support/card.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";

const { k, opc, ks, localKey } = CHAIN;
/** Any 8 bytes that start a half or a quarter of a key give the key away. */
const SECRETS = [k, opc, ks, localKey.ksIntNaf, localKey.ksLocal].flatMap((key) => key.match(/.{16}/g));

async function busyCard({ secured = false, ...options } = {}) {
  const card = bootstrappedCard(options);
  derive(card, localKey);
  const channel = await openSecureChannel(card.link, inBytes(localKey));
  await channel.transmit(bytes("80f2000c"));
  // While the channel is up, the card refuses nearly every other command.
  if (!secured) await channel.close();
  return card;
}

const PIN2 = "002000810835363738ffffffff";
const NEW_COMMANDS = [
  ...["00a4080c047f206f7e", "00a4080c067f105f3a4f3a", "00a4080c067fff5fc04f0b", "00a4000c026f39", "00a4030c"],
  ...[
    "80329c0003000001",
    "00dc00e303000102",
    "00b200e203",
    "00a201e40100",
    "00040000",
    "00440000",
    "00040000026f38",
  ],
  ...["80db0080038001aa", "80db0080038104aa", "80db000003bbccdd", "80db004003010203", "80db00800180"],
  ...["80cb0080018000", "80cb0080015c00", "80cb000000", "80cb004000"],
  ...[
    "80aa000004a9028100",
    "8010000001ff",
    "0084000008",
    "8076000004011e0202",
    `8076010008${"00".repeat(8)}`,
  ],
  ...[PIN2, "002691010831323334ffffffff", "002c0081", "00a4040d05a000000087", "00a4044c07a0000000871002"],
];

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
    `00dc04bc30${"80".repeat(48)}`,
    "002800010831323334ffffffff",
  ],
  ...NEW_COMMANDS,
];

const valid = fc.constantFrom(...VALID).map(bytes);
const changed = fc
  .tuple(valid, fc.nat(), fc.nat(255))
  .map(([command, at, value]) => command.with(at % command.length, value));
const otherData = fc
  .tuple(valid, fc.uint8Array({ maxLength: 40 }))
  .map(([command, data]) => bytes(hex(command.slice(0, 4)) + lv(hex(data))));
const anyCommand = fc.oneof(valid, valid, changed, otherData, fc.uint8Array({ maxLength: 300 }));

test("property: any commands get a status word, show no key, and leave a card that can be stored", (t) => {
  const property = fc.asyncProperty(
    fc.constantFrom("t0", "t1"),
    fc.array(anyCommand, { maxLength: 60, size: "max" }),
    fc.constantFrom(false, false, true),
    async (protocol, commands, secured) => {
      const card = await busyCard({ protocol, secured });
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

/** By structure, the commands that read and change a file. The data of each is `length` bytes of 5A. */
function attempts(structure, length) {
  const data = lv("5a".repeat(length));
  const commands = {
    transparent: { read: ["00b0000001"], update: ["00d60000015a"] },
    "linear-fixed": { read: ["00b2010400", "00a20104015a"], update: [`00dc0104${data}`] },
    cyclic: { read: ["00b2010400", "00a20104015a"], update: [`00dc0003${data}`], increase: ["803200000101"] },
    "ber-tlv": { read: ["80cb0080015c00"], update: ["80db00800380015a"] },
  };
  return { ...commands[structure], activate: ["00440000"], deactivate: ["00040000"] };
}

test("with each code, every file allows exactly what the catalogue says, and none holds a key", async (t) => {
  const stored = JSON.parse((await busyCard({ protocol: "t1" })).uicc.serialize());
  const codes = { always: "", pin: "002000010831323334ffffffff", pin2: PIN2, adm: ADM };
  const read = [];
  for (const [code, verify] of Object.entries(codes)) {
    for (const file of FILES.filter(isOnNewCard)) {
      const { send } = editedCard({ ...stored, pinEnabled: true });
      const steps = stepsTo(file).slice(1);
      if (steps[0].application === "isim") send(SELECT.isim);
      send(verify);
      send(`00a4080c${lv(steps.map(({ id = 0x7fff }) => id.toString(16)).join(""))}`);
      for (const [operation, commands] of Object.entries(attempts(file.structure, file.size))) {
        // A changed EF_ARR would change the answers that follow.
        if (file.name === "EF_ARR" && code === "adm" && operation === "update") continue;
        if (operation === "read") read.push(send("00b0000000"), ...commands.map(send));
        const allowed = ["always", code].includes(file.access[operation]);
        for (const command of commands) {
          if ((send(command) !== "6982") !== allowed) t.fail(`${pathText(file)} ${operation} with ${code}`);
        }
      }
    }
  }
  t.true(read.some((response) => response.includes(CHAIN.rand)));
  t.deepEqual(
    SECRETS.filter((secret) => read.join().includes(secret)),
    [],
  );
});

test("property: without a code, no commands change or show a file that needs one", (t) => {
  const secret = "c0ffee";
  const files = {
    "usim/EF_ACM": [secret, secret],
    "usim/EF_LOCI": secret,
    "usim/DF_5GS/EF_URSP": [`8003${secret}`],
    "mf/DF_TELECOM/DF_PHONEBOOK/EF_ADN": [secret],
  };
  const withoutCode = anyCommand.filter((command) => command[1] < 0x20 || command[1] > 0x2c);
  const property = fc.property(fc.array(withoutCode, { maxLength: 60, size: "max" }), (commands) => {
    const card = editedCard({ pinEnabled: true, files });
    const responses = commands.map((command) => card.send(hex(command)));
    const after = JSON.parse(card.uicc.serialize());
    deepStrictEqual([after.files, after.deactivated], [files, undefined]);
    return !responses.join().includes(secret);
  });
  return holds(t, property, 300);
});
