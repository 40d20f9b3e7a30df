import test from "ava";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { unpassed } from "#test/conformance/support.js";
import { IMSI, K, OPC, labProcess } from "#test/support/lab.js";
import { BIN, scratch, simstrap } from "#test/support/process.js";

const conform = (args, env) => simstrap(["conform", ...args, "--json"], { env, timeout: 600_000 });
const OUR_CLIENT = ["--timeout", "120", "--exec", '"$NODE" "$BIN" fetch {url}'];
const PROGRAMS = { NODE: process.execPath, BIN };

test.serial("the lab passes the suites bsf and naf, and the card still works after them", async (t) => {
  const lab = await labProcess(t, ["--store", "memory"]);
  t.is((await simstrap(["fetch", lab.naf], { env: lab.env })).status, 0);
  const bsf = await conform(["bsf", "--zn", lab.zn, "--destructive"], lab.env);
  t.deepEqual([bsf.status, unpassed(bsf.json)], [0, []]);
  const proxy = await conform(["naf", lab.proxy, "--proxy", "--only", "proxy.authorization,tls"], lab.env);
  t.deepEqual([proxy.status, unpassed(proxy.json)], [0, []]);
  t.is((await simstrap(["fetch", lab.nafTls], { env: lab.env })).status, 0);

  await lab.stop();
  for (const args of [["bsf"], ["naf", lab.naf]]) {
    const { status, json } = await conform(args, lab.env);
    t.deepEqual([status, json.error.code], [3, "unreachable"]);
  }
});

test.serial("lab --fault says that it is on, and fails the case that concerns it and no other", async (t) => {
  const lab = await labProcess(t, ["--only", "bsf", "--fault", "bsf-no-rspauth"]);
  const { status, json } = await conform(["bsf"], lab.env);
  const failed = json.results.filter(({ verdict }) => verdict === "fail").map(({ id }) => id);
  t.deepEqual([status, failed], [1, ["response.rspauth"]]);
  t.regex(lab.log(), /the fault bsf-no-rspauth is on/);
});

test.serial("simstrap fetch passes the suite ue", async (t) => {
  t.timeout(600_000);
  const { status, json } = await conform(["ue", ...OUR_CLIENT], PROGRAMS);
  t.deepEqual([status, unpassed(json)], [0, []]);
});

test.serial("a client may bring a card of its own, whose keys are in a subscriber file", async (t) => {
  const [card, file] = ["it's a $card.json", "subscribers.csv"].map((name) => join(scratch(), name));
  await simstrap(["card", "new", card, "--imsi", IMSI, "--k", OPC, "--opc", K, "--sqn", "000000100000"]);
  writeFileSync(file, `imsi,k,opc\n001010000000002,${K},${OPC}\n${IMSI},${OPC},${K}\n`);
  const args = ["ue", ...OUR_CLIENT, "--card", card, "--subscribers", file, "--only", "ub.response"];
  t.regex((await conform(args, PROGRAMS)).json.error.hint, /--imsi/);
  t.deepEqual(unpassed((await conform([...args, "--imsi", IMSI], PROGRAMS)).json), []);
});

for (const [args, status, message] of [
  [["conform", "ue"], 2, /no client was given/],
  [
    ["conform", "ue", "--exec", "echo no route >&2"],
    3,
    /sent no request, and ended with status 0, saying: no route/,
  ],
  [["conform", "naf"], 2, /no NAF was given/],
  [["conform", "bsf", "--mode", "2g"], 2, /bootstraps with AKA/],
  [["lab", "--fault", "constructor"], 2, /no fault "constructor"/],
]) {
  test.serial(`simstrap ${args.join(" ")} ends with status ${status}`, async (t) => {
    const result = await simstrap([...args, "--json"]);
    t.is(result.status, status);
    t.regex(result.json.error.message, message);
  });
}
