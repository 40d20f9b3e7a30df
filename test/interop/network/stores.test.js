import { join } from "node:path";
import { inspect } from "node:util";
import test from "ava";
import { RedisQueue } from "#test/index/load/redis.js";
import { openStore } from "#test/index/network/store.js";
import { closing, eventually, freePort } from "#test/support/peers.js";
import { run, scratch } from "#test/support/process.js";
import { startRedis } from "#test/support/redis.js";
import { storeProgram, storeSuite } from "#test/support/store-suite.js";
import { stoppedClock } from "#test/support/timers.js";

storeSuite(test, "Redis", async (t) => {
  const store = closing(t, await openStore((await startRedis(t)).url));
  // Lifetimes run on Redis's clock, so time has passed when a marker has expired there.
  const pass = async (ms) => {
    await store.set("marker", "", ms);
    await eventually(async () => (await store.get("marker")) === undefined);
  };
  return { store, pass };
});

// Serial, because it stops the clock, and because another test's Redis could take the port while this one is down.
test.serial("a Redis that dies or hangs gives store-unavailable, and service resumes", async (t) => {
  const redis = await startRedis(t);
  const store = closing(t, await openStore(redis.url));
  await store.set("key", "value");

  await redis.stop();
  await t.throwsAsync(store.get("key"), { code: "store-unavailable" });
  await redis.start();
  t.is(await eventually(() => store.get("key")), "value");

  const clock = stoppedClock(t);
  redis.process.kill("SIGSTOP");
  const refused = t.throwsAsync(store.get("key"), { code: "store-unavailable", message: /timeout/ });
  await eventually(clock.pendingTimers);
  clock.tick(3000);
  await refused;
  redis.process.kill("SIGCONT");
  // The client's wait before it connects again.
  clock.tick(1000);
  clock.resume();
  t.is(await eventually(() => store.get("key")), "value");
});

test("a password opens Redis, and is in no error", async (t) => {
  const { port } = await startRedis(t, ["--requirepass", "hunter2/#"]);
  t.is(await closing(t, await openStore(`redis://:hunter2%2F%23@127.0.0.1:${port}/3`)).get("key"), undefined);
  for (const [url, message] of [
    [`redis://:hunter2@127.0.0.1:${port}`, /WRONGPASS/],
    [`redis://127.0.0.1:${port}`, /NOAUTH/],
    [`redis://:hunter2%2F%23@127.0.0.1:${port}/99`, /DB index/],
    [`redis://:hunter2@127.0.0.1:${await freePort()}`, /ECONNREFUSED/],
  ]) {
    t.notRegex(
      inspect(await t.throwsAsync(openStore(url), { code: "store-unavailable", message })),
      /hunter2/,
    );
  }
});

test("rediss:// checks the server's certificate, against NODE_EXTRA_CA_CERTS or SSL_CERT_FILE too", async (t) => {
  const [key, cert] = ["key", "cert"].map((name) => join(scratch(), name));
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=redis -addext subjectAltName=IP:127.0.0.1";
  await run("openssl", [...request.split(" "), "-keyout", key, "-out", cert]);
  const port = await freePort();
  await startRedis(t, [
    "--tls-port",
    port,
    "--tls-cert-file",
    cert,
    "--tls-key-file",
    key,
    "--tls-auth-clients",
    "no",
  ]);
  const url = `rediss://127.0.0.1:${port}`;
  await t.throwsAsync(openStore(url), { code: "store-unavailable", message: /self-signed/ });
  const args = storeProgram(url, `console.log(await store.advance("n", { step: 5 })); await store.close();`);
  t.is((await run(process.execPath, args, { env: { NODE_EXTRA_CA_CERTS: cert } })).stdout, "5\n");
  t.is((await run(process.execPath, args, { env: { SSL_CERT_FILE: cert } })).stdout, "10\n");
});

test("a Redis that holds a newer format is refused", async (t) => {
  const { port, url } = await startRedis(t);
  await run("redis-cli", ["-p", port, "set", "simstrap-format", "2"]);
  await t.throwsAsync(openStore(url), { code: "newer-format" });
});

/** Runs `code` with an LMDB store on a small disk of its own, after the shell has run `prepare` there. */
function onSmallDisk(prepare, code) {
  const disk = scratch();
  const script = `mount -t tmpfs -o size=2m none ${disk} && cd ${disk} && ${prepare} && exec "$@"`;
  return run("unshare", ["--mount", "sh", "-c", script, "sh", process.execPath, ...storeProgram(disk, code)]);
}

test("a full disk gives store-unavailable, loses nothing, and service resumes when there is room", async (t) => {
  const code = `let n = 0;
    try { for (;;) await store.set("k" + n++, "v".repeat(3000)); } catch ({ code, message }) { console.log(code, message); }
    console.log((await store.get("k" + (n - 2))).length, await store.get("k" + (n - 1)));
    (await import("node:fs")).rmSync("ballast");
    console.log(await store.advance("n", { step: 1 })); await store.close();`;
  const { status, stdout, stderr } = await onSmallDisk("head -c 500000 /dev/zero > ballast", code);
  t.regex(stdout, /^store-unavailable the store in .* its disk is full\n3000 undefined\n1\n$/, stderr);
  t.is(status, 0, stderr);
});

test("a disk that is read-only, or full from the start, is a clear error", async (t) => {
  t.regex((await onSmallDisk("mount -o remount,ro .", "")).stderr, /cannot keep a store in .*read-only/);
  for (const kib of [2048, 2044]) {
    const { stderr, signal } = await onSmallDisk(
      `head -c ${kib}K /dev/zero > ballast`,
      `await store.set("k", "v")`,
    );
    t.regex(stderr, /cannot keep a store in .* its disk is full/, `${kib} ${signal}`);
  }
});

test("a write that the system refuses gives store-unavailable, and the process lives on", async (t) => {
  const code = `process.on("SIGXFSZ", () => {});
    try { for (let n = 0; ; n++) await store.set("k" + n, "v".repeat(3000)); } catch ({ code }) { console.log(code); }
    console.log((await store.get("k0")).length); await store.close();`;
  const { status, stdout, stderr } = await run("prlimit", [
    "--fsize=262144",
    process.execPath,
    ...storeProgram(scratch(), code),
  ]);
  t.deepEqual([stdout, status], ["store-unavailable\n3000\n", 0], stderr);
});

test("a Redis user who may not ask for INFO still has transient values", async (t) => {
  const { port } = await startRedis(t, ["--user", "lab", "on", ">secret", "~*", "+@all", "-info"]);
  const { transient } = closing(t, await openStore(`redis://lab:secret@127.0.0.1:${port}`));
  await transient.set("key", "value");
  t.is(await transient.get("key"), "value");
});

test("the password for a load run's Redis goes with the URL's user, unless the URL has its own", async (t) => {
  const { port } = await startRedis(t, ["--user", "load", "on", ">a/%41@b", "~*", "+@all"]);
  for (const [user, password] of [
    ["load", "a/%41@b"],
    ["load:a%2F%2541%40b", "wrong"],
  ]) {
    const options = { redis: `redis://${user}@127.0.0.1:${port}`, password, queue: "q", timeoutMs: 5000 };
    const client = await new RedisQueue(options).connect();
    t.teardown(() => client.disconnect());
    t.is(await client.acl("WHOAMI"), "load");
  }
});

test("/health gives 503 while LMDB's disk is full, and 200 when there is room again", async (t) => {
  const code = `await store.close();
    const { startLab } = await import(${JSON.stringify(import.meta.resolve("#dist/index.js"))});
    const { writeFileSync, rmSync } = await import("node:fs");
    const lab = await startLab({ store: ".", only: [] });
    const health = async () => (await fetch("http://127.0.0.1:" + new URL(lab.endpoints.admin).port + "/health")).status;
    const before = await health();
    writeFileSync("ballast", Buffer.alloc(1200000));
    const full = await health();
    rmSync("ballast");
    console.log(before, full, await health()); await lab.close();`;
  const { stdout, stderr } = await onSmallDisk("true", code);
  t.is(stdout, "200 503 200\n", stderr);
});
