// The terminal against a scripted card, whose bytes are written out from TS 102 221 11.1.20 and 11.1.21.
import test from "ava";
import { openSecureChannel } from "#test/index/me.js";
import { CHAIN, ascii, inBytes } from "#test/support/card.js";
import { keysOf, seal } from "#test/support/secure-channel.js";
import { bytes, hex } from "#test/support/vectors.js";

const KEY = CHAIN.localKey;
const [masterId, id, unonce, tnonce] = ["11", "22", "33", "5a"].map((byte) => byte.repeat(16));
const SA = keysOf({ ksLocal: KEY.ksLocal, masterId, tnonce, id, unonce });
const PLATFORM = ascii("platform");

/** A card with containers of at most 20 bytes, which gives the session the number 2. */
const HANDSHAKE = [
  ["007300a000", `7315810a${KEY.iccid}82070101040114ffff9000`],
  [
    new RegExp(`^00730180..73..8701018308${KEY.terminalId}8408${PLATFORM}850a${KEY.iccid}8608${PLATFORM}`),
    "62f3",
  ],
  ["007301a000", `73158701818810${masterId}9000`],
  [`007302802a7328890204048810${masterId}8a10${tnonce}`, "62f3"],
  ["007302a000", `733a890204048b10${id}8c10${unonce}8f10${SA.csamac}9000`],
  [`007303802d732b890204048b10${id}8d10${SA.sscmac}8e0114`, "62f3"],
  ["007303a000", "5301809000"],
];
const TERMINATE = [`007304802473228820${masterId}${SA.masterEndMac}`, "9000"];

const halves = (sealed) => `8120${sealed}000000000000`.match(/.{40}/g).map((part) => `8014${part}`);
const COMMAND = halves(seal(SA, 1, "82", "80f2000c"));
const RESPONSE = halves(seal(SA, 1, "83", "9000"));
const [FIRST, LAST] = [`0075840116${COMMAND[0]}`, `0075840016${COMMAND[1]}`];
const [FETCH, AGAIN, ABORT] = ["0075800016", "0075810016", "00758200"];

/** Sends STATUS through a channel to a card that expects exactly `script`. */
async function run(t, script) {
  const left = [...script];
  const transmit = async (command) => {
    const [expected, response] = left.shift();
    t[expected instanceof RegExp ? "regex" : "is"](hex(command), expected);
    return bytes(response);
  };
  let channel;
  try {
    channel = await openSecureChannel({ transmit }, inBytes(KEY), (length) => bytes("5a".repeat(length)));
    return hex(await channel.transmit(bytes("80f2000c")));
  } finally {
    await channel?.close();
    t.deepEqual(left, []);
  }
}

const transaction = (t, ...steps) => run(t, [...HANDSHAKE, ...steps, TERMINATE]);

test("the terminal obeys the endpoint's container size, and fetches the response after 92xx", async (t) => {
  const steps = [
    [FIRST, "9204"],
    [LAST, "9205"],
    [FETCH, `${RESPONSE[0]}9205`],
    [FETCH, `${RESPONSE[1]}9204`],
  ];
  t.is(await transaction(t, ...steps), "9000");
});

test("it resends a block on request, asks for a damaged one again, and takes an early response", async (t) => {
  const response = await transaction(
    t,
    [FIRST, "9214"],
    [FIRST, "920d"],
    [FETCH, `${RESPONSE[0].slice(0, -2)}9204`],
    [AGAIN, `${RESPONSE[0]}9204`],
    [LAST, "9205"],
    [FETCH, `${RESPONSE[1]}9000`],
  );
  t.is(response, "9000");
});

test("it aborts a transaction that the card does not let it finish", async (t) => {
  const endless = Array(3).fill([FIRST, "9214"]);
  await t.throwsAsync(transaction(t, ...endless, [ABORT, "9204"]), { message: /3 attempts/ });
  const oversized = [FETCH, AGAIN, AGAIN].map((command) => [command, `8015${"00".repeat(21)}9204`]);
  await t.throwsAsync(transaction(t, [FIRST, "9204"], [LAST, "9205"], ...oversized, [ABORT, "9204"]), {
    message: /at most 20 bytes/,
  });
});

test("it stops at the card's own abort", async (t) => {
  await t.throwsAsync(transaction(t, [FIRST, "6a84"]), { code: "secure-channel-refused", message: /6A84/ });
});

test("it refuses a wrapped session number, and a card with no endpoint for a key from GBA", async (t) => {
  const wrapped = [...HANDSHAKE.slice(0, -1), ["007303a000", "73035301009000"], TERMINATE];
  await t.throwsAsync(run(t, wrapped), { message: /Start Secure Channel/ });
  const certificatesOnly = [["007300a000", `7315810a${KEY.iccid}82070101040814ffff9000`]];
  await t.throwsAsync(run(t, certificatesOnly), { message: /no platform endpoint/ });
});
