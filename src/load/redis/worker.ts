// A process that takes shares from a BullMQ queue, one at a time.
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "bullmq";
import type { Subscriber } from "../../gba/subscriber.js";
import { redisErrorText } from "../../network/store/redis-url.js";
import type { Message, WorkerCommand } from "../worker-pool.js";
import { itemsOfShare } from "../plan.js";
import { work } from "../worker.js";
import { JOB_ADDRESS, SHARE_JOB, fleetDigest } from "./formats.js";
import { POLL_MS, PREFIX, type RedisQueue } from "./queue.js";

/** If this run holds the lease, appends the messages and returns the latest command. They expire with the lease. */
const EXCHANGE = `
local lease = redis.call("GET", KEYS[1]) or ""
if string.sub(lease, 1, #ARGV[1]) ~= ARGV[1] then return false end
for i = 2, #ARGV do redis.call("RPUSH", KEYS[2], ARGV[i]) end
redis.call("PEXPIRE", KEYS[2], redis.call("PTTL", KEYS[1]))
return string.sub(lease, #ARGV[1] + 1)`;

export type WorkerEvent =
  | { readonly event: "ready"; readonly name: string; readonly queue: string; readonly subscribers: number }
  | { readonly event: "share"; readonly share: number; readonly of: number; readonly bsf: string }
  | { readonly event: "done" }
  | { readonly event: "problem"; readonly message: string };

class ShareRunner {
  readonly name = `${hostname()} process ${process.pid}`;
  readonly #fleet: string;

  constructor(
    private readonly redisQueue: RedisQueue,
    private readonly subscribers: readonly Subscriber[],
    private readonly onEvent: (event: WorkerEvent) => void,
    private readonly stop: AbortSignal,
  ) {
    this.#fleet = fleetDigest(subscribers);
  }

  /** Relays messages and commands until the share has ended. If contact is lost, the load stops. */
  async take(data: unknown): Promise<void> {
    const address = JOB_ADDRESS.safeParse(data).data;
    if (!address) throw new Error("the job is not a share of a load run");
    const client = await this.redisQueue.connect();
    const outbox: Message[] = [];
    let ended!: () => void;
    const end = new Promise<void>((resolve) => (ended = resolve));
    const handleCommand = this.#begin(data, (message) => {
      // A share that was stopped locally is reported as lost, since it is incomplete.
      outbox.push(
        message.type === "done" && this.stop.aborted ? { type: "lost", reason: "it was stopped" } : message,
      );
      if (isLast(message)) ended();
    });
    try {
      for (; ; await sleep(POLL_MS)) {
        const messages = outbox.splice(0);
        const texts = messages.map((message) => JSON.stringify({ index: address.share.index, message }));
        const command = await client.eval(EXCHANGE, 2, ...this.redisQueue.keys, address.run, ...texts);
        if (command === null) throw new Error("the run's coordinator has gone");
        const last = messages.find(isLast);
        if (last?.type === "lost") throw new Error(last.reason);
        if (last) return this.onEvent({ event: "done" });
        if (this.stop.aborted || command === "stop") handleCommand("stop");
        else if (command === "start") handleCommand("start");
      }
    } finally {
      handleCommand("stop");
      client.disconnect();
      await end;
    }
  }

  #begin(data: unknown, send: (message: Message) => void): (command: WorkerCommand) => void {
    const job = SHARE_JOB.safeParse(data).data;
    if (job?.fleet !== this.#fleet) {
      const cause = job
        ? "has a subscriber file with other IMSIs, or in another order"
        : "runs another version of simstrap";
      send({ type: "lost", reason: `${this.name} ${cause}` });
      return () => undefined;
    }
    const { plan, share } = job;
    this.onEvent({ event: "share", share: share.index + 1, of: share.of, bsf: plan.bsf });
    return work({ plan, share, subscribers: itemsOfShare(this.subscribers, share) }, this.name, send);
  }
}

function isLast({ type }: Message): boolean {
  return type === "done" || type === "lost";
}

/** Resolves after `stop`, once the current share has sent its last report. */
export async function serveShares(
  redisQueue: RedisQueue,
  subscribers: readonly Subscriber[],
  onEvent: (event: WorkerEvent) => void,
  stop: AbortSignal,
): Promise<void> {
  // Connects once first, so that a wrong address or password fails at once instead of being retried forever.
  (await redisQueue.connect()).disconnect();
  const runner = new ShareRunner(redisQueue, subscribers, onEvent, stop);
  let latest: string | undefined;
  const reportProblem = (error: unknown): void => {
    const message = redisErrorText(error);
    if (message !== latest && !stop.aborted) onEvent({ event: "problem", message: (latest = message) });
  };
  let currentShare = Promise.resolve();
  const connection = redisQueue.reconnectingClient().on("error", reportProblem);
  const take = ({ data }: { data: unknown }): Promise<void> => {
    latest = undefined;
    return (currentShare = runner.take(data).catch(reportProblem));
  };
  // BullMQ would hand a stalled share to another worker, while the first may still be using its cards.
  const worker = new Worker(redisQueue.queue, take, {
    connection,
    prefix: PREFIX,
    skipStalledCheck: true,
  }).on("error", reportProblem);
  await worker.waitUntilReady();
  onEvent({ event: "ready", name: runner.name, queue: redisQueue.queue, subscribers: subscribers.length });
  if (!stop.aborted) await new Promise((resolve) => stop.addEventListener("abort", resolve));
  await currentShare;
  await worker.close(connection.status !== "ready");
  connection.disconnect();
}
