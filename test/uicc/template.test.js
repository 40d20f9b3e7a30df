import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import test from "ava";
import {
  ENTRIES,
  SERVICE_TABLES,
  covers,
  decodeExpandedRules,
  isRequired,
  serviceTableOf,
} from "#test/index/apdu.js";
import { Uicc, contentOf, fcpOf, storedBytes } from "#test/index/uicc.js";
import { SUBSCRIBER, ascii, lv, newCard } from "#test/support/card.js";
import { hex } from "#test/support/vectors.js";

const pathOf = (entry) =>
  entry.application ?? (entry.parent ? `${pathOf(entry.parent)}/${entry.name}` : "mf");
const CATALOGUE = new Map(ENTRIES.map((entry) => [pathOf(entry), entry]));

function recordsOf(state, file) {
  const { records } = contentOf(state, file);
  return file.structure === "ber-tlv" ? records : records.map((_, i) => storedBytes(state, file, i + 1));
}

const OTHER = {
  imsi: "310260123456789",
  iccid: "89310260123456789012",
  impi: `${"u".repeat(150)}@ims.example`,
};

test("the template subscription-1 is as it was released", (t) => {
  const digest = createHash("sha256");
  for (const [subscriber, options] of [
    [{}, {}],
    [OTHER, { msisdn: "15555550100", keyCenter: "kc.example", nafSlots: 3, gsmContext: false }],
    [
      { imsi: "26201123456789", gba: "me" },
      { isim: false, msisdn: "4915112345678" },
    ],
    [{}, { habits: ["gba-off", "blank-impi", "small-gbabp"] }],
  ]) {
    const document = JSON.parse(new Uicc({ ...SUBSCRIBER, ...subscriber }, options).serialize());
    const { state } = Uicc.parse(JSON.stringify({ ...document, template: "subscription-1" }));
    for (const file of state.profile.tree.files()) {
      digest.update(
        [
          file.path,
          file.holder.path,
          ...[fcpOf(state, file), ...recordsOf(state, file)].map(hex),
          "\n",
        ].join(),
      );
    }
  }
  // Stored cards leave out what their template holds. Never change this value: give a better template a new name.
  t.is(digest.digest("hex"), "7f8716b77603b696694c6ca376bb0df536fce889ec8b37333472377ad626a301");
});

test("every file of a new card is in the catalogue, with its identifier, SFI, structure, link and access", (t) => {
  const { state } = new Uicc(SUBSCRIBER);
  const { tree } = state.profile;
  const names = { 1: "pin", 0x81: "pin2", 0x0a: "adm" };
  for (const file of tree.files()) {
    const { id, sfi, security } = file.definition;
    const entry = CATALOGUE.get(file.path);
    const structure = file.isDirectory ? "directory" : file.structure;
    t.deepEqual([id, sfi, structure], [entry.id ?? 0x7fff, entry.sfi, entry.structure], file.path);
    if (file.isDirectory) continue;
    t.is(file.holder.path, pathOf(entry.linksTo ?? entry), file.path);
    const rules = decodeExpandedRules(storedBytes(state, tree.find("mf/EF_ARR"), security[4]));
    for (const [operation, wanted] of Object.entries(entry.access)) {
      const header = { ins: operation === "increase" ? 0x32 : 0 };
      const { condition = "never" } = rules.find((rule) => covers(rule, operation, header)) ?? {};
      t.is(names[condition] ?? condition, wanted, `${file.path} ${operation}`);
    }
  }
});

test("a new card's content is the catalogue's first content, and decodes", (t) => {
  for (const subscription of [
    { imsi: SUBSCRIBER.imsi, mncLength: 2, iccid: SUBSCRIBER.iccid, impi: "user@ims.example" },
    { ...OTHER, mncLength: 3, msisdn: "15555550100" },
  ]) {
    const { state } = new Uicc({ ...SUBSCRIBER, ...subscription }, { msisdn: subscription.msisdn });
    for (const file of state.profile.tree.files().filter(({ isDirectory }) => !isDirectory)) {
      const [entry, records] = [CATALOGUE.get(file.path), recordsOf(state, file)];
      for (const record of records) t.notThrows(() => entry.decode(record), file.path);
      // Only a card knows its applications and its rules.
      if (/EF_(DIR|ARR)$/.test(file.path) || file.structure === "ber-tlv") continue;
      t.deepEqual(records.map(hex), entry.firstContent(subscription).map(hex), file.path);
    }
  }
});

test("a new card has every mandatory file, and every file that its services need", (t) => {
  const { state } = new Uicc(SUBSCRIBER);
  const held = (entry) => state.profile.tree.find(pathOf(entry));
  const servicesOf = (table) => table.available(storedBytes(state, held(table.file)));
  const missing = ENTRIES.filter(
    (entry) =>
      entry.parent &&
      held(entry.parent) &&
      !held(entry) &&
      isRequired(entry, servicesOf(serviceTableOf(entry))),
  );
  t.deepEqual(missing.map(pathOf), []);
  t.true(servicesOf(SERVICE_TABLES.usim).includes(33));
});

test("an MSISDN goes into EF_MSISDN and the public identities", (t) => {
  const { send } = newCard({ msisdn: "+15555550100" });
  send("00a4000c026f40");
  t.is(send("00b2010400"), `${"ff".repeat(20)}07915155550501f0${"ff".repeat(6)}9000`);
  send("00a4040c07a0000000871004");
  const impus = ["sip:+15555550100@ims.mnc001.mcc001.3gppnetwork.org", "tel:+15555550100"];
  for (const [i, impu] of impus.entries())
    t.true(send(`00b20${i + 1}2400`).startsWith(`80${lv(ascii(impu))}ff`));
  t.throws(() => newCard({ msisdn: "555-0100" }), { code: "bad-card-option", message: /msisdn must be/ });
});

test("the card loads only the few modules of the catalogue that GBA and the SUCI need", (t) => {
  const loaded = new Set([new URL("../../dist/uicc/uicc.js", import.meta.url).href]);
  for (const url of loaded) {
    for (const [, path] of readFileSync(new URL(url), "utf8").matchAll(/from "(\..*)"/g))
      loaded.add(new URL(path, url).href);
  }
  t.deepEqual([...loaded].flatMap((url) => /catalogue\/(.*)\.js/.exec(url)?.[1] ?? []).sort(), [
    "by-application",
    "card-identity",
    "declare",
    "directories",
    "isim/gba",
    "isim/identity",
    "same-as",
    "usim-directories/5gs-directory",
    "usim-directories/5gs-suci",
    "usim-directories/group",
    "usim/gba",
    "usim/identity",
  ]);
});
