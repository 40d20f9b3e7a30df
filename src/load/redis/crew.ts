// The coordinator's side of a run over Redis.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { SimstrapError, UnreachableError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { redisErrorText } from "../../network/store/redis-url.js";
import type { Crew, Message, Order } from "../crew.js";
import type { Plan } from "../plan.js";
import { ENVELOPE, FORMAT_VERSION, type ShareJob, fleetDigest } from "./formats.js";
import { POLL_MS, PREFIX, type Venue } from "./venue.js";

/** Workers stop this long after their coordinator has died. */
const LEASE_MS = 10_000;
/** The longest wait for workers to hand their jobs back. */
const HAND_BACK_MS = 2000;

/** If this run holds the lease, renews it with the latest command and removes and returns the messages. */
const COLLECT = `
if string.sub(redis.call("GET", KEYS[1]) or "", 1, #ARGV[1]) ~= ARGV[1] then return false end
redis.call("SET", KEYS[1], ARGV[1] .. ARGV[2], "PX", ARGV[3])
local messages = redis.call("LRANGE", KEYS[2], 0, -1)
redis.call("DEL", KEYS[2])
return messages`;

async function countWorkers(venue: Venue, queue: Queue, db: number, wanted?: number): Promise<number> {
  const deadline = performance.now() + venue.timeoutMs;
  for (;;) {
    const found = (await queue.getWorkers()).filter((worker) => Number(worker.db ?? db) === db).length;
    if (found >= (wanted ?? 1)) return wanted ?? found;
    if (performance.now() > deadline) {
      const who = found === 0 ? "no worker is" : `only ${found} of ${wanted} workers are`;
      throw new UnreachableError(
        "no-workers",
        `${who} waiting on the queue ${venue.queue} at ${venue.name}`,
        {
          hint: `On each machine, run: simstrap load worker ${option("redis")} URL ${option("subscribers")} FILE`,
        },
      );
    }
    await sleep(POLL_MS);
  }
}

class RedisCrew implements Crew {
  readonly #run = `${randomUUID()} `;
  #order: Order | "wait" = "wait";
  #listening: Promise<void> | undefined;
  #closing = false;

  constructor(
    private readonly venue: Venue,
    private readonly client: Redis,
    private readonly queue: Queue<ShareJob>,
    private readonly job: Pick<ShareJob, "plan" | "fleet">,
    readonly size: number,
  ) {}

  async assign(hear: (index: number, message: Message) => void): Promise<void> {
    const { venue, client, queue, size } = this;
    const [lease, messages] = venue.keys;
    const jobs = Array.from({ length: size }, (_, index) => ({
      name: "share",
      data: { version: FORMAT_VERSION, run: this.#run, ...this.job, share: { index, of: size } } as const,
      opts: { attempts: 1, removeOnComplete: true, removeOnFail: true },
    }));
    try {
      if (!(await client.set(lease, this.#run + this.#order, "PX", LEASE_MS, "NX"))) {
        throw new UnreachableError(
          "queue-busy",
          `another run is using the queue ${venue.queue} at ${venue.name}`,
          {
            hint: `Wait for it, or use another ${option("queue")}. A run that was killed lets go after ${LEASE_MS / 1000} s.`,
          },
        );
      }
      // Removes the messages and jobs that a killed run may have left.
      await Promise.all([client.del(messages), queue.drain()]);
      this.#listening = this.#listen(hear);
      await queue.addBulk(jobs);
    } catch (error) {
      throw error instanceof SimstrapError ? error : venue.failure(error);
    }
  }

  order(order: Order): void {
    this.#order = order;
  }

  async close(): Promise<void> {
    this.#closing = true;
    this.#order = "stop";
    await this.#listening;
    // Cleanup fails if Redis is down, which must not lose the result.
    await this.#clearUp().catch(() => undefined);
    this.client.disconnect();
  }

  #collect(): Promise<string[] | null> {
    return this.client.eval(COLLECT, 2, ...this.venue.keys, this.#run, this.#order, LEASE_MS) as Promise<
      string[] | null
    >;
  }

  async #listen(hear: (index: number, message: Message) => void): Promise<void> {
    try {
      for (; !this.#closing; await sleep(POLL_MS)) {
        const texts = await this.#collect();
        if (!texts) throw new Error("the run's lease has lapsed");
        for (const text of texts) {
          const { data } = ENVELOPE.safeParse(JSON.parse(text));
          if (!data || data.index >= this.size) throw new Error("a worker's message is malformed");
          hear(data.index, data.message);
        }
      }
    } catch (error) {
      const reason = `contact through Redis failed: ${redisErrorText(error)}`;
      for (let index = 0; index < this.size; index++) hear(index, { type: "lost", reason });
    }
  }

  /** A queue that another run holds is left alone. */
  async #clearUp(): Promise<void> {
    const { venue, client, queue } = this;
    if (!(await this.#collect()) && (await client.exists(venue.keys[0]))) return;
    await queue.drain();
    for (let waited = 0; waited < HAND_BACK_MS && (await queue.getActiveCount()) > 0; waited += POLL_MS)
      await sleep(POLL_MS);
    await queue.obliterate({ force: true });
    await client.del(...venue.keys);
  }
}

/** Waits for `wanted` workers, or takes all that are there. `divide` is given their number. */
export async function redisCrew(
  venue: Venue,
  wanted: number | undefined,
  subscribers: readonly Subscriber[],
  divide: (workers: number) => { plan: Plan; size: number },
): Promise<{ crew: Crew; plan: Plan }> {
  const client = await venue.connect();
  try {
    // With these options, the queue writes nothing to Redis until a job is added.
    const queue = new Queue<ShareJob>(venue.queue, {
      connection: client,
      prefix: PREFIX,
      skipMetasUpdate: true,
    });
    queue.on("error", () => undefined);
    const { plan, size } = divide(await countWorkers(venue, queue, client.options.db ?? 0, wanted));
    return {
      crew: new RedisCrew(venue, client, queue, { plan, fleet: fleetDigest(subscribers) }, size),
      plan,
    };
  } catch (error) {
    client.disconnect();
    throw error instanceof SimstrapError ? error : venue.failure(error);
  }
}
