import { createHash } from "node:crypto";
import test from "ava";
import { akaCommand, newCard } from "#test/support/card.js";
import { run } from "#test/support/process.js";
import { bytes } from "#test/support/vectors.js";

/** Values that look random, and are the same in each run. */
const seeded = (label) => createHash("md5").update(label).digest("hex");

async function osmoAucGen(...flags) {
  const { stdout, status } = await run("osmo-auc-gen", ["-3", ...flags.map(String)]);
  return {
    status,
    ...Object.fromEntries(
      [...stdout.matchAll(/^([\w.]+):\t(.*)$/gm)].map(([, name, value]) => [name, value]),
    ),
  };
}

test("the card accepts osmo-auc-gen's challenges, and osmo-auc-gen accepts the card's AUTS", async (t) => {
  for (let i = 0; i < 40; i++) {
    const [k, secret, rand, amf, seed] = ["k", "op", "rand", "amf", "sqn"].map((name) => seeded(name + i));
    const sqn = parseInt(seed.slice(0, 3 + (i % 10)), 16) + 64;
    const [flag, field] = i % 2 ? ["-o", "opc"] : ["-O", "op"];
    const keys = ["-a", "milenage", "-k", k, flag, secret, "-r", rand];
    const credentials = { algorithm: "milenage", k: bytes(k), [field]: bytes(secret) };
    const { send } = newCard({ subscriber: { credentials, sqn: sqn - 32 } });

    const { AUTN, RES, CK, IK, Kc, SRES } = await osmoAucGen(...keys, "-f", amf.slice(0, 4), "-s", sqn);
    t.is(send(akaCommand(rand, AUTN)), `db08${RES}10${CK}10${IK}08${Kc}9000`);
    t.is(send(`008800801110${rand}`), `04${SRES}08${Kc}9000`);

    const [, auts] = /^dc0e(.{28})9000$/.exec(send(akaCommand(rand, AUTN)));
    const next = await osmoAucGen(...keys, "-A", auts);
    t.like(next, { status: 0, "SQN.MS": String(sqn) });
    t.regex(send(akaCommand(rand, next.AUTN)), /^db08/);
  }
});
