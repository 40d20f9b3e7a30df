import { join } from "node:path";
import test from "ava";
import { Command } from "commander";
import { addSuciFlags, privateKeys } from "#test/index/cli/flags.js";
import { scratch, simstrap } from "#test/support/process.js";
import { SET_A, SET_B } from "#test/support/suci.js";
import { bytes, vectors } from "#test/support/vectors.js";

const [SET] = vectors("5g-aka").chains;

async function newCard(...flags) {
  const path = join(scratch(), "card.json");
  await simstrap(["card", "new", path, "--imsi", SET.supi, "--k", SET.k, "--opc", SET.opc, ...flags]);
  return path;
}

test("a new card computes a SUCI, card info says so, and the private key undoes it", async (t) => {
  const card = await newCard(
    "--suci-key",
    `b:27:${SET_B.homePublicKey}`,
    "--suci-by",
    "card",
    "--routing-indicator",
    "012",
  );
  const { json, stderr } = await simstrap(["suci", "--card", card, "--json"]);
  t.regex(json.suci, /^suci-0-001-01-012-2-27-0[23][\da-f]{90}$/);
  t.deepEqual([json.computedBy, stderr], ["card", ""]);
  const revealed = await simstrap([
    "suci",
    "--reveal",
    json.suci,
    "--private-key",
    SET_B.homePrivateKey,
    "--json",
  ]);
  t.is(revealed.json.imsi, SET.supi);
  const { stdout } = await simstrap(["card", "info", card]);
  t.regex(stdout, /SUCI +computed by the card: profile B, key id 27, routing indicator 012/);
  t.notRegex(stdout, /in the clear/);
});

test("a card with no key is warned of, and aka prints its keys and then an AUTS", async (t) => {
  const card = await newCard("--sqn", "ff9bb4d0b500");
  t.regex((await simstrap(["card", "info", card])).stdout, /warning +in 5G the IMSI goes in the clear/);
  const args = [
    "aka",
    "--card",
    card,
    "--rand",
    SET.rand,
    "--autn",
    "55f328b43577b9b94a9ffac354dfafb3",
    "--json",
  ];
  const { res, ck, ik, resStar, kAusf, kSeaf } = SET;
  t.like((await simstrap([...args, "--serving-network", SET.servingNetwork])).json, {
    res,
    ck,
    ik,
    resStar,
    kAusf,
    kSeaf,
  });
  const again = await simstrap(args);
  t.deepEqual([again.status, Object.keys(again.json)], [0, ["auts"]]);
});

test("a private key is read with or without its profile and id, and as openssl prints it", (t) => {
  const digits = SET_B.homePrivateKey;
  const withColons = digits.match(/../g).join(":");
  for (const [text, profile, id] of [
    [digits],
    [`7:${digits}`, undefined, 7],
    [`b:${digits}`, "B"],
    [`B:7:${withColons}`, "B", 7],
    [`00:${withColons}`],
  ])
    t.deepEqual(privateKeys(text), [{ profile, id, key: bytes(digits) }], text);
  t.throws(() => privateKeys(SET_B.homePublicKey), { message: /a public key of profile B/ });
  t.throws(() => privateKeys("abcd"), { message: /has 2 bytes, and needs 32/ });
});

test("card new refuses a key or a routing indicator that could not work", (t) => {
  const keyA = `a:1:${SET_A.homePublicKey}`;
  for (const [args, message] of [
    [["--suci-key", SET_A.homePublicKey], /takes a:ID:HEX/],
    [["--suci-key", `a:0:${SET_A.homePublicKey}`], /from 1 to 255/],
    [["--suci-key", `a:256:${SET_A.homePublicKey}`], /above 255/],
    [["--suci-key", `a:1:${"00".repeat(32)}`], /not a public key of profile A/],
    [
      ["--suci-key", `b:1:${SET_B.homePrivateKey}`],
      /32 bytes of --suci-key are not a public key of profile B/,
    ],
    [["--suci-key", keyA, "--suci-key", keyA], /key id 1 twice/],
    [["--routing-indicator", "12345"], /1 to 4 digits/],
  ])
    t.throws(() => addSuciFlags(new Command()).parse(args, { from: "user" }), { message });
});
