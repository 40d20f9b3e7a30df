import test from "ava";
import { scratch, simstrap } from "#test/support/process.js";
import { CHAINS } from "#test/support/scripted.js";
import { vectors } from "#test/support/vectors.js";

const flags = (values) => Object.entries(values).flatMap(([name, value]) => [`--${name}`, value]);
const pick = (from, names) => Object.fromEntries(names.split(" ").map((name) => [name, from[name]]));

for (const chain of CHAINS) {
  test(`derive reproduces the chain ${chain.id} from K to Ks_local`, async (t) => {
    const { localKey: local } = chain;
    const given = {
      ...pick(chain, "k opc imsi iccid rand sqn amf"),
      "bsf-name": "bsf.example",
      naf: "naf.example",
      ua: chain.nafId.slice(-10),
      "key-center": "kc.example",
      "terminal-id": local.terminalId,
      "terminal-app": local.terminalAppId,
      "uicc-app": local.uiccAppId,
      randx: local.randx,
      "counter-limit": local.counterLimit,
    };
    const { json } = await simstrap(["derive", "--json", ...flags(given)]);
    t.like(json, {
      ...pick(chain, "impi res autn ks btid tmpi nafId ksExtNaf ksIntNaf"),
      ...pick(local, "ksLocal requestMac responseMac"),
      autnStar: chain.autnStarSha1,
      ubPassword: chain.resFlipped,
      nonce: chain.ub.nonce,
      keyCenterNafId: local.nafId,
      keyCenterKsIntNaf: local.ksIntNaf,
      efIccid: local.iccid,
    });
  });
}

test("derive follows a card file, shows neither K nor OPc, and says what the next steps need", async (t) => {
  const [chain] = CHAINS;
  const card = `${scratch()}/card.json`;
  await simstrap(["card", "new", card, "--mac-hash", "sha256", ...flags(pick(chain, "k opc imsi"))]);
  const { stdout } = await simstrap(["derive", "--card", card, ...flags(pick(chain, "rand sqn"))]);
  t.regex(stdout, new RegExp(`^AUTN\\* +${chain.autnStarSha256} `, "m"));
  t.regex(stdout, /For Ks_local, add --key-center, --bsf-name, --randx, --counter-limit\.\n$/);
  t.false(stdout.includes(chain.k) || stdout.includes(chain.opc));
});

test("derive gives the Ks_NAF of Android's IMS stack under GBA_ME, and no Ks_int_NAF", async (t) => {
  const [known] = vectors("gba").ksNaf;
  const given = { algorithm: "xor", k: "000102030405060708090a0b0c0d0e0f", gba: "me", naf: "test.3gpp.com" };
  const { json } = await simstrap([
    "derive",
    "--json",
    ...flags({ ...given, ...pick(known, "impi") }),
    "--rand",
    "a3de0c6d363e30c364a4078f1bf8d577",
  ]);
  t.like(json, { ks: known.ks, ksExtNaf: known.ksNaf, ksIntNaf: undefined });
});

test("derive turns OP into OPc, and needs keys", async (t) => {
  const rand = ["--rand", CHAINS[0].rand, "--json"];
  const { json } = await simstrap([
    "derive",
    "--k",
    "8baf473f2f8fd09487cccbd7097c6862",
    "--op",
    "11".repeat(16),
    ...rand,
  ]);
  t.is(json.opc, "8e27b6af0e692e750f32667a3b14605d");
  t.is((await simstrap(["derive", ...rand])).json.error.code, "bad-usage");
});
