import { fileURLToPath } from "node:url";
import test from "ava";
import { IMPI } from "#test/support/lab.js";
import { run } from "#test/support/process.js";

const SCENARIO = fileURLToPath(new URL("relay-scenario.js", import.meta.url));

for (const scheme of ["aaa", "aaas"]) {
  test(`through freeDiameterd as a relay, over ${scheme}, a BSF gets its vectors and a NAF its key`, async (t) => {
    // freeDiameterd will not use a loopback address, so it gets a network of its own.
    const script =
      'ip link set lo up && ip link add v0 type veth peer name v1 && ip addr add 192.0.2.1/24 dev v0 && ip link set v0 up && ip link set v1 up && exec "$@"';
    const { status, stdout, stderr } = await run("unshare", [
      "--net",
      "sh",
      "-c",
      script,
      "sh",
      process.execPath,
      SCENARIO,
      scheme,
    ]);
    t.is(status, 0, stderr);
    const { log, ...seen } = JSON.parse(stdout);
    t.deepEqual(seen, {
      impi: IMPI,
      sameKey: true,
      foreignName: "naf-not-authorised",
      unknownBtid: "unknown-btid",
    });
    t.notRegex(log, /Parsing error|discarded/i);
    t.regex(log, /sent a DPR with cause: DO_NOT_WANT_TO_TALK_TO_YOU/);
  });
}
