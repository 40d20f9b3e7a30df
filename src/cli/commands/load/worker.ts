import { type WorkerEvent, serveShares } from "../../../load/redis/worker.js";
import { onStopSignal } from "../../runtime/interrupt.js";
import { print } from "../../runtime/output.js";
import type { WorkerFlags } from "./flags.js";
import { readFleet, redisQueueOf } from "./inputs.js";

function lineOf(event: WorkerEvent): string {
  switch (event.event) {
    case "ready":
      return `${event.name} is waiting on the queue ${event.queue}, with ${event.subscribers} subscribers. Ctrl-C stops it.`;
    case "share":
      return `Took share ${event.share} of ${event.of}, against ${event.bsf}`;
    case "done":
      return "The share is done.";
    case "problem":
      return `Problem: ${event.message}`;
  }
}

export async function runWorker(flags: WorkerFlags): Promise<void> {
  const redisQueue = await redisQueueOf(flags.redis, flags);
  const subscribers = await readFleet(flags);
  const stop = new AbortController();
  const stopListening = onStopSignal(() => stop.abort());
  const onEvent = (event: WorkerEvent): void => print(flags, event, [lineOf(event)]);
  await serveShares(redisQueue, subscribers, onEvent, stop.signal).finally(stopListening);
}
