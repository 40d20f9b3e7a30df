import test from "ava";
import { atrProtocols } from "#test/index/apdu.js";
import { decodeFcp, decodeTlvs } from "simstrap/apdu";
import { ADM, CHAIN, SELECT, SUBSCRIBER, ascii, expect, lv, newCard } from "#test/support/card.js";
import { fc, holds } from "#test/support/property.js";
import { bytes, hex } from "#test/support/vectors.js";

const IMSI = "080910100000000010";
const USIM_AID = "a0000000871002ffffffff8900000100";
const ISIM_AID = "a0000000871004ffffffff8900000100";

test("each protocol has an ATR of the right length, with a right check byte", (t) => {
  for (const [protocol, number, length] of [
    ["t0", 0, 23],
    ["t1", 1, 26],
  ]) {
    const { atr } = newCard({ protocol }).uicc;
    t.deepEqual([atr[0], atr[1] & 15, atr.length, atrProtocols(atr)], [0x3b, 15, length, [number]]);
    t.is(
      atr.slice(1).reduce((a, b) => a ^ b),
      0,
    );
  }
});

test("every file is there, with an FCP that tells its true size and SFI", (t) => {
  const files = {
    mf: { "2f00": 0x1e, "2fe2": 2, "2f05": 5, "2f06": 6, "2f08": 8 },
    usim: { "6f06": 0x17, "6f07": 7, "6fad": 3, "6f38": 4, "6fd6": 0, "6fda": 0, "6fdd": 0 },
    isim: {
      "6f02": 2,
      "6f03": 5,
      "6f04": 4,
      "6fad": 3,
      "6f06": 6,
      "6f07": 7,
      "6fd5": 0,
      "6fd7": 0,
      "6fdd": 0,
    },
  };
  for (const [place, ids] of Object.entries(files)) {
    const { send } = newCard({ application: place === "mf" ? null : place });
    for (const [id, sfi] of Object.entries(ids)) {
      const response = bytes(send(`00a4000402${id}`).slice(0, -4));
      const fcp = decodeFcp(response);
      t.deepEqual(
        decodeTlvs(decodeTlvs(response)[0].value).map(({ tag }) => tag),
        [0x82, 0x83, 0x8a, 0x8b, 0x80, 0x88],
      );
      t.is(fcp.sfi ?? 0, sfi, id);
      const content = send(fcp.recordLength ? "00b2010400" : "00b0000000");
      t.is((content.length / 2 - 2) * (fcp.recordCount ?? 1), fcp.size, id);
    }
  }
});

test("a new card holds its subscriber's identities, with GBA and local keys on", (t) => {
  const { send } = newCard({ application: null, keyCenter: "kc.example" });
  expect(t, send, [
    ["00b201f400", new RegExp(`^61184f10${USIM_AID}5004${ascii("USIM")}f+9000$`)],
    ["00b202f400", new RegExp(`^61184f10${ISIM_AID}`)],
    ["00b082000a", "988812010000400310f09000"],
    [SELECT.usim, "9000"],
    ["00b0870009", `${IMSI}9000`],
    ["00B0830004", "000000029000"],
    ["00b0840802", "480b9000"],
    [SELECT.isim, "9000"],
    ["00b0870001", "0b9000"],
    ["00b0820000", new RegExp(`^80${lv(ascii(CHAIN.impi))}f+9000$`)],
    ["00b0850000", new RegExp(`^80${lv(ascii("ims.mnc001.mcc001.3gppnetwork.org"))}f`)],
    ["00a4000c026fdd", "9000"],
    ["00b2010400", new RegExp(`^800a${ascii("kc.example")}f`)],
  ]);
});

test("SELECT works by identifier, path, parent and AID", (t) => {
  const { send } = newCard({ application: null });
  expect(t, send, [
    ["00a4000c027fff", "6a82"],
    ["00a4000c026f07", "6a82"],
    ["00a4040c05a000000003", "6a82"],
    ["00a4030c", "6a82"],
    [`00a4040410${ISIM_AID}`, new RegExp(`^62..82027821.*8410${ISIM_AID}.*9000$`)],
    ["00a4040c05a000000087", "9000"],
    ["80f2000100", `8410${USIM_AID}9000`],
    ["00a4040e05a000000087", "9000"],
    ["80f2000100", `8410${ISIM_AID}9000`],
    ["00a4040e05a000000087", "6a82"],
    ["00a4040f05a000000087", "9000"],
    ["00a4080c022fe2", "9000"],
    ["00b0000001", "989000"],
    ["00a4080c047fff6f07", "9000"],
    ["00a4000c021234", "6a82"],
    ["00b0000009", `${IMSI}9000`],
    ["00a4090c026fad", "9000"],
    ["00a4080c042fe22f00", "6a82"],
    ["00a4030c", "9000"],
    ["80f2000000", /83023f00/],
    ["00a4010c022fe2", "6a82"],
    ["00a4010c027fff", "9000"],
    ["00a4000c", "9000"],
    ["00b0000001", "6986"],
    ["00a4000c013f", "6700"],
    ["00a4050c023f00", "6a86"],
  ]);
});

test("an identifier that is not in the application is looked for in the MF, and a path is not", (t) => {
  const { send } = newCard({ application: null });
  expect(t, send, [
    [`00a4040c10${USIM_AID}`, "9000"],
    ["00a4090c022fe2", "6a82"],
    ["00a4000c022fe2", "9000"],
    ["00b0000001", "989000"],
    ["80f2000000", /83023f00/],
    ["00a4000c026f07", "6a82"],
  ]);
});

test("under T=0, data follows 61xx or an exact Le", (t) => {
  const { raw } = newCard();
  expect(t, raw, [
    ["00a40004026f07", "6119"],
    ["00c0000000", "6c19"],
    ["80c0000002", "62176117"],
    ["00c0000017", /^82024121.*9000$/],
    ["00c0000001", "6f00"],
    ["00b0000000", "6c09"],
    ["00b000040a", "6c05"],
    ["00a40004026f0700", "6119"],
    ["00b0000001", "089000"],
    ["00c0000019", "6f00"],
    ...["80f20000", "80f2000000", "80f20000000000"].map((command) => [command, /^6c..$/]),
  ]);
});

test("under T=1, data comes with its status word", (t) => {
  expect(t, newCard({ protocol: "t1" }).raw, [
    ["00a40004026f0700", /^6217.*9000$/],
    ["00b0000000", `${IMSI}9000`],
    ["00b000000a", `${IMSI}6282`],
    ["00a40004026f07", "6119"],
    ["00b201bcff", "6c30"],
    ...["80f20000", "80f2000000", "80f20000000000"].map((command) => [command, /^62.*9000$/]),
  ]);
});

test("a wrong class, instruction or length is named", (t) => {
  expect(t, newCard().raw, [
    ["a1a40000023f00", "6e00"],
    ["ffca000000", "6e00"],
    ["80a4000c023f00", "6e00"],
    ["0ca4000c023f00", "6882"],
    ["01a4000c023f00", "6881"],
    ["00ca000000", "6d00"],
    ["00a4000c033f00", "6700"],
    ["", "6700"],
  ]);
});

test("access rules are enforced, and are those of EF_ARR", (t) => {
  const { send } = newCard({ pin: "1234" });
  expect(t, send, [
    ["00b0830004", "000000029000"],
    ["00b0870009", "6982"],
    ["002000010831323334ffffffff", "9000"],
    ["00b0870009", `${IMSI}9000`],
    ["00d687080199", "6982"],
    [ADM, "9000"],
    ["00d687080199", "9000"],
    ["00b0870801", "999000"],
    ["00d68708029999", "6700"],
    ["00d687090199", "6b00"],
    ["00b2010400", "6981"],
    ["00b09f0001", "6a82"],
    ["00a40004026f07", /8b036f0604/],
    ["00b204bc00", /^800101a40683010195010880011aa40683010a950108f+9000$/],
    [`00dc04bc30${"8001039700".padEnd(96, "f")}`, "9000"],
    ["00b0870009", "6982"],
    ["00a4080c022fe2", "9000"],
    ["00d600000100", "6982"],
  ]);
});

function cardWithRecords() {
  const records = ["aa0102", "bb0201", "aa0303"].map(bytes);
  const card = newCard({ files: { "usim/EF_NAFKCA": records } });
  card.send("00a4000c026fdd");
  return card;
}

test("the record pointer moves with next and previous, but not on 6Cxx or an absolute read", (t) => {
  expect(t, cardWithRecords().send, [
    ["00b2000403", "6a83"],
    ["00b2000200", "aa01029000"],
    ["00b2030403", "aa03039000"],
    ["00b2000203", "bb02019000"],
    ["00b2000403", "bb02019000"],
    ["00b2000303", "aa01029000"],
    ["00b2000303", "6a83"],
    ["00b2040403", "6a83"],
    ["00dc000203cccccc", "6982"],
    [ADM, "9000"],
    ["00dc000202cccc", "6700"],
    ["00dc000203ccffff", "9000"],
    ["00b2020403", "ccffff9000"],
  ]);
});

test("SEARCH RECORD finds patterns forwards, backwards, from an offset and after a value", (t) => {
  expect(t, cardWithRecords().send, [
    ["00a2010401aa", "01039000"],
    ["00a2030501aa", "03019000"],
    ["00b2000403", "aa03039000"],
    ["00a2010401ee", "6282"],
    ["00a2010603040201", "029000"],
    ["00a20106030c0102", "019000"],
    ["00a20006030600aa", "039000"],
  ]);
});

test("each logical channel has its own selection", (t) => {
  const { send, uicc } = newCard();
  expect(t, send, [
    ["0070000000", "019000"],
    ["01b0870009", "6a82"],
    [`01${SELECT.isim.slice(2)}`, "9000"],
    ["01b0870001", "0b9000"],
    ["00b0870001", "089000"],
    ["0170000001", "029000"],
    ["02b0870001", "0b9000"],
    ["00700013", "9000"],
    ["4fa40004022fe2", /^62.*9000$/],
    ["00708001", "9000"],
    ["01b0870001", "6881"],
    ["00708000", "6a86"],
  ]);
  uicc.reset();
  t.is(send("02b0870001"), "6881");
  send("80aa000004a9028100");
  const opened = Array.from({ length: 20 }, () => send("0070000001"));
  t.deepEqual(opened.slice(-2), ["139000", "6a81"]);
});

test("a card can be given another's files, AIDs and further files, and keeps them when stored", (t) => {
  const aid = "a0000000871002ffffffff8907090000";
  const card = newCard({
    files: { "mf/EF_DIR": [bytes(`61124f10${aid}ffff`)], "usim/EF_GBABP": bytes("ff".repeat(80)) },
    extraFiles: [{ place: "usim", id: 0x6f46, sfi: 0x10, content: bytes("0102ff") }],
  });
  card.restart();
  expect(t, card.send, [
    [SELECT.isim, "6a82"],
    [`00a4040c10${aid}`, "9000"],
    ["00a40004026fd6", /80020050/],
    ["00b0900000", "0102ff9000"],
    ["00a40004026f46", /83026f46.*880180/],
  ]);
  const refused = { code: "bad-card-option" };
  t.throws(
    () => newCard({ subscriber: { credentials: { ...SUBSCRIBER.credentials, algorithm: "XOR" } } }),
    refused,
  );
  t.throws(() => newCard({ files: { "usim/EF_GBANL": bytes("ff") } }), refused);
  t.throws(() => newCard({ extraFiles: [{ place: "usim", id: 0x6f07, content: bytes("00") }] }), refused);
});

test("writing to one card leaves the files that it shared with others as they were", (t) => {
  const [one, other] = [newCard({ application: null }), newCard({ application: null })];
  t.is(one.send("00d68500026465"), "9000");
  t.deepEqual([one.send("00b0850002"), other.send("00b0850002")], ["64659000", "656e9000"]);
});

test("habits change the card as they say", (t) => {
  const withHabit = (habit, application = null) => newCard({ habits: [habit], application });
  t.is(withHabit("blank-impi", "isim").send("00b0820000"), `${"ff".repeat(128)}9000`);
  t.regex(withHabit("small-gbabp", "usim").send("00a40004026fd6"), /80020040/);
  t.is(withHabit("gba-off", "usim").send("00b0840802"), "40039000");
  t.is(withHabit("no-channels").send("0070000001"), "6881");
  t.regex(hex(withHabit("no-channels").uicc.atr), /73f62100/);
  expect(t, withHabit("no-partial-aid").send, [
    [SELECT.usim, "6a82"],
    [`00a4040c10${USIM_AID}`, "9000"],
  ]);
});

test("property: a file reads as its updates left it, and a card made from the same bytes is not touched", (t) => {
  const update = fc.tuple(fc.nat(6), fc.array(fc.constantFrom(0, 1, 0xff), { minLength: 1, maxLength: 4 }));
  const start = "656effffffffffffffff";
  return holds(
    t,
    fc.property(fc.boolean(), fc.array(update), (given, updates) => {
      const options = given ? { files: { "mf/EF_PL": bytes(start) } } : {};
      const [card, other, model] = [newCard(options), newCard(options), bytes(start)];
      for (const each of [card, other]) each.send("00a4000c022f05");
      for (const [offset, data] of updates) {
        model.set(data, offset);
        card.send(`00d600${hex([offset, data.length, ...data])}`);
      }
      return card.send("00b000000a") === `${hex(model)}9000` && other.send("00b000000a") === `${start}9000`;
    }),
  );
});
