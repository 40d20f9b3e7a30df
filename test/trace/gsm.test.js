import test from "ava";
import { ApduDecoder } from "#test/index/trace/apdu.js";
import { ascii, newCard, pinBlock } from "#test/support/card.js";
import { bytes } from "#test/support/vectors.js";
import { ATR, RAND, apdu, everyFile, formsFound } from "#test/trace/support.js";

// TS 55.205, test set 1.
const [SRES, KC] = ["46f8416a", "eae4be823af9a08b"];
const SESSION = [
  ["a0a40000027f20", "SELECT DF_GSM"],
  ["a0c0000017", "directory, CHV1 on"],
  [`a020000108${pinBlock("73915824")}`, "VERIFY CHV CHV1"],
  [`a02c000210${pinBlock("87654321")}${pinBlock("60417395")}`, "UNBLOCK CHV CHV2"],
  ["a0a40000026f07", "SELECT EF_IMSI"],
  ["a0c000000f", "transparent, 9 bytes"],
  ["a0b0000009", "001010000000001"],
  [`a088000010${RAND}`, "RUN GSM ALGORITHM"],
  ["a0c000000c", "SRES, Kc"],
  ["a0a40000026f20", "SELECT EF_Kc"],
  [`a0d6000009${KC}01`, "UPDATE BINARY EF_Kc"],
  ["a0a40000026f99", "9404 file not found"],
  ["a0b0000009", "READ BINARY EF_Kc"],
  ["a0a40000026f52", "SELECT EF_KcGPRS"],
  [`a0d6000009${KC}01`, "UPDATE BINARY EF_KcGPRS"],
  [`a0a2000008${KC}`, "SEEK EF_KcGPRS, from the start"],
  [`a0d6870008${KC}`, "UPDATE BINARY"],
  ["a0f2000016", "directory, CHV1 on"],
];

function exchanges() {
  const { raw } = newCard({ application: null, pin: "73915824" });
  return SESSION.map(([command]) => [command, raw(command)]);
}

test("a session of class A0 is named as TS 51.011 names it", (t) => {
  const decoder = new ApduDecoder();
  decoder.reset();
  exchanges().forEach((pair, i) => {
    const { command, response } = decoder.decode(...pair.map(bytes));
    const text = [command, response].map(({ title, summary }) => `${title} ${summary}`).join(" ");
    t.true(text.includes(SESSION[i][1]), text);
  });
});

test("no trace shows a CHV, SRES, Kc or EF_Kc unless it is asked to", async (t) => {
  const events = [ATR, ...exchanges().map((pair) => apdu(...pair))];
  const secrets = [SRES, KC, ...["73915824", "87654321", "60417395"].map(ascii)];
  const found = async (options) => {
    const outputs = Object.values(await everyFile(events, options));
    return secrets.filter((secret) => outputs.some((output) => formsFound(output, secret).length > 0));
  };
  t.deepEqual(await found(), []);
  t.deepEqual(await found({ showSecrets: true }), secrets);
});
