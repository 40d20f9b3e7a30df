import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { createCardFile } from "#test/index/readers.js";
import { keyCenterLab } from "#test/support/key-center.js";
import { subscriber } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";

/** `cli` runs a command with a card and the lab's BSF. `terminal` has the flags that reach the Key Center. */
async function setUp(t, settings) {
  const lab = await keyCenterLab(t, settings);
  const card = join(scratch(), "card.json");
  await createCardFile(card, subscriber());
  const env = {
    SIMSTRAP_BSF: lab.bsf,
    SIMSTRAP_CACERT: lab.ca,
    SIMSTRAP_CARD: card,
    SIMSTRAP_HOME: scratch(),
  };
  const cli = (args, more) => simstrap(args, { env: { ...env, ...more } });
  return {
    lab,
    cli,
    terminal: ["--key-center", lab.keyCenter, "--cert", lab.terminalCert, "--key", lab.terminalKey],
  };
}

test("establish, check and list follow a key from one command to the next, until forget", async (t) => {
  const { cli, terminal } = await setUp(t);
  const { json: first } = await cli(["local-key", "establish", "--json", ...terminal]);
  t.like(first, { reused: false, counterLimit: "00000100000001000000000000010000" });
  t.regex(first.key, /^[0-9a-f]{64}$/);
  t.deepEqual((await cli(["local-key", "establish", "--json"])).json, { ...first, reused: true });

  const check = await cli(["local-key", "check", "--json"]);
  t.like(check, { status: 0, json: { available: true, btid: first.btid, key: undefined } });
  const list = await cli(["local-key", "list"]);
  t.regex(list.stdout, /^platform +platform +4a09512430325701 +keycenter.lab.localhost +\S+Z +yes$/m);
  t.false(list.stdout.includes(first.key));
  const noCard = await cli(["local-key", "list", "--json", "--show-secrets"], { SIMSTRAP_CARD: "" });
  t.like(noCard.json.keys, [{ key: first.key, onCard: undefined }]);

  await cli(["forget"]);
  t.like(await cli(["local-key", "check", "--json"]), { status: 1, json: { available: false } });
  t.like(await cli(["local-key", "check", "--any", "--json"]), { status: 0, json: { available: true } });
});

test("commands that run at once on one home, each with its own copy of the card, all keep their keys", async (t) => {
  const { cli, terminal } = await setUp(t);
  const establish = async (name) => {
    const card = join(scratch(), "card.json");
    await createCardFile(card, subscriber());
    return cli(["local-key", "establish", "--json", "--card", card, ...terminal, "--terminal-id", name]);
  };
  const results = await Promise.all(["01", "02"].map(establish));
  const { json } = await cli(["local-key", "list", "--json", "--show-secrets"], { SIMSTRAP_CARD: "" });
  t.deepEqual(json.keys.map(({ key }) => key).sort(), results.map((result) => result.json.key).sort());
  t.is(json.keys.length, 2);
});

test("traces hide Ks_local and the pre-shared key, unless --show-secrets is given", async (t) => {
  const { lab, cli } = await setUp(t);
  const establish = [
    "local-key",
    "establish",
    "--json",
    "--renew",
    "-vv",
    "--key-center",
    lab.keyCenter,
    "--psk-file",
    lab.terminalPsk,
  ];
  for (const [name, ...more] of [["t.jsonl"], ["t.html"], ["t.pcapng"], ["t.pcapng", "--show-secrets"]]) {
    const path = join(scratch(), name);
    const { json, stderr } = await cli([...establish, "--trace", path, ...more]);
    const holds = (text) =>
      [stderr, readFileSync(path, "latin1")].map(
        (trace) => trace.includes(text) || trace.includes(Buffer.from(text).toString("hex")),
      );
    t.deepEqual(holds(json.randx), [true, true]);
    t.deepEqual(holds(json.key.slice(0, 16)), [more.length > 0, more.length > 0]);
    t.deepEqual(holds(lab.psk.key.toString("hex")), [false, false]);
  }
  if (process.platform !== "win32") t.is(statSync(lab.terminalPsk).mode & 0o777, 0o600);
});

test("apdu --secure stops at the Counter Limit, and the next command establishes a new key", async (t) => {
  const { cli, terminal } = await setUp(t, {
    counterLimit: { masterSas: 1, connectionSas: 1, transactions: 2 },
  });
  const secure = ["apdu", "--secure", "--json", ...terminal];
  const { status, stdout } = await cli([...secure, "00a4000c022fe2", "00b000000a", "00b000000a"]);
  t.is(status, 1);
  t.like(
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
    [{ sw: "9000" }, { data: "988812010000400310f0", sw: "9000" }, { error: { code: "local-key-used-up" } }],
  );
  t.like(await cli([...secure, "--app", "usim", "00b0870009"]), {
    status: 0,
    json: { data: "080910100000000010" },
  });
});

test("bad usage is exit status 2, and no APDU goes out in the clear by mistake", async (t) => {
  const { lab, cli, terminal } = await setUp(t);
  for (const [args, message] of [
    [
      ["local-key", "establish", ...terminal, "--terminal-app", "a", "--uicc-app", "a0".repeat(17)],
      /17 bytes/,
    ],
    [["local-key", "establish", "--cert", lab.terminalCert], /go together/],
    [["apdu", ...terminal, "00a4000c023f00"], /--secure/],
  ]) {
    const { status, json } = await cli([...args, "--json"]);
    t.is(status, 2);
    t.regex(json.error.message, message);
  }
});
