import { once } from "node:events";
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { dirname, join } from "node:path";
import test from "ava";
import { startLab } from "simstrap";
import { readConfig } from "#test/index/lab/config.js";
import { IMSI, K, OPC, cardFor, labProcess, testLab } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";

const byAddress = (url) => url.replace(/\/\/[^:]+/, "//127.0.0.1");

function file(name, text) {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

test("SQNs, B-TIDs, documents and the CA survive a restart", async (t) => {
  const first = await labProcess(t);
  const { env } = first;
  const { json: before } = await simstrap(["bootstrap", "--json"], { env });
  const document = '<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap"/>';
  t.is(
    (await simstrap(["fetch", `${first.naf}simservs.xml`, "-X", "PUT", "-d", document], { env })).status,
    0,
  );
  const ca = readFileSync(first.ca, "utf8");
  t.is(await first.stop(), 0);

  const second = await labProcess(t, [], first.dir);
  // The first BSF's port is closed, so the ME has only the B-TID from before.
  t.is(JSON.parse((await simstrap(["fetch", `${second.nafTls}whoami`], { env })).stdout).btid, before.btid);
  t.is((await simstrap(["fetch", `${second.naf}simservs.xml`], { env })).stdout, document);
  t.false((await simstrap(["bootstrap", "--json", "--bsf", second.bsf], { env })).json.resynchronised);
  t.is(readFileSync(second.ca, "utf8"), ca);
  for (const name of readdirSync(first.dir).filter((name) => /key|card|subscribers/.test(name))) {
    t.is(statSync(join(first.dir, name)).mode & 0o777, 0o600, name);
  }
});

test("the log is JSON, names each outcome, and holds no key", async (t) => {
  const lab = await labProcess(t, [
    "--log",
    "all",
    "--subscribers",
    file("s.csv", `imsi,k,opc\n${IMSI},${K},${OPC}\n`),
  ]);
  const env = { ...lab.env, SIMSTRAP_CARD: join(scratch(), "card.json") };
  await simstrap(["card", "new", env.SIMSTRAP_CARD, "--imsi", IMSI, "--k", K, "--opc", OPC]);
  await simstrap(["fetch", `${lab.naf}whoami`], { env });
  const { json } = await simstrap(["key", "--naf", "naf.lab.localhost", "--json"], { env });
  await lab.stop();
  const entries = lab
    .log()
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  t.deepEqual(
    entries.map(({ party, result }) => `${party} ${result}`),
    ["NAF challenged", "BSF challenged", "BSF ok", "NAF ok"],
  );
  for (const secret of [K, OPC, json.key, json.password]) t.false(lab.log().includes(secret));
});

test("health and metrics tell how the lab is doing", async (t) => {
  const lab = await testLab(t);
  await lab.handset().bootstrap();
  t.deepEqual(await (await fetch(byAddress(`${lab.admin}health`))).json(), { status: "ok" });
  const metrics = await (await fetch(byAddress(`${lab.admin}metrics`))).text();
  t.true(metrics.includes('\nsimstrap_requests_total{party="BSF",operation="ub",result="ok"} 1\n'));
  t.regex(metrics, /^# TYPE process_resident_memory_bytes gauge\nprocess_resident_memory_bytes \d+$/m);
});

test("a stop lets a request in progress end, and removes a temporary folder", async (t) => {
  const lab = await testLab(t);
  const socket = connect(new URL(lab.bsf).port, "127.0.0.1");
  socket.write("GET / HTTP/1.1\r\nHost: x\r\n\r\nGET / HTTP/1.1\r\nHo");
  await once(socket, "data");
  const closed = lab.close();
  socket.write("st: x\r\n\r\n");
  t.regex(Buffer.concat(await socket.toArray()).toString(), /HTTP\/1.1 400/);
  await closed;
  t.false(existsSync(dirname(lab.ca)));
});

test("silent clients at the connection cap make room for a good one", async (t) => {
  const lab = await testLab(t, { config: { maxConnections: 5 } });
  const me = lab.handset(cardFor());
  const silent = [];
  for (let round = 0; round < 4; round++) {
    for (let i = 0; i < 10; i++) {
      const socket = connect(new URL(lab.bsf).port, "127.0.0.1").on("error", () => {});
      silent.push(new Promise((resolve) => socket.resume().on("close", resolve)));
      t.teardown(() => socket.destroy());
      await once(socket, "connect");
    }
    t.is((await me.bootstrap()).mode, "GBA_U");
  }
  await Promise.all(silent.slice(0, 35));
});

test("a port in use and an unknown role are named, and nothing is left listening", async (t) => {
  const lab = await testLab(t);
  const port = Number(new URL(lab.bsf).port);
  await t.throwsAsync(startLab({ store: "memory", config: { nafs: { naf: { port } } } }), {
    code: "cannot-listen",
    message: /in use/,
  });
  await t.throwsAsync(startLab({ only: ["hlr"] }), { code: "bad-usage" });
});

test("every mistake in a configuration is reported with its line and path, and no value", async (t) => {
  const path = file(
    "lab.yaml",
    [
      "bsf:",
      "  lifetimeSeconds: soon",
      "  alow2g: true",
      "nafs:",
      "  naf:",
      "    modes:",
      "      - me",
      "      - sim",
      "hss:",
      "  digestUsers:",
      "    - impi: a@b",
    ].join("\n"),
  );
  const { message } = await t.throwsAsync(readConfig(path), { code: "bad-config" });
  t.deepEqual(message.replaceAll(`${path}, `, "").split("\n").sort(), [
    "line 11: hss.digestUsers[0].password: it is missing",
    "line 2: bsf.lifetimeSeconds: expected a whole number from 1 to 315360000",
    "line 3: bsf.alow2g: no such setting",
    'line 8: nafs.naf.modes[1]: expected one of "me"|"uicc"|"digest"',
  ]);
  const broken = await t.throwsAsync(readConfig(file("lab.yaml", 'bsf:\n  hostname: "secret\nx: [')), {
    message: /line \d: not valid YAML/,
  });
  t.false(broken.message.includes("secret"));
});

test("a configuration keeps an IMSI's zeros, takes empty sections, and finds files beside itself", async (t) => {
  const text = `\ufeffsubscribers: s.csv\r\nbsf:\r\nhss:\r\n  profiles:\r\n    ${IMSI}:\r\n      lifetimeSeconds: 60\r\n      uss: [{ id: 0, uids: ["tel:+15550100"] }]\r\n`;
  const config = file("lab.yaml", Buffer.from(text, "utf16le"));
  writeFileSync(join(dirname(config), "s.csv"), `imsi,k,opc\n${IMSI},${K},${OPC}\n`);
  const lab = await testLab(t, { config, subscriberList: undefined, clock: () => Date.UTC(2030, 0, 1) });
  t.like(await (await lab.handset().fetch(`${lab.naf}whoami`)).json(), {
    uids: ["tel:+15550100"],
    expires: "2030-01-01T00:01:00Z",
  });
  await t.throwsAsync(testLab(t, { config: { hss: { profiles: { 1010000000001: {} } } } }), {
    code: "bad-config",
  });
});
