// Reads the inputs that `load` and `load worker` share: the subscribers and the Redis settings.
import { LIMITS } from "../../../core/limits.js";
import type { Subscriber } from "../../../gba/subscriber.js";
import type { RedisQueue } from "../../../load/redis/queue.js";
import { readSubscribers } from "../../../subscribers/read.js";
import { badUsage } from "../../flags/values.js";
import { timeoutMsOf } from "../../flags/shared.js";
import { warn } from "../../runtime/output.js";
import type { FleetFlags } from "./flags.js";

export async function readFleet(flags: FleetFlags): Promise<Subscriber[]> {
  if (flags.subscribers === undefined)
    throw badUsage(
      "load needs --subscribers",
      "simstrap subscribers generate makes a file for the lab and for load.",
    );
  const { subscribers, warnings } = await readSubscribers(flags.subscribers, flags);
  warnings.forEach(warn);
  return subscribers;
}

export async function redisQueueOf(redis: string, flags: FleetFlags): Promise<RedisQueue> {
  const { RedisQueue } = await import("../../../load/redis/queue.js");
  const password = process.env.SIMSTRAP_REDIS_PASSWORD || undefined;
  return new RedisQueue({
    redis,
    password,
    queue: flags.queue ?? "default",
    timeoutMs: timeoutMsOf(flags) ?? LIMITS.timeoutMs,
  });
}
