import test from "ava";
import { EF_ICCID, EF_IMSI } from "#test/index/apdu.js";
import { SimstrapError } from "simstrap";
import { CardAccess, chooseApplication, readIccid, reportCard } from "#test/index/me/card.js";
import { IMPI, IMSI, subscriber, testLab } from "#test/support/lab.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";
import { wrappedCard } from "#test/support/wrapped-card.js";

async function choose(card, preference = {}) {
  const warnings = [];
  const warn = (text) => warnings.push(text);
  const profile = await chooseApplication(new CardAccess(card, {}), { wantsGbaU: true, warn, ...preference });
  return { ...profile, warnings: warnings.join("\n"), selected: card.inside.send("80f2000100").slice(4, 18) };
}

const withFile = (name, content) => wrappedCard({ files: { [name]: content } });
const [USIM, ISIM] = ["a0000000871002", "a0000000871004"];

test("the ISIM is preferred, and --app overrides that", async (t) => {
  t.like(await choose(wrappedCard()), { type: "isim", impi: IMPI, selected: ISIM, warnings: "" });
  t.like(await choose(wrappedCard(), { app: "usim" }), { type: "usim", impi: IMPI, selected: USIM });
  t.like(await choose(wrappedCard({ isim: false })), { type: "usim", warnings: "" });
});

test("an application is chosen by its label or its IMPI, and is left selected", async (t) => {
  const card = () => withFile("isim/EF_IMPI", bytes("8003614062"));
  t.like(await choose(card(), { appName: "USIM" }), { impi: IMPI, selected: USIM, warnings: "" });
  t.like(await choose(card(), { appName: IMPI }), { type: "usim", selected: USIM });
  t.like(await choose(card(), { appName: "a@b" }), { type: "isim", selected: ISIM });
  t.like(await choose(card(), { appName: "a@b", wantsGbaU: false }), { type: "isim", selected: ISIM });
  await t.throwsAsync(choose(card(), { appName: "USIM", app: "isim" }), { code: "no-application" });
  const { hint } = await t.throwsAsync(choose(card(), { appName: "CSIM" }), { code: "no-application" });
  t.is(hint, `The card has the ISIM "ISIM" "a@b", and the USIM "USIM" "${IMPI}".`);
});

test("an IMPI that is blank, empty or malformed gives way to the USIM, with a warning", async (t) => {
  for (const content of ["ffffffff", "8000ffff", "00000000", "807f4142"]) {
    const fault = content === "807f4142" ? "malformed" : "blank";
    const warnings = `the ISIM has a ${fault} IMPI, so the USIM is used`;
    t.like(await choose(withFile("isim/EF_IMPI", bytes(content))), { selected: USIM, impi: IMPI, warnings });
  }
});

test("when only the USIM offers GBA it is used, unless GBA_U is not wanted", async (t) => {
  const card = withFile("isim/EF_IST", bytes("01"));
  t.like(await choose(card), {
    selected: USIM,
    warnings: "the ISIM does not offer GBA_U, so the USIM is used",
  });
  t.like(await choose(card, { wantsGbaU: false }), { selected: ISIM });
  t.like(await choose(wrappedCard({ habits: ["gba-off"] })), {
    type: "isim",
    selected: ISIM,
    offersGbaU: false,
  });
});

test("an application that is missing or blank is refused with the cause", async (t) => {
  await t.throwsAsync(choose(wrappedCard({ isim: false }), { app: "isim" }), {
    message: "the card has no ISIM",
  });
  await t.throwsAsync(choose(wrappedCard({ habits: ["blank-impi"] }), { app: "isim" }), {
    message: "the ISIM's IMPI is blank",
  });
});

test("the whole AID is tried first, and then the prefix", async (t) => {
  t.like(await choose(wrappedCard({ habits: ["no-partial-aid"] })), { selected: ISIM });
  const stale = wrappedCard({}, (command) => (command.startsWith("00a4040c10") ? "6a82" : undefined));
  t.is(hex((await choose(stale)).aid), ISIM);
});

test("an EF_DIR that is missing or malformed does not hide the applications", async (t) => {
  const missing = wrappedCard({}, (command) => (command.endsWith("2f00") ? "6a82" : undefined));
  const malformed = wrappedCard({}, (command) => (command.startsWith("00b201") ? "617f4f9000" : undefined));
  for (const card of [missing, malformed]) t.like(await choose(card), { selected: ISIM });
});

test("the MNC's length comes from EF_AD, and a guess is warned of", async (t) => {
  const imsi = "310410123456789";
  const cardWith = (ad) =>
    wrappedCard({ isim: false, files: { "usim/EF_AD": bytes(ad) } }, undefined, subscriber({ imsi }));
  t.like(await choose(cardWith("00000003")), {
    impi: `${imsi}@ims.mnc410.mcc310.3gppnetwork.org`,
    warnings: "",
  });
  t.like(await choose(cardWith("00000002")), { bsfAddress: "bsf.mnc041.mcc310.pub.3gppnetwork.org" });
  t.regex((await choose(cardWith("000000"))).warnings, /is a guess/);
});

test("a 2G SIM is named as no UICC", async (t) => {
  await t.throwsAsync(
    readIccid(
      new CardAccess(
        wrappedCard({}, () => "6e00"),
        {},
      ),
    ),
    { code: "not-a-uicc" },
  );
});

test("an application's file can be read after one of the MF", async (t) => {
  const access = new CardAccess(wrappedCard(), {});
  await access.selectApplication("usim");
  await access.read("mf", EF_ICCID);
  t.is(await access.read("usim", EF_IMSI), IMSI);
});

/** Hands out each response's data 7 bytes at a time. */
function inPieces() {
  let rest = "";
  const waiting = () =>
    `61${Math.min(7, (rest.length - 4) / 2)
      .toString(16)
      .padStart(2, "0")}`;
  return (command, card) => {
    if (!command.startsWith("00c0")) return (rest = card.send(command)).length > 4 ? waiting() : rest;
    if (rest.length <= 18) return rest;
    const piece = rest.slice(0, 14);
    rest = rest.slice(14);
    return piece + waiting();
  };
}

const T0_HABITS = {
  "gives data with 9000": (command, card) => card.send(command),
  "chains 61xx": inPieces(),
  "asks for another Le on GET RESPONSE": (command, card) => card.raw(command).replace(/^61..$/, "6100"),
  "has a proactive command pending": (command, card) => card.raw(command).replace(/9000$/, "9110"),
};

for (const [habit, alter] of Object.entries(T0_HABITS)) {
  test(`a T=0 card that ${habit} bootstraps`, async (t) => {
    const lab = await testLab(t);
    t.like(await lab.handset(wrappedCard({}, alter)).bootstrap(), { mode: "GBA_U", impi: IMPI });
  });
}

test("a refused GET RESPONSE is reported, and an endless one is cut off", async (t) => {
  const answering = (sw) => wrappedCard({}, (command) => (command.startsWith("00c0") ? sw : undefined));
  await t.throwsAsync(choose(answering("6f00")), { code: "card-refused", message: /EF_DIR \(6F00/ });
  await t.throwsAsync(choose(answering("006101")), { code: "over-limit" });
});

test("the ME sends only commands that read or authenticate, and writes only EF_GBABP", async (t) => {
  const lab = await testLab(t);
  for (const [app, gbabp] of Object.entries({ isim: "6fd5", usim: "6fd6" })) {
    const card = wrappedCard({ pin: "1234" });
    const me = lab.handset(card, { app, pin: "1234" });
    t.is((await me.fetch(`${lab.naf}whoami`)).status, 200);
    const instructions = new Set(card.sent.map((command) => command.slice(2, 4)));
    t.deepEqual([...instructions].sort(), ["20", "88", "a4", "b0", "b2", "c0", "d6"]);
    const selectedAt = (at) => card.sent.slice(0, at).findLast((command) => command.startsWith("00a4"));
    const written = card.sent.flatMap((command, at) => (command.startsWith("00d6") ? [selectedAt(at)] : []));
    t.deepEqual(written, [`00a4000402${gbabp}`]);
  }
});

const NO_ROOM = {
  "of 64 bytes": [
    { habits: ["small-gbabp"] },
    undefined,
    /^EF_GBABP has 64 bytes, and the entry needs 81, so/,
  ],
  "that only ADM may write": [
    {},
    (command) => (command.startsWith("00d6") ? "6982" : undefined),
    /to update EF_GBABP \(6982/,
  ],
};

for (const [kind, [options, alter, warning]] of Object.entries(NO_ROOM)) {
  test(`an EF_GBABP ${kind} gets no part of a B-TID, and the ME warns and goes on`, async (t) => {
    const [lab, card, warnings] = [await testLab(t), wrappedCard(options, alter), []];
    const me = lab.handset(card, { onWarning: (text) => warnings.push(text) });
    t.is((await me.fetch(`${lab.naf}whoami`)).status, 200);
    t.regex(warnings.join(), warning);
    card.inside.send("00a4000c026fd5");
    t.is(card.inside.send("00b000112f"), `${"ff".repeat(47)}9000`);
  });
}

test("property: whatever a card answers, reading it gives a report or a typed error", (t) =>
  holds(
    t,
    fc.asyncProperty(
      fc.nat(70),
      fc.uint8Array(),
      fc.constantFrom("", "9000", "6282"),
      async (at, data, sw) => {
        let count = 0;
        const card = wrappedCard({}, () => (count++ === at ? hex(data) + sw : undefined));
        return reportCard(card).then(
          ({ iccid }) => iccid.length > 0,
          (error) => error instanceof SimstrapError,
        );
      },
    ),
  ));

test("a second bootstrap selects EF_GBABP without its FCP, unless the card insists on one", async (t) => {
  const lab = await testLab(t);
  const [withFcp, without] = ["00a40004026fd5", "00a4000c026fd5"];
  for (const insists of [false, true]) {
    const selects = [];
    const card = wrappedCard({}, (command) => {
      if (command.endsWith("026fd5")) selects.push(command);
      return insists && command === without ? "6a86" : undefined;
    });
    const me = lab.handset(card);
    await me.bootstrap();
    const { btid } = await me.bootstrap();
    t.deepEqual(selects, insists ? [withFcp, without, withFcp] : [withFcp, without]);
    card.inside.send(without);
    t.true(card.inside.send("00b00000ff").includes(Buffer.from(btid).toString("hex")));
  }
});
