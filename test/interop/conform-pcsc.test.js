import { join } from "node:path";
import test from "ava";
import { createCardFile } from "#test/index/readers.js";
import { subscriber } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { bytes } from "#test/support/vectors.js";
import { unpassed } from "../conformance/support.js";
import { pcscRig } from "./support/pcsc.js";

for (const protocol of ["t0", "t1"]) {
  test.serial(`our ${protocol} card passes every case of the card suite through PC/SC`, async (t) => {
    const rig = await pcscRig(t);
    const options = { protocol, pin: "4711", localKeyPolicy: { terminalIds: [bytes("02")] } };
    const { path } = await createCardFile(join(scratch(), "card.json"), subscriber({ sqn: 0x4000 }), options);
    await rig.insert(path);
    const { status, stdout, json } = await rig.simstrap([
      ..."conform card --card pcsc: --pin 4711 --destructive --json --timeout 60".split(" "),
      ...["--subscribers", path, "--terminal-id", "02", "--forbidden-terminal-id", "01"],
    ]);
    t.is(status, 0, stdout);
    t.deepEqual(unpassed(json), []);
  });
}
