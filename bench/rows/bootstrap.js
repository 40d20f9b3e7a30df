// The lab is the HSS too, and Redis shares the lab's core.
import { startRedis } from "#test/support/redis.js";
import { CONCURRENCY, bareServer, bootstrapRate, fleetFile, lab } from "../support/network.js";
import { isInstalled, outputOf, pinned, program } from "../support/programs.js";
import { interleave } from "../support/rounds.js";

const RUN = { warmUp: 10_000, measured: 15_000 };

async function redisUrl(t) {
  const redis = await startRedis(t);
  const [taskset, ...core] = pinned("server");
  await outputOf([taskset, "--all-tasks", "--pid", ...core, String(redis.process.pid)]);
  return redis.url;
}

export default async function (t) {
  const { url } = await bareServer(t);
  const subscribers = await fleetFile(1000);
  const against = async (store) => {
    const target = await lab(t, { subscribers, store });
    return () => bootstrapRate(t, target, RUN);
  };
  const { bare, memory, lmdb, redis } = await interleave(
    { rounds: 3 },
    {
      bare: async () =>
        (await outputOf([...pinned("client"), ...program("undici-client.js", url, CONCURRENCY)])) / 2,
      memory: await against("memory"),
      lmdb: await against(undefined),
      ...(isInstalled("redis-server") && { redis: await against(await redisUrl(t)) }),
    },
  );
  const unit = "a second";
  const stored = { unit, reference: { name: "the memory store", samples: memory }, target: { least: 0.6 } };
  return [
    {
      name: "GBA_U bootstraps, memory store",
      unit,
      samples: memory,
      reference: { name: "two bare round trips, undici to node:http", samples: bare },
      target: { least: 0.5 },
    },
    { name: "The same with LMDB", samples: lmdb, ...stored },
    {
      name: "The same with Redis",
      ...(redis ? { samples: redis, ...stored } : { missing: "it needs redis-server" }),
    },
  ];
}
