import test from "ava";
import { parseProactive } from "#test/index/cli/commands.js";
import { ApduDecoder } from "#test/index/trace/apdu.js";
import { SELECT, ascii, byte, expect, lv, newCard } from "#test/support/card.js";
import { subscriber, testLab } from "#test/support/lab.js";
import { bytes, hex } from "#test/support/vectors.js";

const PROFILE = "8010000003ffffff";
const STATUS = "80f2000c";
const HELLO = { type: "display-text", text: "Hello" };
const HELLO_BYTES = `d0118103012100820281028d0604${ascii("Hello")}`;
const response = (details, result = "00") => `80140000${lv(`8103${details}820282818301${result}`)}`;

function fetched(command) {
  const card = newCard();
  void card.uicc.queueProactive(command);
  return card.raw(`80120000${card.raw(PROFILE).slice(2)}`).slice(0, -4);
}

test("a command is announced, fetched and answered, one at a time", async (t) => {
  const card = newCard();
  const first = card.uicc.queueProactive(HELLO);
  void card.uicc.queueProactive({ type: "refresh" });
  expect(t, card.raw, [
    [PROFILE, "9113"],
    ["00b0870001", "089113"],
    ["00a4000c026f99", "6a82"],
    [response("012100"), "6985"],
    ["8012000012", "6c13"],
    ["8012000013", `${HELLO_BYTES}9000`],
    [STATUS, "9000"],
    ["8012000013", "6985"],
    ["807600000401010101", "6985"],
    ["80140000028105", "6a80"],
    [response("012100", "12"), "910b"],
    ["801200000b", "d0098103020100820281829000"],
    [response("020100"), "9000"],
  ]);
  const { result, data } = await first;
  t.deepEqual([result, hex(data)], [0x12, "810301210082028281830112"]);
});

test("a terminal that has sent no TERMINAL PROFILE since the reset never sees 91xx", (t) => {
  const card = newCard();
  void card.uicc.queueProactive(HELLO);
  const silent = [
    [STATUS, "9000"],
    ["8012000013", "6985"],
  ];
  expect(t, card.raw, [...silent, [PROFILE, "9113"]]);
  card.uicc.reset();
  expect(t, card.raw, [...silent, [PROFILE, "9113"]]);
});

test("91xx comes on any channel and after GET RESPONSE, but FETCH is for the basic channel", (t) => {
  const card = newCard();
  void card.uicc.queueProactive(HELLO);
  card.raw(PROFILE);
  expect(t, card.send, [
    ["0070000001", "019113"],
    [`01${SELECT.usim.slice(2)}`, "9113"],
    ["01a40004026f07", /^62.*9113$/],
    ["8112000013", "6e00"],
  ]);
});

test("a reset ends the ongoing command, and the menu is set up again", async (t) => {
  const card = newCard();
  void card.uicc.queueProactive({ type: "set-up-menu", title: "M", items: ["A"] });
  const refresh = card.uicc.queueProactive({ type: "refresh", mode: "uicc-reset" });
  const menu = [
    [PROFILE, "9112"],
    ["8012000012", "d01081030125008202818285014d8f0201419000"],
  ];
  expect(t, card.raw, [...menu, [response("012500"), "910b"], ["801200000b", /^d0098103020104/]]);
  card.uicc.reset();
  t.is(await refresh, undefined);
  expect(t, card.raw, [...menu, [response("012500"), "9000"]]);
});

test("ENVELOPE is taken if it is one whole object, and the toolkit stores nothing", (t) => {
  const card = newCard();
  const stored = card.uicc.serialize();
  void card.uicc.queueProactive(HELLO);
  expect(t, card.raw, [
    ["80c2000009d30782020181900102", "9000"],
    ["80c2000003d30782", "6a80"],
    ["80c20000", "6700"],
    ["80c2010002d300", "6a86"],
  ]);
  t.is(card.uicc.serialize(), stored);
});

test("commands are coded as TS 102 223 6.6 lays them out", (t) => {
  for (const [line, coded] of [
    ["DISPLAY TEXT Hello", HELLO_BYTES],
    ["display-text Да", "d0108103012100820281028d050804140430"],
    [`display-text ${"a".repeat(160)}`, `d081ad8103012100820281028d81a104${"61".repeat(160)}`],
    ["set-up-menu M | A | Я", "d01681030125008202818285014d8f0201418f040280042f"],
    ["set-up-menu", "d00d81030125008202818285008f00"],
    ["refresh", "d009810301010082028182"],
    ["refresh EF_IMSI 3f002fe2", "d016810301010182028182920b023f007fff6f073f002fe2"],
    ["d0 09 8103070200 82028182", "d009810307020082028182"],
  ])
    t.is(fetched(parseProactive(line)), coded, line);
});

test("a command that cannot be sent is refused with its cause", (t) => {
  for (const [line, message] of [
    ["play-tone", /no proactive command/],
    ["8103", /tag D0/],
    ["display-text", /needs a text/],
    ["display-text 😀", /UCS2 lacks/],
    [`display-text ${"a".repeat(240)}`, /256 bytes/],
    ["refresh file-change", /needs at least one file/],
    ["refresh hard-reset", /no mode/],
    ["set-up-menu M||B", /is empty/],
  ])
    t.throws(() => fetched(parseProactive(line)), { code: "bad-proactive-command", message }, line);
});

test("the tracer names each message, and hides its data", (t) => {
  const decode = (command, answer) => new ApduDecoder().decode(bytes(command), bytes(answer));
  const { response: fetch } = decode(`80120000${byte(0x13)}`, `${HELLO_BYTES}9000`);
  t.like(fetch, { summary: "DISPLAY TEXT", secret: [[0, 0x13]], fields: [{ value: "Hello", secret: true }] });
  t.is(
    decode(response("010104", "30"), "9000").command.summary,
    "REFRESH (uicc-reset): it is beyond the terminal's capabilities",
  );
  t.is(decode("80c2000009d30782020181900102", "9000").command.summary, "MENU SELECTION, item 2");
});

test("our ME bootstraps while every success is 91xx", async (t) => {
  const lab = await testLab(t);
  for (const protocol of ["t0", "t1"]) {
    const card = newCard({ subscriber: subscriber(), protocol, pin: "1234" });
    void card.uicc.queueProactive(HELLO);
    card.raw(PROFILE);
    card.log.length = 0;
    const me = lab.handset(card.link, { pin: "1234" });
    t.like(await me.bootstrap(), { mode: "GBA_U", verified: true });
    t.like(await me.bootstrap(), { mode: "GBA_U", verified: true });
    t.false(card.log.some((line, i) => i % 2 === 1 && line.endsWith("9000")));
  }
});
