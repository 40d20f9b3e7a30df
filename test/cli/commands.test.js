import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import test from "ava";
import { IMPI, IMSI, K, OPC, testLab } from "#test/support/lab.js";
import { BIN, cleanEnv, scratch, simstrap } from "#test/support/process.js";
import { CHAINS, scriptedBsf, scriptedServer } from "#test/support/scripted.js";

const [chain] = CHAINS;

/** The environment of a user with a new card. */
async function user(bsf, ...cardFlags) {
  const env = { SIMSTRAP_CARD: join(scratch(), "card.json"), SIMSTRAP_HOME: scratch(), SIMSTRAP_BSF: bsf };
  await simstrap(["card", "new", env.SIMSTRAP_CARD, "--imsi", IMSI, "--k", K, "--opc", OPC, ...cardFlags]);
  return env;
}

test("bootstrap and key print the known chain, and forget wipes it", async (t) => {
  const env = await user((await scriptedBsf(t)).url);
  const expires = "2099-01-01T00:00:00Z";
  t.like((await simstrap(["bootstrap", "--json"], { env })).json, {
    mode: "GBA_U",
    impi: IMPI,
    btid: chain.btid,
    expires,
  });
  const { json } = await simstrap(["key", "--naf", "naf.example", "--json"], { env });
  t.like(json, { btid: chain.btid, nafId: chain.nafId, key: chain.ksExtNaf, expires });
  t.is(statSync(join(env.SIMSTRAP_HOME, "me.json")).mode & 0o777, 0o600);
  t.is((await simstrap(["forget"], { env })).status, 0);
  t.deepEqual(readdirSync(env.SIMSTRAP_HOME), []);
});

const FAILURES = {
  "a wrong key": [1, /wrong MAC/, async (t) => user((await scriptedBsf(t)).url, "--k", OPC)],
  "a forged rspauth": [
    1,
    /rspauth does not verify/,
    async (t) => user((await scriptedBsf(t, { info: () => 'rspauth="00"' })).url),
  ],
  "a silent server": [
    3,
    /did not answer the first request within 2 s/,
    async (t) => user((await scriptedServer(t, () => {})).url),
  ],
  "a damaged card file": [
    2,
    /card\.json.*JSON/,
    async (t) => {
      const env = await user((await scriptedBsf(t)).url);
      writeFileSync(env.SIMSTRAP_CARD, readFileSync(env.SIMSTRAP_CARD).subarray(0, 400));
      return env;
    },
  ],
};

for (const [name, [status, cause, prepare]] of Object.entries(FAILURES)) {
  test(`${name} gives its cause and exit status ${status}, with no stack trace and nothing stored`, async (t) => {
    const env = await prepare(t);
    const result = await simstrap(["bootstrap", "--timeout", "2"], { env });
    t.like(result, { status, stdout: "" });
    t.regex(result.stderr, /^error: .*\n hint: .*\n$/);
    t.regex(result.stderr, cause);
    t.false(result.stderr.includes(K));
    t.deepEqual(readdirSync(env.SIMSTRAP_HOME), []);
    t.false(readFileSync(env.SIMSTRAP_CARD, "utf8").includes(Buffer.from(chain.btid).toString("hex")));
  });
}

test("bad usage is exit status 2 and one JSON document, and never echoes a key", async (t) => {
  for (const args of [
    ["nonsense"],
    ["bootstrap"],
    ["key", "--naf", "a", "--ua", "01"],
    ["bootstrap", `--ki=${K}`],
    ["bootstrap", K],
    ["bootstrap", "--timeout", "soon"],
  ]) {
    const { status, json, stdout, stderr } = await simstrap([...args, "--json"]);
    t.is(status, 2);
    t.deepEqual(Object.keys(json.error), ["code", "message", "hint"]);
    t.is(typeof json.error.hint, "string");
    t.false((stdout + stderr).includes(K), args[1]);
  }
});

test("fetch prints the body, sends methods, headers and files, and fails on an HTTP error", async (t) => {
  const lab = await testLab(t);
  const env = { ...(await user(lab.bsf)), SIMSTRAP_CACERT: lab.ca };
  const [source, copy] = [join(scratch(), "in.xml"), join(scratch(), "out.xml")];
  writeFileSync(source, "<simservs>\r\né</simservs>");
  const url = `${lab.nafTls}simservs.ngn.etsi.org/users/sip:${IMPI}/simservs.xml`;
  t.is((await simstrap(["fetch", url, "-X", "PUT", "-d", `@${source}`], { env })).status, 0);
  t.like(await simstrap(["fetch", url, "-o", copy], { env }), { status: 0, stdout: "" });
  t.deepEqual(readFileSync(copy), readFileSync(source));

  const refused = await simstrap(["fetch", url, "-H", 'If-Match: "old"', "-o", copy], { env });
  t.is(refused.status, 1);
  t.regex(refused.stderr, /answered 412/);
  t.deepEqual(readFileSync(copy), readFileSync(source));
  t.is((await simstrap(["fetch", url, "-H", "A: b\r\nC: d"], { env })).status, 2);
  t.like((await simstrap(["fetch", url, "--json"], { env })).json, {
    status: 200,
    body: "<simservs>\r\né</simservs>",
  });
});

test("a download that breaks off leaves the old file whole", async (t) => {
  const server = await scriptedServer(t, (_, response) =>
    response.writeHead(200, { "Content-Length": 9 }).write("part", () => response.destroy()),
  );
  const path = join(scratch(), "out");
  writeFileSync(path, "old");
  t.is((await simstrap(["fetch", server.url, "-o", path], { env: await user(server.url) })).status, 3);
  t.is(readFileSync(path, "utf8"), "old");
  t.deepEqual(readdirSync(dirname(path)), ["out"]);
});

test("SSLKEYLOGFILE gets the secrets of each TLS connection", async (t) => {
  const lab = await testLab(t);
  const SSLKEYLOGFILE = join(scratch(), "keys.log");
  await simstrap(["bootstrap", "--cacert", lab.ca], { env: { ...(await user(lab.bsfTls)), SSLKEYLOGFILE } });
  t.regex(readFileSync(SSLKEYLOGFILE, "utf8"), /^CLIENT_TRAFFIC_SECRET_0 [0-9a-f]{64} [0-9a-f]+$/m);
});

test("apdu follows 61xx unless --raw, and a refusal is no failure", async (t) => {
  const env = await user();
  const lines = async (...args) =>
    (await simstrap(["apdu", "--json", ...args], { env })).stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  t.like(await lines("00a40004023f00", "00 A4 00 0C 02 12 34"), [
    { sw: "9000" },
    { command: "00a4000c021234", data: "", sw: "6a82" },
  ]);
  t.regex((await lines("--raw", "00a40004023f00"))[0].sw, /^61/);
  t.like(await lines("--app", "usim", "00B0830004"), [{ data: "00000002", sw: "9000" }]);
  t.like(await simstrap(["apdu", "00a40004023f00", "0g"], { env }), { status: 2, stdout: "" });
});

test("apdu --pin presents the PIN only where the card has it enabled", async (t) => {
  const apdus = ["00a4040c07a0000000871002", "00d6870001ff", "00b0870001"];
  for (const cardFlags of [[], ["--pin", "4321"]]) {
    const env = await user(undefined, ...cardFlags);
    const { status, stdout } = await simstrap(["apdu", "--json", "--pin", "4321", ...apdus], { env });
    t.is(status, 0);
    t.deepEqual(stdout.match(/(?<="sw":")\w+/g), ["9000", "6982", "9000"]);
  }
});

test("apdu answers each line as it arrives, holds the card meanwhile, and lets go on Ctrl-C", async (t) => {
  const env = await user();
  const child = spawn(process.execPath, [BIN, "apdu", "--json"], { env: cleanEnv(env) });
  t.teardown(() => child.kill("SIGKILL"));
  child.stdin.write("# the MF\n00a4000c023f00\n");
  t.is(JSON.parse((await once(createInterface({ input: child.stdout }), "line"))[0]).sw, "9000");
  t.regex((await simstrap(["apdu", "00a4000c023f00"], { env })).stderr, new RegExp(`\\b${child.pid}\\b`));
  child.kill("SIGINT");
  t.is((await once(child, "exit"))[0], 130);
  t.deepEqual(readdirSync(dirname(env.SIMSTRAP_CARD)), ["card.json"]);
});

test("the demo tells a new story each time, on one screen, and leaves nothing behind", async (t) => {
  const [TMPDIR, SIMSTRAP_HOME] = [scratch(), join(scratch(), "home")];
  const runs = await Promise.all([1, 2].map(() => simstrap(["demo"], { env: { TMPDIR, SIMSTRAP_HOME } })));
  for (const { status, stdout, stderr } of runs) {
    t.deepEqual({ status, stderr }, { status: 0, stderr: "" });
    t.regex(stdout, /GBA_U[^]*rspauth verified[^]*Ks_int_NAF on the card/);
    t.true(stdout.split("\n").length <= 30);
  }
  t.not(...runs.map(({ stdout }) => /B-TID +(\S+)/.exec(stdout)[1]));
  t.deepEqual(readdirSync(TMPDIR), []);
  t.false(existsSync(SIMSTRAP_HOME));
});
