import { createServer } from "node:tls";
import test from "ava";
import { RedisQueue } from "#test/index/load/redis.js";
import { openStore } from "#test/index/network/store.js";
import { listening } from "#test/support/proxy.js";

for (const [client, connect] of [
  ["the store", openStore],
  ["a load run", (redis) => new RedisQueue({ redis, queue: "q", timeoutMs: 5000 }).connect()],
]) {
  test(`with rediss://, ${client} sends a host's name as SNI, and never an address`, async (t) => {
    const names = new Set();
    const SNICallback = (name, done) => (names.add(name), done(new Error("no certificate")));
    const port = await listening(t, createServer({ SNICallback }));
    for (const host of ["127.0.0.1", "localhost"]) await t.throwsAsync(connect(`rediss://${host}:${port}`));
    t.deepEqual([...names], ["localhost"]);
  });
}
