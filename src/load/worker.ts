// A worker's side of a run, independent of how commands and messages are transported.
import { messageOf } from "../core/errors.js";
import type { Message, WorkerCommand } from "./worker-pool.js";
import { type Assignment, generate } from "./generator.js";

/** Sends `ready`, and returns the function that handles commands. */
export function work(
  assignment: Assignment,
  name: string,
  send: (message: Message) => void,
): (command: WorkerCommand) => void {
  const stop = new AbortController();
  let waiting: Assignment | undefined = assignment;
  queueMicrotask(() => send({ type: "ready", name }));
  return (command) => {
    if (command === "stop") stop.abort();
    if (!waiting) return;
    generate(waiting, send, stop.signal).then(
      () => send({ type: "done" }),
      (error) => send({ type: "lost", reason: `it failed: ${messageOf(error)}` }),
    );
    waiting = undefined;
  };
}
