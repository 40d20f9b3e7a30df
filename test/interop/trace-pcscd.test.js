import test from "ava";
import { join } from "node:path";
import { captureEvents } from "#test/index/trace/capture.js";
import { READERS, pcscRig } from "#test/interop/support/pcsc.js";
import { IMSI, K, OPC } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";
import { background } from "#test/support/served.js";

const apdus = (log) =>
  [...captureEvents(Buffer.from(log))].flatMap(({ event }) => (event.type === "apdu" ? [event] : []));

test("the logs that pcscd and scriptor print of one session give the same APDUs", async (t) => {
  const [rig, card] = [await pcscRig(t), join(scratch(), "card.json")];
  await simstrap(["card", "new", card, "--imsi", IMSI, "--k", K, "--opc", OPC]);
  await rig.pcscd.stop("SIGINT");
  const flags = ["--foreground", "--debug", "--apdu", "--color", "--config", "/etc/reader.conf.d/vpcd"];
  const pcscd = background(t, [...rig.inside, "--mount", "pcscd", ...flags]);
  await pcscd.prints(/daemon ready/);
  await rig.insert(card);
  const input = "00 A4 08 0C 02 2F 00\n00 B2 01 04 00\n80 F2 00 00 00\n";
  const sent = apdus((await rig.run("scriptor", ["-r", READERS[0]], { input })).stdout);
  await pcscd.prints(/APDU: 80 F2 00 00 00[^]*SW: .*\n/);
  t.is(sent.length, 3);
  t.deepEqual(apdus(pcscd.stdout()).slice(-3), sent);
});
