import { spawn } from "node:child_process";
import { once } from "node:events";
import { freePort, waitForOutput } from "#test/support/peers.js";
import { scratch } from "#test/support/process.js";

/** Starts a redis-server that keeps its data across `stop` and `start`, and ends with the test. */
export async function startRedis(t, extra = []) {
  const port = await freePort();
  const args = [
    "--bind",
    "127.0.0.1",
    "--port",
    port,
    "--dir",
    scratch(),
    "--save",
    "",
    "--appendonly",
    "yes",
    // By default Redis confirms a write and holds it back while an earlier fsync runs, so a kill can lose it.
    "--appendfsync",
    "no",
    ...extra,
  ];
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    async start() {
      redis.process = spawn("redis-server", args);
      await waitForOutput(redis.process, /Ready to accept/);
    },
    async stop() {
      if (redis.process.kill("SIGKILL")) await once(redis.process, "close");
    },
  };
  t.teardown(redis.stop);
  await redis.start();
  return redis;
}
