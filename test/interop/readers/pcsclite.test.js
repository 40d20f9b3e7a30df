import { once } from "node:events";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { linkToPcsclite } from "simstrap";
import { READERS, pcscRig } from "#test/interop/support/pcsc.js";
import { IMPI, testLab } from "#test/support/lab.js";
import { run } from "#test/support/process.js";
import { cardFile } from "#test/support/served.js";
import { bytes, hex } from "#test/support/vectors.js";

const FOLDER = fileURLToPath(new URL("../pcsclite/", import.meta.url));

test.before(async (t) => {
  if (existsSync(join(FOLDER, "node_modules/pcsclite/build/Release/pcsclite.node"))) return;
  t.timeout(600_000);
  // The user's proxy settings and npm's own variables must reach the registry client.
  const { status, stderr } = await run("npm", ["ci", "--prefix", FOLDER], {
    env: process.env,
    timeout: 600_000,
  });
  t.is(status, 0, stderr);
});

test("a reader of the pcsclite package bootstraps, resets, is exclusive, and tells of a removal", async (t) => {
  const [rig, lab] = await Promise.all([pcscRig(t), testLab(t)]);
  const served = await rig.insert(await cardFile());
  Object.assign(process.env, rig.env);
  const pcsc = createRequire(FOLDER)("pcsclite")().on("error", () => {});
  t.teardown(() => [...Object.values(pcsc.readers), pcsc].forEach((one) => one.close()));
  const [reader, { atr }] = await new Promise((found) =>
    pcsc.on("reader", async (one) => {
      one.on("error", () => {});
      if (one.name === READERS[0]) found([one, ...(await once(one, "status"))]);
    }),
  );
  const link = () => linkToPcsclite(reader, atr, { timeoutMs: 60_000 });

  const first = await link();
  t.like(await (await lab.handset(first).fetch(`${lab.naf}whoami`)).json(), { impi: IMPI });
  await t.throwsAsync(link, { message: /connected already/ });
  t.is((await rig.simstrap(["card", "info", "--json", "--card", "pcsc:"])).json.error.code, "reader-busy");
  await first.reset();
  t.is(hex(await first.transmit(bytes("00b0000001"))), "6986");
  await first.close();

  const second = await link();
  await served.stop();
  await t.throwsAsync(second.transmit(bytes("00a4000c023f00")), { code: "card-removed" });
  await second.close();
  await t.throwsAsync(link, { code: "no-card" });
});
