// What holds for every command: its streams, repeated flags, and keys in the wrong place.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import test from "ava";
import { toJson } from "#test/index/cli/runtime.js";
import { keysIn } from "#test/index/core.js";
import { createCardFile } from "#test/index/readers.js";
import { IMSI, K, subscriber } from "#test/support/lab.js";
import { BIN, cleanEnv, run, scratch, simstrap } from "#test/support/process.js";

const onLinux = process.platform === "linux" ? test : test.skip;
const SELECT_MF = "00a4000c023f00";

async function folderWithCard() {
  const cwd = scratch();
  await createCardFile(join(cwd, "card.json"), subscriber());
  return cwd;
}

/** The exit status of a command whose standard output and standard error nobody reads. */
async function unread(line, cwd, input = "") {
  const child = spawn(process.execPath, [BIN, ...line.split(" ")], { cwd, env: cleanEnv() });
  child.stdout.destroy();
  child.stderr.destroy();
  child.stdin.on("error", () => {}).end(input);
  return (await once(child, "exit"))[0];
}

const inShell = (script, args) =>
  run("sh", ["-c", script, "sh", process.execPath, BIN, ...args], { cwd: scratch() });

test("with its reader gone, a suite still writes its report and gives its verdict", async (t) => {
  const cwd = await folderWithCard();
  writeFileSync(join(cwd, "wrong.csv"), `imsi,k,opc\n${IMSI},${K},${K}\n`);
  const suite = "conform card --card card.json -v --only files.mf";
  t.is(await unread(`${suite},aka.success --subscribers wrong.csv --junit r.xml`, cwd), 1);
  t.regex(readFileSync(join(cwd, "r.xml"), "utf8"), /failures="1"/);
  t.is(await unread(suite, cwd), 0);
});

test("apdu fails when it leaves lines unsent because nobody reads the answers", async (t) => {
  t.is(await unread("apdu --card card.json", await folderWithCard(), `${SELECT_MF}\n`.repeat(2)), 2);
});

onLinux("output to a full disk is an error with a message", async (t) => {
  const { status, stderr } = await inShell('"$@" > /dev/full', ["explain", "9000", "--json"]);
  t.is(status, 2);
  t.regex(stderr, /^error: cannot write standard output: the disk is full/);
});

onLinux("so is output of which only the start fits", async (t) => {
  const { status, stderr } = await inShell('ulimit -f 1; "$@" > out', ["apdu", "--help"]);
  t.is(status, 2);
  t.regex(stderr, /cannot write standard output/);
});

test("each --trace gets its file, and any other repeat that drops a value gets a warning", async (t) => {
  const cwd = await folderWithCard();
  const flags =
    "--card x --card card.json --timeout 5 --timeout 5 --trace a.jsonl --trace b.html --trace ./a.jsonl";
  const { status, stderr } = await simstrap(["apdu", SELECT_MF, ...flags.split(" ")], { cwd });
  t.is(status, 0);
  t.is(stderr, "warning: --card is given more than once, and only its last value is used\n");
  t.regex(readFileSync(join(cwd, "a.jsonl"), "utf8"), new RegExp(SELECT_MF));
  t.true(existsSync(join(cwd, "b.html")));
});

test("lab reads every --only, and not just the last", async (t) => {
  const args = ["lab", "--port", "0", "--only", "first", "--only", "last", "--json"];
  t.regex((await simstrap(args)).json.error.message, /"first"/);
});

test("a key in the wrong place is not quoted", async (t) => {
  const cases = [
    [["card", "new", "c.json", "--imsi", K, "--k", K, "--opc", K]],
    [["apdu", `--timeout=${K.toUpperCase()}`, "--json"]],
    [["subscribers", "list", K]],
    [["readers", `-k${K}`]],
    [["card", "info"], { SIMSTRAP_CARD: K }],
  ];
  for (const [args, env] of cases) {
    const { status, stdout, stderr } = await simstrap(args, { env, cwd: scratch() });
    t.is(status, 2);
    t.regex(stdout + stderr, /looks like a key/);
    t.notRegex(stdout + stderr, new RegExp(K.slice(4, 12), "i"));
  }
});

test("a key is known in each of its spellings, and an ICCID or a path is not one", (t) => {
  const spellings = [
    K.slice(1),
    `0x${K}`,
    K.match(/../g).join(":"),
    Buffer.alloc(32, 0xfb).toString("base64"),
  ];
  for (const key of spellings) t.deepEqual(keysIn(`--imsi=${key}`), [key]);
  t.deepEqual(["89882110000000000017", `/store/${K}/card.json`].flatMap(keysIn), []);
});

test("JSON holds no control that a terminal would obey, and keeps its value", (t) => {
  t.is(toJson({ body: "\u009b2J\u202e\x7fé" }), String.raw`{"body":"\u009b2J\u202e\u007fé"}`);
});

test("fetch reads and writes the sockets that spawn gives it as standard streams", async (t) => {
  const server = createServer((request, response) => request.pipe(response)).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.teardown(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}/`;
  const args = ["fetch", url, "--bsf", url, "--card", "card.json", "-d", "@-", "-o", "/dev/stdout"];
  t.like(await simstrap(args, { cwd: await folderWithCard(), input: "a\r\nb" }), {
    status: 0,
    stdout: "a\r\nb",
  });
});
