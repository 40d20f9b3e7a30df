import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import test from "ava";
import { IMSI, K, OPC, subscriber, testLab } from "#test/support/lab.js";
import { fleetFile, loadLab } from "#test/support/load.js";
import { freePort } from "#test/support/peers.js";
import { scratch, simstrap } from "#test/support/process.js";
import { scriptedServer } from "#test/support/scripted.js";
import { SIMSTRAP, background, until } from "#test/support/served.js";

const sum = (numbers) => [...numbers].reduce((a, b) => a + b, 0);
const causes = ({ errors }) => errors.map(({ step, code, status, count }) => [step, code, status, count]);

test.serial(
  "a run makes as many bootstraps as the server sees, and so does a second one with new cards",
  async (t) => {
    const { load, seen } = await loadLab(t, 5);
    for (const total of [20, 40]) {
      const { status, json } = await load("--count", 20, "--concurrency", 3);
      t.is(status, 0);
      t.like(json, { completed: 20, failed: 0, passed: true, resynchronised: 0, modes: { GBA_U: 20 } });
      t.is(sum(seen.bootstraps.values()), total);
      t.is(sum(json.timeline.map(({ completed }) => completed)), 20);
      t.true(json.latencyMs.min <= json.latencyMs.p50 && json.latencyMs.p99 <= json.latencyMs.max);
    }
    t.true(seen.mostOpen <= 3);
  },
);

test.serial(
  "with more concurrency than cards, and several workers, no card is in two bootstraps at once",
  async (t) => {
    const { load, seen, relay } = await loadLab(t, 5);
    relay.before = () => sleep(5);
    const { status, json } = await load("--count", 41, "--concurrency", 20, "--workers", 2, "--no-tmpi");
    t.is(status, 0);
    t.deepEqual(
      json.workers.map(({ completed }) => completed),
      [21, 20],
    );
    t.like(seen, { overlaps: 0, bootstraps: { size: 5 } });
    t.true(json.notices.some(({ code }) => code === "too-few-cards"));
  },
);

test.serial("a rate with a ramp makes the number of visits under its curve", async (t) => {
  const { load } = await loadLab(t, 20);
  const { json } = await load("--rate", 20, "--duration", 1, "--ramp-up", 0.5);
  t.like(json, { completed: 15, failed: 0 });
  t.true(json.seconds >= 1);
});

test.serial("a visit goes on to a NAF, over HTTP or with the key of its TLS connection", async (t) => {
  const { load, naf, nafTls, ca } = await loadLab(t, 2);
  for (const base of [naf, nafTls]) {
    const { status, json } = await load(
      "--count",
      4,
      "--naf",
      `${base}whoami`,
      "--naf-requests",
      3,
      "--cacert",
      ca,
    );
    t.is(status, 0);
    t.like(json, { completed: 4, bootstrap: { completed: 4 }, naf: { completed: 12, failed: 0 } });
  }
});

test.serial("a NAF that never asks for a key is no success", async (t) => {
  const { load } = await loadLab(t, 2);
  const open = await scriptedServer(t, (_, response) => response.end());
  const { status, json } = await load("--count", 2, "--naf", open.url);
  t.is(status, 1);
  t.deepEqual(causes(json), [["naf", "naf-no-challenge", undefined, 2]]);
  t.like(json, { completed: 0, failed: 2, bootstrap: { completed: 2, failed: 0 } });
});

test.serial("connections are kept, or fresh for each visit", async (t) => {
  const { load, relay } = await loadLab(t, 2);
  for (const [how, connections] of [
    ["keep", 1],
    ["fresh", 5],
  ]) {
    await load("--count", 5, "--concurrency", 1, "--connections", how);
    t.is(new Set(relay.requests.splice(0).map(({ socket }) => socket)).size, connections);
  }
});

test.serial("errors are counted by cause, and thresholds set the exit status", async (t) => {
  const { load, relay } = await loadLab(t, 10);
  const refusals = { "01@": 403, "02@": 403, "03@": 503 };
  relay.before = ({ auth }, response) => {
    const status = refusals[auth.username.slice(13, 16)];
    if (status) response.writeHead(status).end();
  };
  const strict = await load("--count", 10);
  t.is(strict.status, 1);
  t.deepEqual(causes(strict.json), [
    ["bootstrap", "bsf-refused", 403, 2],
    ["bootstrap", "bsf-unavailable", 503, 1],
  ]);
  t.is((await load("--count", 10, "--max-failed", "30%", "--max-p99", 1e6)).status, 0);
  const missed = await load("--count", 10, "--max-failed", 3, "--max-p50", 0.001, "--min-rate", 1e6);
  t.is(missed.status, 1);
  t.deepEqual(
    missed.json.thresholds.map(({ name, passed }) => [name, passed]),
    [
      ["max-failed", true],
      ["min-rate", false],
      ["max-p50", false],
    ],
  );
});

test.serial("an unreachable BSF ends the run early, with status 3", async (t) => {
  const bsf = `http://127.0.0.1:${await freePort()}/`;
  const { status, json } = await simstrap([
    "load",
    "--bsf",
    bsf,
    "--subscribers",
    fleetFile(2),
    "--duration",
    "600",
    "--json",
  ]);
  t.is(status, 3);
  t.like(json, { completed: 0, passed: false, latencyMs: null, error: { code: "unreachable" } });
});

for (const workers of [1, 2]) {
  test.serial(
    `Ctrl-C still reports and writes the page, with ${workers} workers and a server that has stalled`,
    async (t) => {
      const { args, relay, seen } = await loadLab(t, 4);
      const page = join(scratch(), "run.html");
      const run = background(t, [
        ...SIMSTRAP,
        ...args("--duration", 600, "--workers", workers, "--json", "--html", page),
      ]);
      let held = 0;
      await until("bootstraps", () => seen.bootstraps.size > 0);
      relay.before = () => new Promise(() => held++);
      await until("every card to stall", () => held === 4);
      t.is(await run.stop("SIGINT"), 130);
      t.like(JSON.parse(run.stdout()), { interrupted: true, passed: false, failed: 0, unfinished: 4 });
      t.regex(readFileSync(page, "utf8"), /Interrupted, with 4 unfinished/);
    },
  );
}

test.serial("the text report names the figures and the verdict, and a pipe gets no progress", async (t) => {
  const { args } = await loadLab(t, 2);
  const { stdout, stderr } = await simstrap(args("--count", 3));
  t.regex(stdout, /^Bootstraps +3 +0 /m);
  t.regex(stdout, /\nPassed\.\n$/);
  t.is(stderr, "");
});

test.serial("bad usage is refused before any request", async (t) => {
  const { args, file, relay } = await loadLab(t, 1);
  const folder = scratch();
  const cases = [
    [args(), /needs a bound/],
    [["load", "--subscribers", file, "--count", "1"], /needs --bsf/],
    [args("--count", 1, "--rate", 0), /--rate takes/],
    [args("--count", 1, "--max-failed", "101%"), /--max-failed takes/],
    [args("--duration", 1, "--ramp-up", 2), /--ramp-up/],
    [args("--count", 1, "--html", file), /ends in \.html/],
    [args("--count", 1, "--html", join(folder, "no", "run.html")), /cannot write/],
    [args("--count", 1, "--redis", "redis://:hunter2%@/"), /^error: --redis takes(?![^]*hunter2)/],
  ];
  for (const [words, expected] of cases) {
    const { status, stderr } = await simstrap(words, { env: { SIMSTRAP_BSF: relay.url } });
    t.is(status, 2);
    t.regex(stderr, expected);
  }
  t.deepEqual([relay.requests, readdirSync(folder)], [[], []]);
});

test.serial("a GBA_ME card that is ahead of its HSS is resynchronised once, over HTTPS", async (t) => {
  const lab = await testLab(t, { subscriberList: [subscriber({ gba: "me" })] });
  const file = join(scratch(), "fleet.csv");
  writeFileSync(file, `imsi,k,opc,gba,sqn\n${IMSI},${K},${OPC},me,0000000a0000\n`);
  const target = ["--bsf", lab.bsfTls, "--cacert", lab.ca, "--subscribers", file];
  const { json } = await simstrap(["load", ...target, "--count", "5", "--timeout", "60", "--json"]);
  t.like(json, { completed: 5, failed: 0, resynchronised: 1, modes: { GBA_ME: 5 } });
});
