import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { createCardFile } from "#test/index/readers.js";
import { IMSI, K, labProcess, subscriber } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";

async function newCard(options) {
  const dir = scratch();
  const { path } = await createCardFile(join(dir, "card.json"), subscriber(), options);
  const conform = (...args) => simstrap(["conform", "card", "--card", "card.json", ...args], { cwd: dir });
  return { dir, path, conform };
}

test("a card file passes, gets its three reports, and is left as it was", async (t) => {
  const { dir, path, conform } = await newCard({ pin: "4711" });
  const before = readFileSync(path, "utf8");
  const { status, stdout, json } = await conform(
    ..."--pin 4711 --destructive --json --junit r.xml --html r.html".split(" "),
  );
  t.is(status, 0);
  t.is(stdout.trimEnd().split("\n").length, 1);
  t.like(json, { suite: "card", summary: { fail: 0, warn: 0, skip: 1 } });
  t.like(
    json.results.find(({ id }) => id === "aka.success"),
    { clause: "TS 31.102 7.1.1.1", verdict: "pass", detail: "" },
  );
  t.regex(readFileSync(join(dir, "r.xml"), "utf8"), /failures="0"/);
  t.regex(readFileSync(join(dir, "r.html"), "utf8"), /local-key\.lru/);
  t.is(readFileSync(path, "utf8"), before);
});

test("a failure is exit status 1, and shows what was expected, what came and the APDU", async (t) => {
  const { dir, conform } = await newCard();
  writeFileSync(join(dir, "keys.csv"), `imsi,k,opc\n${IMSI},${K},${K}\n`);
  const { status, stdout } = await conform(
    "--subscribers",
    "keys.csv",
    "--only",
    "aka.success,aka.kc",
    "--only",
    "files.mf",
  );
  t.is(status, 1);
  t.regex(
    stdout,
    /^fail {2}aka\.success .*\n +expected .*\n +got +9862[^]*AUTHENTICATE[^]*^skip {2}aka\.kc/m,
  );
  t.regex(stdout, /^3 cases: 1 pass, 1 fail, 0 warn, 1 skip\n$/m);
});

test("a report that would replace the card, or cannot be written, is refused before the run", async (t) => {
  const { path, conform } = await newCard();
  const before = readFileSync(path, "utf8");
  for (const args of [
    ["--html", "./card.json"],
    ["--junit", "no/r.xml"],
    ["--junit", "."],
    ["--only", "nothing"],
  ]) {
    t.like(await conform(...args), { status: 2, stdout: "" });
  }
  t.is(readFileSync(path, "utf8"), before);
});

test("the list needs no target, and neither do the known answers", async (t) => {
  const { json } = await simstrap(["conform", "card", "--list", "--json", "--only", "pin.wrong"]);
  t.like(json.cases, [{ id: "pin.wrong", level: "shall", destructive: true }]);
  t.regex((await simstrap(["conform", "key-center", "--list"])).stdout, /^error\.path +shall/m);
  t.like(await simstrap(["conform", "vectors", "--json"]), {
    status: 0,
    json: { summary: { fail: 0, skip: 0 } },
  });
});

test("the lab's Key Center passes, and once it has stopped the status is 3 with no report", async (t) => {
  const lab = await labProcess(t);
  const args = ["conform", "key-center", "--json", "--timeout", "60", "--key-center", lab.keyCenter];
  const credentials = ["--cert", lab.terminalCert, "--key", lab.terminalKey, "--psk-file", lab.terminalPsk];
  const conform = (...more) => simstrap([...args, ...more], { env: lab.env });
  t.like(await conform(...credentials), { status: 0, json: { summary: { fail: 0, warn: 0, skip: 1 } } });
  t.is((await conform()).status, 2);
  await lab.stop();
  const report = join(lab.dir, "r.xml");
  t.like(await conform(...credentials, "--junit", report), {
    status: 3,
    json: { error: { code: "unreachable" } },
  });
  t.false(existsSync(report));
});
