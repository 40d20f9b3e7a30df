// The coordinator's side of a run over Redis.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { SimstrapError, UnreachableError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { redisErrorText } from "../../network/store/redis-url.js";
import type { WorkerPool, Message, WorkerCommand } from "../worker-pool.js";
import type { Plan } from "../plan.js";
import { ENVELOPE, FORMAT_VERSION, type ShareJob, fleetDigest } from "./formats.js";
import { POLL_MS, PREFIX, type RedisQueue } from "./queue.js";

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

async function countWorkers(
  redisQueue: RedisQueue,
  queue: Queue,
  db: number,
  wanted?: number,
): Promise<number> {
  const deadline = performance.now() + redisQueue.timeoutMs;
  for (;;) {
    const found = (await queue.getWorkers()).filter((worker) => Number(worker.db ?? db) === db).length;
    if (found >= (wanted ?? 1)) return wanted ?? found;
    if (performance.now() > deadline) {
      const who = found === 0 ? "no worker is" : `only ${found} of ${wanted} workers are`;
      throw new UnreachableError(
        "no-workers",
        `${who} waiting on the queue ${redisQueue.queue} at ${redisQueue.name}`,
        {
          hint: `On each machine, run: simstrap load worker ${option("redis")} URL ${option("subscribers")} FILE`,
        },
      );
    }
    await sleep(POLL_MS);
  }
}

class RedisPool implements WorkerPool {
  readonly #run = `${randomUUID()} `;
  #command: WorkerCommand | "wait" = "wait";
  #listening: Promise<void> | undefined;
  #closing = false;

  constructor(
    private readonly redisQueue: RedisQueue,
    private readonly client: Redis,
    private readonly queue: Queue<ShareJob>,
    private readonly job: Pick<ShareJob, "plan" | "fleet">,
    readonly size: number,
  ) {}

  async assign(onMessage: (index: number, message: Message) => void): Promise<void> {
    const { redisQueue, client, queue, size } = this;
    const [lease, messages] = redisQueue.keys;
    const jobs = Array.from({ length: size }, (_, index) => ({
      name: "share",
      data: { version: FORMAT_VERSION, run: this.#run, ...this.job, share: { index, of: size } } as const,
      opts: { attempts: 1, removeOnComplete: true, removeOnFail: true },
    }));
    try {
      if (!(await client.set(lease, this.#run + this.#command, "PX", LEASE_MS, "NX"))) {
        throw new UnreachableError(
          "queue-busy",
          `another run is using the queue ${redisQueue.queue} at ${redisQueue.name}`,
          {
            hint: `Wait for it, or use another ${option("queue")}. A run that was killed lets go after ${LEASE_MS / 1000} s.`,
          },
        );
      }
      // Removes the messages and jobs that a killed run may have left.
      await Promise.all([client.del(messages), queue.drain()]);
      this.#listening = this.#listen(onMessage);
      await queue.addBulk(jobs);
    } catch (error) {
      throw error instanceof SimstrapError ? error : redisQueue.failure(error);
    }
  }

  command(command: WorkerCommand): void {
    this.#command = command;
  }

  async close(): Promise<void> {
    this.#closing = true;
    this.#command = "stop";
    await this.#listening;
    // Cleanup fails if Redis is down, which must not lose the result.
    await this.#cleanUp().catch(() => undefined);
    this.client.disconnect();
  }

  #collect(): Promise<string[] | null> {
    return this.client.eval(
      COLLECT,
      2,
      ...this.redisQueue.keys,
      this.#run,
      this.#command,
      LEASE_MS,
    ) as Promise<string[] | null>;
  }

  async #listen(onMessage: (index: number, message: Message) => void): Promise<void> {
    try {
      for (; !this.#closing; await sleep(POLL_MS)) {
        const texts = await this.#collect();
        if (!texts) throw new Error("the run's lease has lapsed");
        for (const text of texts) {
          const { data } = ENVELOPE.safeParse(JSON.parse(text));
          if (!data || data.index >= this.size) throw new Error("a worker's message is malformed");
          onMessage(data.index, data.message);
        }
      }
    } catch (error) {
      const reason = `contact through Redis failed: ${redisErrorText(error)}`;
      for (let index = 0; index < this.size; index++) onMessage(index, { type: "lost", reason });
    }
  }

  /** A queue that another run holds is left alone. */
  async #cleanUp(): Promise<void> {
    const { redisQueue, client, queue } = this;
    if (!(await this.#collect()) && (await client.exists(redisQueue.keys[0]))) return;
    await queue.drain();
    for (let waited = 0; waited < HAND_BACK_MS && (await queue.getActiveCount()) > 0; waited += POLL_MS)
      await sleep(POLL_MS);
    await queue.obliterate({ force: true });
    await client.del(...redisQueue.keys);
  }
}

/** Waits for `wanted` workers, or takes all that are there. `divide` is given their number. */
export async function redisPool(
  redisQueue: RedisQueue,
  wanted: number | undefined,
  subscribers: readonly Subscriber[],
  divide: (workers: number) => { plan: Plan; size: number },
): Promise<{ pool: WorkerPool; plan: Plan }> {
  const client = await redisQueue.connect();
  try {
    // With these options, the queue writes nothing to Redis until a job is added.
    const queue = new Queue<ShareJob>(redisQueue.queue, {
      connection: client,
      prefix: PREFIX,
      skipMetasUpdate: true,
    });
    queue.on("error", () => undefined);
    const { plan, size } = divide(await countWorkers(redisQueue, queue, client.options.db ?? 0, wanted));
    return {
      pool: new RedisPool(redisQueue, client, queue, { plan, fleet: fleetDigest(subscribers) }, size),
      plan,
    };
  } catch (error) {
    client.disconnect();
    throw error instanceof SimstrapError ? error : redisQueue.failure(error);
  }
}
