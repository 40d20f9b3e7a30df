import test from "ava";
import { cardSuite } from "#test/index/conformance/card.js";
import { runSuite } from "#test/index/conformance.js";
import { UnreachableError } from "#test/index/core.js";
import { insideOf } from "#test/index/readers.js";
import { HABIT_NAMES } from "#test/index/uicc.js";
import { terminalFor } from "#test/support/card.js";
import { K, cardFor, subscriber } from "#test/support/lab.js";
import { bytes, hex } from "#test/support/vectors.js";
import { CARD_FAULTS, faulty } from "./card-faults.js";
import { testFaults, unpassed } from "./support.js";

const POLICY = { terminalIds: [bytes("4a09512430325701")] };

/** A card on which no case needs to be skipped, and the suite's target for it. */
function target(options = {}, who = subscriber()) {
  const link = cardFor(who, { pin: "1234", localKeyPolicy: POLICY, ...options });
  return { link, pin: "1234", subscribers: [who], forbiddenTerminalId: bytes("01") };
}

const runAll = (given) => runSuite(cardSuite, given, { destructive: true });
const idsWith = ({ results }, ...verdicts) =>
  results.filter(({ verdict }) => verdicts.includes(verdict)).map(({ id }) => id);

testFaults(cardSuite, CARD_FAULTS, (t, fault, options) => {
  const sound = target({ protocol: "t1" });
  return runSuite(cardSuite, { ...sound, link: fault ? faulty(sound.link, fault) : sound.link }, options);
});

const TUAK = { algorithm: "tuak", k: bytes(K + K), opc: bytes(K + K), macLength: 16, resLength: 32 };
for (const [name, options, changes] of [
  ["T=0", { protocol: "t0" }],
  ["T=1", { protocol: "t1" }],
  ["no ISIM and two slots", { isim: false, nafSlots: 2, localKeySlots: 2 }],
  ["40 slots", { nafSlots: 40, localKeySlots: 40 }],
  ["TUAK", {}, { credentials: TUAK }],
  ["XOR", {}, { credentials: { algorithm: "xor", k: bytes(K) } }],
  ["the split key schedule", {}, { keySchedule: "split" }],
]) {
  test(`our card passes every case twice over, with ${name}`, async (t) => {
    const given = target(options, subscriber(changes));
    for (let run = 0; run < 2; run++) t.deepEqual(unpassed(await runAll(given)), []);
  });
}

test("the ISIM passes every case but those of a USIM", async (t) => {
  const report = await runAll({ ...target(), app: "isim" });
  t.deepEqual(
    unpassed(report).filter((line) => !/^skip .*for a USIM only$/.test(line)),
    [],
  );
  t.true(idsWith(report, "pass").includes("local-key.lru"));
});

const SKIPPED_BY_HABIT = {
  "gba-off": /^(gba|gbanl|local-key|secured-apdu)\.|^files\.(gbabp|gbanl|nafkca|adm-gbanl)/,
  "no-channels": /^secured-apdu\.platform-channel|^status\.channel/,
  "no-partial-aid": /^files\.partial-aid|^commands\.select-last/,
  "vendor-local-keys": /^local-key\.(coding|malformed)/,
};
// The suite is for a UICC, which a card with the habit gsm-only is not.
for (const habit of HABIT_NAMES.filter((name) => name !== "gsm-only")) {
  test(`the habit ${habit} is no failure, and skips only what it must`, async (t) => {
    const [usim, isim] = await Promise.all(
      ["usim", "isim"].map((app) => runAll({ ...target({ habits: [habit] }), app })),
    );
    t.deepEqual(
      [usim, isim].flatMap((report) => idsWith(report, "fail", "warn")),
      [],
    );
    const expected = cardSuite.cases.map(({ id }) => id).filter((id) => SKIPPED_BY_HABIT[habit]?.test(id));
    t.deepEqual(idsWith(usim, "skip"), expected);
  });
}

test("other lawful cards get no failure: one slot, no GSM, a strict policy, a full SQN, a modem", async (t) => {
  const behindModem = target();
  behindModem.link = {
    ...faulty(behindModem.link, { alter: () => undefined, reset: () => t.fail("reset") }),
    atr: undefined,
  };
  for (const given of [
    target({ nafSlots: 1, localKeySlots: 1 }),
    target({ localKeySlots: 100, gsmContext: false }),
    target({ localKeyPolicy: { terminalIds: [bytes("02")] } }),
    target({}, subscriber({ sqn: 2 ** 48 - 100 })),
    target({}, subscriber({ gba: "me" })),
    behindModem,
  ]) {
    t.deepEqual(
      unpassed(await runAll(given)).filter((line) => !line.startsWith("skip")),
      [],
    );
  }
});

test("a card that uses SHA-256 for MAC* passes, though its subscriber file does not say so", async (t) => {
  const report = await runAll({
    ...target({}, subscriber({ macHash: "sha256" })),
    subscribers: [subscriber()],
  });
  t.deepEqual(unpassed(report), []);
  t.is(report.results.find(({ id }) => id === "gba.bootstrap").detail, "MAC* uses SHA-256");
});

for (const [name, inFile] of [
  ["behind", 0],
  ["far ahead of", 2 ** 32],
]) {
  test(`without --destructive, SQN moves little and no PIN is wrong, with a file that is ${name} the card`, async (t) => {
    const start = 0x123456;
    const { link, ...given } = target({}, subscriber({ sqn: start }));
    const pins = new Set();
    const watched = faulty(link, {
      alter: (command) => void (/^002.00..08/.test(command) && pins.add(command)),
    });
    const report = await runSuite(cardSuite, {
      ...given,
      link: watched,
      subscribers: [subscriber({ sqn: inFile })],
    });
    t.deepEqual(idsWith(report, "skip", "fail", "warn"), [
      "commands.increase",
      "commands.deactivate",
      "commands.terminal-profile",
      "pin.wrong",
      "aka.far-ahead",
    ]);
    t.deepEqual([...pins], [`0020000108${hex("1234")}ffffffff`]);
    const moved = insideOf(link).subscriber.sqn - start;
    t.true(moved > 0 && moved < 2500, `SQN moved by ${moved}`);
  });
}

test("without --destructive, the cases of files and commands leave the card as it was", async (t) => {
  const given = target();
  const before = given.link.uicc.serialize();
  const sent = new Set();
  const link = faulty(given.link, { alter: (command) => void sent.add(command.slice(2, 4)) });
  // The case that is left out writes back a byte that EF_GBABP holds, which the card file then lists.
  const only = cardSuite.cases
    .map(({ id }) => id)
    .filter((id) => /^(files\.(?!gbabp)|status|commands|secure-channel)/.test(id));
  await runSuite(cardSuite, { ...given, link }, { only });
  t.is(given.link.uicc.serialize(), before);
  t.deepEqual(
    ["04", "10", "44"].filter((ins) => sent.has(ins)),
    ["44"],
  );
});

test("a deactivated file counts as present, also under T=0, where its FCP follows the warning", async (t) => {
  const given = target({ protocol: "t0" });
  const { send } = terminalFor(given.link.uicc);
  for (const command of [`0020000a08${hex("88888888")}`, "00a4040c07a0000000871002", "00040000026f7e"])
    t.is(send(command), "9000");
  t.deepEqual(unpassed(await runSuite(cardSuite, given, { only: ["files"] })), []);
});

test("a wrong PIN is presented once, and ends the run", async (t) => {
  const given = target();
  await t.throwsAsync(runAll({ ...given, pin: "9999" }), { code: "pin-wrong" });
  t.is(given.link.uicc.state.pins[0].triesLeft, 2);
});

test("wrong keys fail one case, skip the others that need keys, and leave SQN alone", async (t) => {
  const given = target();
  const wrong = subscriber({ credentials: { algorithm: "milenage", k: bytes(K), opc: bytes(K) } });
  const report = await runAll({ ...given, subscribers: [wrong] });
  t.deepEqual(idsWith(report, "fail"), ["aka.success"]);
  t.true(idsWith(report, "skip").includes("local-key.lru"));
  t.is(insideOf(given.link).subscriber.sqn, 0);
});

test("with no keys, the cases that need none still run", async (t) => {
  const report = await runAll({ ...target(), subscribers: undefined });
  t.true(idsWith(report, "pass").includes("local-key.unavailable"));
  for (const line of unpassed(report))
    t.regex(line, /^skip (aka|gba|gbanl|local-key|secured-apdu)\..*`subscribers`$/);
});

test("a subscriber file without this card is refused", async (t) => {
  const subscribers = [subscriber({ imsi: "001019999999999", iccid: undefined })];
  await t.throwsAsync(runAll({ ...target(), subscribers }), { code: "subscriber-not-listed" });
});

test("a card that falls silent in mid-run ends it, with no page of failures", async (t) => {
  const given = target();
  const alter = (command) => {
    if (command.startsWith("00880084")) throw new UnreachableError("timeout", "the card did not answer");
  };
  await t.throwsAsync(runAll({ ...given, link: faulty(given.link, { alter }) }), { code: "timeout" });
});
