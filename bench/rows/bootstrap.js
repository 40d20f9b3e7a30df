// The lab is the HSS too, and Redis shares the lab's core.
import { cardFor, testLab } from "#test/support/lab.js";
import { startRedis } from "#test/support/redis.js";
import { CONCURRENCY, bareServer, bootstrapRate, fleetFile, lab } from "../support/network.js";
import { isInstalled, outputOf, pinned, program } from "../support/programs.js";
import { QUICK, interleave } from "../support/rounds.js";

const RUN = QUICK ? { warmUp: 4000, measured: 10_000 } : { warmUp: 10_000, measured: 15_000 };

async function redisUrl(t) {
  const redis = await startRedis(t);
  const [taskset, ...core] = pinned("server");
  await outputOf([taskset, "--all-tasks", "--pid", ...core, String(redis.process.pid)]);
  return redis.url;
}

/** The two exchanges of one bootstrap, as JSON, without the headers that the libraries add. */
async function recordedUb(t) {
  const events = [];
  const trace = (event) => event.type.startsWith("http-") && events.push(event);
  await (await testLab(t, { only: ["bsf"] })).handset(cardFor(), { trace }).bootstrap();
  const own = ({ headers }) =>
    headers.filter(([name]) => !/^(host|connection|keep-alive|date)$/i.test(name)).flat();
  const exchange = (request, response) => ({
    request: own(request),
    status: response.status,
    lines: own(response),
    body: Buffer.from(response.body ?? []).toString(),
  });
  return JSON.stringify([exchange(events[0], events[1]), exchange(events[2], events[3])]);
}

async function roundTrips(t, ...exchanges) {
  const { url } = await bareServer(t, ...exchanges);
  const client = program("undici-client.js", url, CONCURRENCY, ...exchanges);
  return async () => (await outputOf([...pinned("client"), ...client])) / 2;
}

export default async function (t) {
  const subscribers = await fleetFile(1000);
  const against = async (store) => {
    const target = await lab(t, { subscribers, store });
    return () => bootstrapRate(t, target, RUN);
  };
  const { bare, replayed, memory, lmdb, redis } = await interleave(
    { rounds: 5 },
    {
      bare: await roundTrips(t),
      replayed: await roundTrips(t, await recordedUb(t)),
      memory: await against("memory"),
      lmdb: await against(undefined),
      ...(isInstalled("redis-server") && { redis: await against(await redisUrl(t)) }),
    },
  );
  const unit = "a second";
  const reference = { name: "two bare round trips, undici to node:http", samples: bare };
  const stored = { unit, reference: { name: "the memory store", samples: memory }, target: { least: 0.6 } };
  return [
    { name: "GBA_U bootstraps, memory store", unit, samples: memory, reference, target: { least: 0.4 } },
    { name: "The same with LMDB", samples: lmdb, ...stored, target: { least: 0.7 } },
    {
      name: "The same with Redis",
      ...(redis ? { samples: redis, ...stored } : { missing: "it needs redis-server" }),
    },
    {
      name: "The BSF's CPU time for one, with its HSS",
      unit: "µs",
      samples: memory.map(({ cpu }) => cpu.lab),
    },
    { name: "The same with LMDB", unit: "µs", samples: lmdb.map(({ cpu }) => cpu.lab) },
    { name: "Ub's messages replayed, with no card, BSF or check", unit, samples: replayed, reference },
  ];
}
