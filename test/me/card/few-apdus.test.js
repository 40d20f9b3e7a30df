import test from "ava";
import { EF_GBABP } from "#test/index/apdu.js";
import { MobileEquipment, Uicc, linkTo } from "simstrap";
import { Fleet } from "#test/index/load.js";
import { CardAccess, chooseApplication, readIccid } from "#test/index/me/card.js";
import { ascii, tlv } from "#test/support/card.js";
import { IMPI, subscriber, testLab } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { KEYS, imported } from "#test/support/profiles.js";
import { fsdump } from "#test/support/subscriber-files.js";
import { bytes } from "#test/support/vectors.js";
import { presentedPins, wrappedCard } from "#test/support/wrapped-card.js";

const SELECT_ISIM = "00a4040c07a0000000871004";

/** Runs `action` with a new ME, as each command does, and resolves to the number of APDUs. */
async function apdusOf(card, options, action) {
  const me = new MobileEquipment(card, options);
  card.sent.length = 0;
  await action(me).finally(() => me.close());
  return card.sent.length;
}

async function chosen(link, options = {}) {
  const card = new CardAccess(link, options);
  const iccid = await readIccid(card);
  return { iccid, ...(await chooseApplication(card, { wantsGbaU: true, warn() {}, ...options })) };
}

/** A new card, some of whose files have another SFI, or none, and this content. */
function cardWith(files) {
  const document = JSON.parse(new Uicc(subscriber()).serialize());
  const each = (pick) => Object.fromEntries(Object.entries(files).map(([path, file]) => [path, pick(file)]));
  document.extraFiles = each(({ id, sfi }) => ({ id, sfi, read: "always", update: "adm" }));
  document.files = each(({ content }) => content);
  return linkTo(Uicc.parse(JSON.stringify(document)));
}

test("under T=0 a bootstrap takes 15 APDUs, and a key that is held takes 8", async (t) => {
  const [card, options] = [wrappedCard(), { bsf: (await testLab(t)).bsf, home: scratch() }];
  t.is(await apdusOf(card, options, (me) => me.bootstrap()), 15);
  await apdusOf(card, options, (me) => me.nafKey("naf.example"));
  t.is(await apdusOf(card, options, (me) => me.nafKey("naf.example")), 8);
});

test("a key that is held is not given out once the card's IMPI has changed", async (t) => {
  const lab = await testLab(t);
  const [card, home] = [wrappedCard(), scratch()];
  await lab.handset(card, { home }).nafKey("naf.example");
  const { inside } = card;
  inside.send(SELECT_ISIM);
  inside.uicc.asOwner(() => t.is(inside.send(`00d6820201${ascii("9")}`), "9000"));
  await t.throwsAsync(lab.handset(card, { home }).nafKey("naf.example"), {
    message: new RegExp(`9${IMPI.slice(1)}`),
  });
});

test("a card that refuses every SFI, or selects only with an FCP, is read all the same", async (t) => {
  const expected = await chosen(wrappedCard());
  for (const refused of [/^00b0[89]|^00b2..f4/, /^00a4..0c(?!027fff)/]) {
    for (const sw of ["6a82", "6a86", "6b00", "6981"].slice(refused.source.includes("a4") ? 1 : 0)) {
      const card = wrappedCard({}, (command) => (refused.test(command) ? sw : undefined));
      t.deepEqual(await chosen(card), expected, `${refused} ${sw}`);
    }
  }
});

test("no identity is taken from a file that has the SFI of an identity's file", async (t) => {
  const link = cardWith({
    "mf/EF_ICCID": { id: "2fe2", content: "981032547698103254f6" },
    "mf/2f77": { sfi: 2, content: "989999999999999999f9" },
    "isim/EF_IMPI": { id: "6f02", content: tlv("80", ascii("right@ims.example")) },
    "isim/6e01": { sfi: 2, content: tlv("80", ascii("wrong@ims.example")) },
    "usim/EF_IMSI": { id: "6f07", sfi: 29, content: "080910101032547698" },
    "usim/6e01": { sfi: 7, content: "080910109999999999" },
  });
  t.like(await chosen(link), { iccid: "8901234567890123456", impi: "right@ims.example" });
  t.like(await chosen(link, { app: "usim" }), { imsi: "001010123456789" });
});

test("another file of the ISIM with EF_IST's SFI is not taken for the service table", async (t) => {
  const modes = ["00", "01", "02", "04", "80", "81"].map((mode) => `${mode}0000`);
  for (const content of [...modes, "ffffff", tlv("80", ascii("ims.example")), ["0a"]]) {
    for (const [table, offered] of [
      ["0a", true],
      ["01", false],
    ]) {
      const link = cardWith({
        "isim/EF_IST": { id: "6f07", content: table },
        "isim/6e01": { sfi: 7, content },
      });
      const expected = { offersGbaU: offered, offersLocalKeys: offered };
      t.like(await chosen(link, { app: "isim" }), expected, `${content} beside ${table}`);
    }
  }
});

test("another file with EF_DIR's SFI is not taken for the list of applications", async (t) => {
  const { aid } = await chosen(wrappedCard());
  const directory = [tlv("61", tlv("4f", Buffer.from(aid).toString("hex")), tlv("50", ascii("Listed")))];
  for (const content of ["0102", ["ffffffff"], ["8001019000"]]) {
    const link = cardWith({
      "mf/EF_DIR": { id: "2f00", content: directory },
      "mf/2f77": { sfi: 30, content },
    });
    t.like(await chosen(link), { aid, label: "Listed" }, String(content));
  }
});

test("an IMPI is read whole from a file that is shorter or longer than usual", async (t) => {
  for (const length of [1, 114, 115, 300]) {
    const impi = `${"u".repeat(length)}@ims.example`;
    t.like(await chosen(wrappedCard({ files: { "isim/EF_IMPI": bytes(tlv("80", ascii(impi))) } })), { impi });
  }
});

test("an imported card is read by SFI as it is by identifier", async (t) => {
  const { uicc } = await imported(fsdump(), KEYS);
  const link = linkTo(uicc);
  const byIdentifier = await chooseApplication(new CardAccess(link, {}), { wantsGbaU: true, warn() {} });
  t.is(byIdentifier.impi, "a@b");
  t.like(await chosen(link), byIdentifier);
});

test("without a PIN the application's FCP is not asked for, and a locked card still tells its tries", async (t) => {
  const card = wrappedCard({ pin: "1234" });
  await t.throwsAsync(chosen(card), { code: "pin-required", message: /3 tries left/ });
  t.deepEqual(presentedPins(card), []);
  t.false(card.sent.some((command) => command.startsWith("00a40404")));
});

test("a card of the ME's own keeps EF_GBABP selected, and a shorter entry still blanks a longer one", async (t) => {
  const link = wrappedCard();
  const card = new CardAccess(link, {}, true);
  await card.selectApplication("isim");
  const sentFor = async (entry) => {
    link.sent.length = 0;
    t.is(await card.updateGbabp("isim", bytes(entry), 0), undefined);
    return link.sent.map((command) => command.slice(0, 20));
  };
  await sentFor("010203");
  t.deepEqual(await sentFor("04"), ["00d600000304ffff"]);
  await readIccid(card);
  t.true((await sentFor("0506")).includes("00a40004026fd5"));
  t.is(link.inside.send("00b0000004"), "0506ffff9000");
});

test("under load, a card's later bootstraps take 3 APDUs each, and leave the B-TID on the card", async (t) => {
  const lab = await testLab(t);
  const fleet = new Fleet([subscriber()], { bsf: lab.bsf }, t.fail);
  const { http } = lab.handset();
  const sent = [];
  await fleet.lend(http, async (gba) => {
    await gba.bootstrap();
    const { link } = gba.subscription.card.access;
    const transmit = link.transmit.bind(link);
    link.transmit = (command) => (sent.push(command[1]), transmit(command));
  });
  await fleet.lend(http, async (gba) => {
    const { btid } = (await gba.bootstrap()).result;
    t.deepEqual(sent, [0x88, 0xd6, 0x88]);
    t.like(await gba.subscription.card.access.read("isim", EF_GBABP), { btid });
  });
});
