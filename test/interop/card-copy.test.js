// Copying and changing a card through real pcscd and vpcd, and through a serial device.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { pcscRig } from "#test/interop/support/pcsc.js";
import { K, OPC } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";
import { cardFile, serveCard } from "#test/support/served.js";

const SPN = '{"display": [], "name": "Changed"}';

const WAYS = {
  async "pcsc:"(t, path) {
    const rig = await pcscRig(t);
    await rig.insert(path);
    return { ...rig.env, SIMSTRAP_CARD: "pcsc:" };
  },
  "at:": async (t, path) => ({ SIMSTRAP_CARD: (await serveCard(t, path, ["--modem"])).card }),
};

/** A card that no template gives: it has a file of its own, lacks one, and has objects in a BER-TLV file. */
async function unusualCard() {
  const path = await cardFile({ pin: "1234", msisdn: "15551234567" });
  const lines = ["create EF_ePDGId", "delete EF_PL", `write EF_URSP 8082012c${"ab".repeat(300)} --hex`];
  const { status, stderr } = await simstrap(["shell", "--card", path], { input: lines.join("\n") });
  if (status !== 0) throw new Error(stderr);
  return path;
}

const commandsIn =
  (env) =>
  (...args) =>
    simstrap(["card", ...args, "--json", "--timeout", "60"], { env });

for (const [way, reach] of Object.entries(WAYS)) {
  test.serial(`a card that is dumped through ${way} has no difference from its clone`, async (t) => {
    const env = { ...(await reach(t, await unusualCard())), SIMSTRAP_PIN: "1234" };
    const card = commandsIn(env);
    const folder = scratch();
    const out = join(folder, "dump.json");
    t.like((await card("dump", "--out", out, "--show-secrets")).json, { error: undefined, unreadable: [] });
    const { files } = JSON.parse(readFileSync(out, "utf8"));
    t.is(files.find(({ path }) => path.endsWith("EF_URSP")).objects[0].length, 2 * 304);

    const keys = { SIMSTRAP_K: K, SIMSTRAP_OPC: OPC };
    const { json } = await simstrap(["card", "import", out, "--out", folder, "--json"], { env: keys });
    const clone = json.cards[0].path;
    const diff = () => card("diff", clone, env.SIMSTRAP_CARD, "--show-secrets");
    const same = await diff();
    t.deepEqual([same.status, same.json], [0, { differences: [], notCompared: [] }]);

    await card("write", "isim/EF_DOMAIN", "other.example", "--card", clone);
    const changed = await diff();
    t.like(changed, {
      status: 1,
      json: { differences: [{ path: "MF/ADF_ISIM/EF_DOMAIN", first: "other.example" }] },
    });
  });
}

test.serial("a write to a card in a reader needs a yes, and a wrong ADM costs one try", async (t) => {
  const path = await cardFile();
  const env = await WAYS["pcsc:"](t, path);
  const card = commandsIn(env);
  const stored = () => JSON.parse(readFileSync(path, "utf8"));

  const before = stored();
  const unconfirmed = await card("write", "EF_SPN", SPN, "--adm", "88888888");
  t.like(unconfirmed, { status: 1, json: { error: { code: "write-not-confirmed" } } });
  t.regex(unconfirmed.stderr, /This will change MF\/ADF_USIM\/EF_SPN:\n.*"Changed"/s);
  t.is((await card("services", "--off", "68", "--adm", "88888888")).json.error.code, "write-not-confirmed");
  const raw = await simstrap(["shell", "--json"], { env, input: "0020000a083131313131313131" });
  t.is(raw.json.error.code, "write-not-confirmed");
  t.is((await card("delete", "EF_SPN")).json.error.code, "not-a-card-file");
  t.deepEqual(stored(), before);

  const wrong = await card("write", "EF_SPN", SPN, "--adm", "11111111", "--yes");
  t.like(wrong.json.error, { code: "pin-wrong", message: "the card refused the ADM (2 tries left)" });
  t.deepEqual([stored().adm.triesLeft, stored().files], [2, {}]);

  t.is((await card("write", "EF_SPN", SPN, "--adm", "88888888", "--yes")).status, 0);
  t.regex(stored().files["usim/EF_SPN"], /^004368616e676564f+$/);
});
