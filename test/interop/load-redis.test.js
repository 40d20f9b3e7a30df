import { setTimeout as sleep } from "node:timers/promises";
import test from "ava";
import { decodeFromCompressedBase64 } from "hdr-histogram-js";
import { K, OPC } from "#test/support/lab.js";
import { fleetFile, loadLab } from "#test/support/load.js";
import { run, simstrap } from "#test/support/process.js";
import { startRedis } from "#test/support/redis.js";
import { SIMSTRAP, background, until } from "#test/support/served.js";

async function startWorker(t, url, file, env) {
  const worker = background(t, [...SIMSTRAP, "load", "worker", "--redis", url, "--subscribers", file], env);
  await worker.prints(/is waiting/);
  return worker;
}

async function cluster(t, size) {
  const [redis, lab] = await Promise.all([startRedis(t), loadLab(t, 6)]);
  const workers = await Promise.all(Array.from({ length: size }, () => startWorker(t, redis.url, lab.file)));
  const keys = async () => (await run("redis-cli", ["-p", redis.port, "keys", "*"])).stdout.trim();
  /** A long run, once every card has been seen. */
  const longRun = async (...more) => {
    const args = lab.args(
      "--json",
      "--redis",
      redis.url,
      "--no-tmpi",
      "--rate",
      20,
      "--duration",
      600,
      ...more,
    );
    const running = background(t, [...SIMSTRAP, ...args]);
    await until("every card", () => lab.seen.bootstraps.size === 6);
    return running;
  };
  return { ...lab, redis, workers, keys, longRun };
}

test.serial(
  "workers share the cards and add up, no key crosses Redis, and nothing is left there",
  async (t) => {
    const { load, redis, seen, keys, workers } = await cluster(t, 2);
    const monitor = background(t, ["redis-cli", "-p", redis.port, "monitor"]);
    await monitor.prints(/OK/);
    for (let round = 0; round < 2; round++) {
      const { status, json } = await load("--redis", redis.url, "--count", 31, "--no-tmpi");
      t.is(status, 0);
      t.deepEqual(
        json.workers.map(({ completed }) => completed),
        [16, 15],
      );
      t.is(decodeFromCompressedBase64(json.histogram).totalCount, 31);
      t.is(await keys(), "");
    }
    t.like(seen, { overlaps: 0, bootstraps: { size: 6 } });
    t.regex(monitor.stdout(), /histogram/);
    for (const hex of [K, OPC])
      for (const form of [hex, Buffer.from(hex, "hex").toString("base64")])
        t.false(monitor.stdout().includes(form));
    t.deepEqual(await Promise.all(workers.map((worker) => worker.stop())), [0, 0]);
    t.is(await keys(), "");
  },
);

test.serial("a worker that is killed is reported by name, and the run fails", async (t) => {
  const { longRun, workers, keys } = await cluster(t, 2);
  const running = await longRun("--duration", 5, "--timeout", 10, "--max-failed", "100%");
  await workers[0].stop("SIGKILL");
  t.is(await running.ended, 3);
  const { passed, error, workers: states } = JSON.parse(running.stdout());
  t.like({ passed, error }, { passed: false, error: { code: "worker-lost" } });
  t.true(error.message.includes(`process ${workers[0].child.pid}: it said nothing`));
  t.deepEqual(states.map(({ state }) => state).sort(), ["done", "lost"]);
  t.is(await keys(), "");
});

test.serial("a worker that is stopped in mid-run does not pass for one that finished", async (t) => {
  const { longRun, workers, keys } = await cluster(t, 1);
  const running = await longRun();
  t.is(await workers[0].stop("SIGINT"), 0);
  t.is(await running.ended, 3);
  t.like(JSON.parse(running.stdout()).workers[0], { state: "lost", reason: "it was stopped" });
  t.is(await keys(), "");
});

test.serial(
  "a second run is turned away, and Ctrl-C stops the first one's workers and reports",
  async (t) => {
    const { longRun, load, redis, keys, seen } = await cluster(t, 2);
    const running = await longRun();
    t.is((await load("--redis", redis.url, "--count", 2)).json.error.code, "queue-busy");
    t.is(await running.stop("SIGINT"), 130);
    const { completed, unfinished, workers } = JSON.parse(running.stdout());
    const served = [...seen.bootstraps.values()].reduce((a, b) => a + b);
    t.true(completed <= served && served <= completed + unfinished);
    t.deepEqual(
      workers.map(({ state }) => state),
      ["done", "done"],
    );
    t.is(await keys(), "");
  },
);

test.serial(
  "workers stop when their coordinator is killed, and the next run clears up after it",
  async (t) => {
    const { longRun, load, redis, workers, keys, relay } = await cluster(t, 1);
    await (await longRun()).stop("SIGKILL");
    await workers[0].prints(/coordinator has gone/);
    await sleep(200);
    relay.requests.length = 0;
    t.is((await load("--redis", redis.url, "--count", 2)).status, 0);
    t.is(relay.requests.length, 4);
    t.is(await keys(), "");
  },
);

test.serial("when Redis goes, the run reports and fails, and its worker serves the next one", async (t) => {
  const { longRun, load, redis, workers } = await cluster(t, 1);
  const running = await longRun();
  await redis.stop();
  t.is(await running.ended, 3);
  t.is(JSON.parse(running.stdout()).error.code, "worker-lost");
  await redis.start();
  await until("a run to pass", async () => (await load("--redis", redis.url, "--count", 2)).status === 0);
  await redis.stop();
  t.is(await workers[0].stop(), 0);
});

test.serial("no worker, or one with another fleet, is a clear error before any load", async (t) => {
  const { load, redis, relay, keys } = await cluster(t, 0);
  const alone = await load("--redis", redis.url, "--count", 2, "--timeout", 3);
  t.like(alone, { status: 3, json: { error: { code: "no-workers" } } });
  t.is(await keys(), "");
  await startWorker(t, redis.url, fleetFile(6, 2));
  const mismatched = await load("--redis", redis.url, "--count", 2);
  t.is(mismatched.status, 3);
  t.regex(mismatched.json.error.message, /other IMSIs/);
  t.deepEqual([relay.requests, await keys()], [[], ""]);
});

test.serial("a password comes from the URL or the environment, and is never shown", async (t) => {
  const [redis, { load, file }] = await Promise.all([
    startRedis(t, ["--requirepass", "right/one"]),
    loadLab(t, 2),
  ]);
  const withPassword = (password) => `${redis.url.replace("//", `//:${encodeURIComponent(password)}@`)}/3`;
  const refused = await simstrap([
    "load",
    "worker",
    "--redis",
    withPassword("wrong-one"),
    "--subscribers",
    file,
  ]);
  t.is(refused.status, 3);
  t.regex(refused.stderr, /WRONGPASS/);
  t.notRegex(refused.stderr, /wrong-one/);
  await startWorker(t, `${redis.url}/3`, file, { SIMSTRAP_REDIS_PASSWORD: "right/one" });
  const { status, stdout } = await load("--redis", withPassword("right/one"), "--count", 2);
  t.is(status, 0);
  t.notRegex(stdout, /right/);
});
