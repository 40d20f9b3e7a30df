import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { scratch, simstrap } from "#test/support/process.js";
import { A, B, FILES, saved } from "#test/support/subscriber-files.js";

async function generated(...flags) {
  const path = join(scratch(), "fleet.csv");
  return { path, ...(await simstrap(["subscribers", "generate", "--out", path, "--json", ...flags])) };
}

test("list prints keys only when asked", async (t) => {
  const list = (...flags) => simstrap(["subscribers", "list", saved(FILES.hostap), ...flags]);
  for (const { stdout } of [await list(), await list("--json")]) {
    t.true(stdout.includes(B.imsi));
    t.false(stdout.includes(A.k) || stdout.includes(A.opc));
  }
  const { imsi, k, opc } = A;
  t.like((await list("--json", "--show-secrets")).json.subscribers, [
    { imsi, iccid: null, algorithm: "milenage", k, opc, amf: "8000", sqn: "000000001000" },
  ]);
});

test("list takes an OP that comes apart from the file, and fails with status 2 without it", async (t) => {
  const args = [
    "subscribers",
    "list",
    saved(`var_out: IMSI/KI\n${A.imsi} ${A.k}`),
    "--json",
    "--show-secrets",
  ];
  t.like(await simstrap(args), { status: 2, json: { error: { code: "bad-subscriber-file" } } });
  const env = { SIMSTRAP_OPC: B.opc };
  t.is((await simstrap(args, { env })).json.subscribers[0].opc, B.opc);
  t.is((await simstrap([...args, "--op", A.op], { env })).json.subscribers[0].opc, A.opc);
});

test("a generated fleet is private, reads back whole, and has no cell that could be a formula", async (t) => {
  const { path, json } = await generated("--count", "5001");
  t.like(json, { count: 5001, firstImsi: "001010000000001", lastImsi: "001010000005001" });
  if (process.platform !== "win32") t.is(statSync(path).mode & 0o777, 0o600);
  t.regex(readFileSync(path, "utf8"), /^[\w,\n]+$/);
  const { subscribers, warnings } = (
    await simstrap(["subscribers", "list", path, "--json", "--show-secrets"])
  ).json;
  t.deepEqual(warnings, []);
  for (const field of ["imsi", "iccid", "k", "opc"])
    t.is(new Set(subscribers.map((one) => one[field])).size, 5001);
});

test("the same seed gives the same keys, and no seed gives new ones", async (t) => {
  const text = async (...flags) => readFileSync((await generated("--count", "2", ...flags)).path, "utf8");
  t.is(await text("--seed", "a"), await text("--seed", "a"));
  t.not(await text("--seed", "a"), await text("--seed", "b"));
  t.not(await text(), await text());
});

test("a fleet may use another network, algorithm and kind of GBA", async (t) => {
  const { path } = await generated(
    "--count",
    "1",
    "--first-imsi",
    B.imsi,
    "--algorithm",
    "tuak",
    "--gba",
    "me",
  );
  t.like((await simstrap(["subscribers", "list", path, "--json"])).json.subscribers, [
    { imsi: B.imsi, mncLength: 3, algorithm: "tuak", gba: "me" },
  ]);
});

test("generate stays inside its network, and replaces a file only with --force", async (t) => {
  t.is((await generated("--count", "2", "--first-imsi", "001019999999999")).json.error.code, "imsi-range");
  const path = saved("mine");
  const args = ["subscribers", "generate", "--count", "1", "--out", path];
  t.is((await simstrap(args)).status, 2);
  t.is(readFileSync(path, "utf8"), "mine");
  t.is((await simstrap([...args, "--force"])).status, 0);
  t.regex(readFileSync(path, "utf8"), /^imsi,/);
});
