// Every command and response here is written out from TS 102 221 8.9, 11.1.20 and 11.1.21. The keys and the sealed
// messages come from node:crypto, in the layout that simstrap assumes for want of TS 102 484.
import test from "ava";
import {
  SELECT,
  ascii,
  bootstrappedCard,
  counterLimit,
  derive,
  expect,
  localKeyWith,
  newCard,
} from "#test/support/card.js";
import { connect, open, seal } from "#test/support/secure-channel.js";
import { hex } from "#test/support/vectors.js";

const ICCID = "988812010000400310f0";
const USIM = "a0000000871002ffffffff8900000100";
const ISIM = "a0000000871004ffffffff8900000100";
const ENDPOINTS = [
  `734f810a${ICCID}`,
  `820f01013401fcffff${ascii("platform")}`,
  `821702013401fcffff${USIM}`,
  `821702013401fcffff${ISIM}`,
].join("");
const READ_IMSI = "00b0870009";
const IMSI = "0809101000000000109000";

function keyed(changes = {}, options = {}) {
  const key = localKeyWith({ counterLimit: counterLimit(9, 9, 9), ...changes });
  const card = bootstrappedCard({ protocol: "t1", ...options });
  derive(card, key);
  return { card, key };
}

const startOf = ({ id, sscmac }, size = "8e0122", cla = "00") =>
  `${cla}7303802d732b890204048b10${id}8d10${sscmac}${size}`;

/** A platform's channel, with containers of 34 bytes: a short command fills exactly one. */
function started(options, size = "8e0122") {
  const { card, key } = keyed({}, options);
  const sa = connect(card, key);
  card.send(startOf(sa, size));
  return { card, key, sa };
}

/** A short command and its short response, through containers of 34 bytes. */
function through(card, sa, counter, apdu, cla = "00") {
  const sw = card.send(`${cla}7504002480228120${seal(sa, counter, "82", apdu)}`);
  if (sw !== "9201") return sw;
  let message = "";
  for (let block = "9201"; block.endsWith("9201"); message += block.slice(4, -4))
    block = card.send(`${cla}75000024`);
  return open(sa, message);
}

test("the ATR announces the channel in the first TB after T=15", (t) => {
  t.regex(hex(newCard({ protocol: "t0" }).uicc.atr), /^3b9f96803fc78880/);
  t.regex(hex(newCard({ protocol: "t1" }).uicc.atr), /^3b9f9681b1fe453fc78880/);
});

test("the endpoints are fetched with no command before them, and RFU bits are ignored", (t) => {
  expect(t, newCard({ protocol: "t1" }).raw, [
    ["007300a000", `${ENDPOINTS}9000`],
    ["0073f0bf00", `${ENDPOINTS}9000`],
    ["007300a002", "734f62f1"],
    ["0073006002", "734f62f1"],
    ["0073002000", `${ENDPOINTS.slice(4)}9000`],
    ["007305a000", "6a86"],
    ["007300e000", "6a86"],
  ]);
  expect(t, newCard({ protocol: "t0" }).raw, [
    ["007300a000", "6c51"],
    ["007300a051", `${ENDPOINTS}9000`],
  ]);
});

test("Start needs a container size within the endpoint's, and answers 53 01 with the session number", (t) => {
  const { card, key } = keyed();
  const [sa, second] = [connect(card, key), connect(card, key)];
  expect(t, card.raw, [
    [`007303802a7328890204048b10${sa.id}8d10${sa.sscmac}`, "6a80"],
    [startOf(sa, "8e0100"), "6a80"],
    [startOf(sa, "8e01fd"), "6a80"],
    [startOf(sa).replace("89020404", "89020604"), "6a80"],
    [startOf({ ...sa, sscmac: "00".repeat(16) }), "9862"],
    [startOf({ ...sa, id: "00".repeat(16) }), "9863"],
    [startOf(sa, "8e01fc").replace("00730380", "0073f39f"), "62f3"],
    ["007303a000", "5301009000"],
    [startOf(second), "62f3"],
    ["007303a000", "5301409000"],
    [`007544002480228120${seal(second, 1, "82", "80f2000c")}`, "9203"],
    ["0075400000", /^80228120.{64}9202$/],
  ]);
});

test("a command block that is sent again spends no second Master SA", (t) => {
  const { card, key } = keyed();
  connect(card, key);
  const request = card.log.find((entry) => entry.startsWith("00730180"));
  t.deepEqual([request, request.replace("00730180", "00730140")].map(card.raw), ["62f3", "62f3"]);
  t.is(card.uicc.state.spentKeys[0].masterSas, 2);
});

for (const protocol of ["t0", "t1"]) {
  test(`under ${protocol}, blocks get 92xx, and the response is fetched and retransmitted block by block`, (t) => {
    const { card, sa } = started({ protocol }, "8e0114");
    const message = `8120${seal(sa, 1, "82", READ_IMSI)}000000000000`;
    expect(t, card.raw, [
      [`00750401168014${"ee".repeat(20)}`, "9200"],
      [`00750401168014${message.slice(0, 40)}`, "9200"],
      [`00753c00168014${message.slice(40)}`, "9201"],
      ["0075010016", "9201"],
      [`00750400168014${message.slice(40)}`, "6985"],
      ["0075000116", "6a86"],
      ["0075000005", "6c16"],
    ]);
    const blocks = ["00", "01", "38", "00", "01"].map((p1) => card.raw(`0075${p1}0016`));
    t.regex(blocks[0], /^80148130.{36}9201$/);
    t.regex(blocks[2], /^8014.{40}9201$/);
    t.regex(blocks[3], /^8014.{20}0{20}9200$/);
    t.deepEqual([blocks[1], blocks[4]], [blocks[0], blocks[3]]);
    t.is(open(sa, [0, 2, 3].map((i) => blocks[i].slice(4, -4)).join("")), IMSI);
    t.is(card.raw("0075000016"), "6985");
  });
}

test("the largest block has 255 bytes, with its length in two", (t) => {
  const { card, sa } = started({}, "8e01fc");
  t.is(card.raw(`00750400ff8081fc8120${seal(sa, 1, "82", READ_IMSI)}${"00".repeat(218)}`), "9201");
  t.regex(card.raw("0075000000"), /^8081fc8130.{96}0{404}9200$/);
});

test("a block must be one object 80 within the container size, in its turn", (t) => {
  const { card } = started();
  const block = (p2) => `007504${p2.toString(16).padStart(2, "0")}248022${"11".repeat(34)}`;
  expect(t, card.raw, [
    [`00750401258023${"00".repeat(35)}`, "6700"],
    ["00750401", "6700"],
    ["007504010381011f", "6a80"],
    ["007504010380021f", "6a80"],
    ["007504010680011f80011f", "6a80"],
    ["0075040105808200011f", "6a80"],
    ["007544010380011f", "6985"],
    [block(200), "9200"],
    [block(198), "6a86"],
  ]);
  const answers = Array.from({ length: 120 }, (_, i) => card.raw(block(199 - i)));
  t.deepEqual(answers, [...Array(119).fill("9200"), "6a84"]);
});

test("an abort loses the transaction either way, and the channel stays up", (t) => {
  const { card, sa } = started();
  expect(t, card.raw, [
    ["007504050380011f", "9200"],
    ["00750200", "9200"],
    [`007504002480228120${seal(sa, 1, "82", READ_IMSI)}`, "9201"],
    ["0075020000", "9200"],
    ["0075000024", "6985"],
    ["0075010024", "6985"],
    [READ_IMSI, "6989"],
  ]);
  t.is(through(card, sa, 2, READ_IMSI), IMSI);
});

test("a replayed or altered command gets 6989 and costs nothing, even after the start is replayed", (t) => {
  const { card, key } = keyed({ counterLimit: counterLimit(1, 1, 2) });
  const sa = connect(card, key);
  card.send(startOf(sa));
  t.is(through(card, sa, 1, READ_IMSI), IMSI);
  t.is(card.send(startOf(sa)), "62f3");
  t.is(through(card, sa, 1, READ_IMSI), "6989");
  const sealed = Buffer.from(seal(sa, 2, "82", READ_IMSI), "hex");
  for (const [at, value] of sealed.entries())
    t.is(card.send(`007504002480228120${hex(sealed.with(at, value ^ 0x80))}`), "6989");
  t.deepEqual(
    [2, 3].map((counter) => through(card, sa, counter, READ_IMSI)),
    [IMSI, "9863"],
  );
});

test("a platform's channel is on logical channel 0 only, and no plain command passes while it is up", (t) => {
  const { card, key } = keyed();
  const sa = connect(card, key);
  expect(t, card.raw, [
    ["0070000001", "019000"],
    [startOf(sa, "8e0122", "01"), "6985"],
    [startOf(sa), "62f3"],
  ]);
  t.is(through(card, sa, 1, READ_IMSI), IMSI);
  expect(t, card.raw, [
    ...["00b0000009", "01a4000c023f00", "80f2000c", "0070000001", "00200001"].map((plain) => [plain, "6989"]),
    ["8076000004011e0202", "6985"],
    ["01750200", "6985"],
    ["00c0000001", "6f00"],
  ]);
  t.is(through(card, sa, 2, "01b082000a"), `${ICCID}9000`);
  t.is(through(card, sa, 3, "007300a000"), `${ENDPOINTS}9000`);
  t.is(card.raw(`007304802473228b20${sa.id}${sa.endMac}`), "9000");
  t.is(card.raw(READ_IMSI), IMSI);
});

test("an application's channel is on another logical channel, where its Master SA selects it", (t) => {
  const { card, key } = keyed({ terminalAppId: "01", uiccAppId: USIM });
  t.is(card.raw("0070000001"), "019000");
  const sa = connect(card, key, "01");
  expect(t, card.raw, [
    ["81f2000100", `8410${USIM}9000`],
    [startOf(sa), "6985"],
    [startOf(sa, "8e0122", "01"), "62f3"],
    ["01b0870009", "6989"],
    [READ_IMSI, IMSI],
  ]);
  t.is(through(card, sa, 1, "01b0870009", "01"), IMSI);
  t.is(through(card, sa, 2, READ_IMSI, "01"), "6881");
  expect(t, card.raw, [
    ["00708001", "9000"],
    ["0070000001", "019000"],
    [`01${SELECT.usim.slice(2)}`, "9000"],
    ["01750200", "6985"],
  ]);
});

test("terminating an unknown SA succeeds, and a wrong MAC ends nothing", (t) => {
  const { card, sa } = started();
  const unknown = "ab".repeat(32);
  expect(t, card.raw, [
    [`007304802473228820${unknown}`, "9000"],
    [`007304802473228b20${unknown}`, "9000"],
    [`007304802473228b20${sa.id}${sa.sscmac}`, "9862"],
    [`007304802473228820${sa.masterId}${sa.endMac}`, "9862"],
    [`007304804673448820${unknown}8b20${unknown}`, "6a80"],
    [READ_IMSI, "6989"],
    [`007304804673448b20${unknown}8b20${sa.id}${sa.endMac}`, "9000"],
    [`007304802473228b20${sa.id}${sa.endMac}`, "9000"],
    [READ_IMSI, IMSI],
  ]);
});

test("a proactive command is announced in SW2, and fetched inside the channel", (t) => {
  const { card, sa } = started();
  t.is(through(card, sa, 1, "8010000001ff"), "9000");
  void card.uicc.queueProactive({ type: "display-text", text: "Hi" });
  t.is(card.raw(`007504002480228120${seal(sa, 2, "82", "80f2000c")}`), "9209");
  const block = card.raw("0075000024");
  t.regex(block, /9208$/);
  const [, length] = /^91(..)$/.exec(open(sa, block.slice(4, -4)));
  t.is(card.raw(`80120000${length}`), "6989");
  t.is(card.raw(`007504002480228120${seal(sa, 3, "82", `80120000${length}`)}`), "9201");
});
