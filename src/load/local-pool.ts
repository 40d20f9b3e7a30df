// Workers on this machine.
import { type ChildProcess, fork } from "node:child_process";
import type { Subscriber } from "../gba/subscriber.js";
import type { WorkerPool, Message, WorkerCommand } from "./worker-pool.js";
import { type Plan, itemsOfShare } from "./plan.js";

function thisProcess(plan: Plan, subscribers: readonly Subscriber[]): WorkerPool {
  let handleCommand: ((command: WorkerCommand) => void) | undefined;
  return {
    size: 1,
    async assign(onMessage) {
      const { work } = await import("./worker.js");
      handleCommand = work(
        { plan, share: { index: 0, of: 1 }, subscribers },
        `process ${process.pid}`,
        (message) => onMessage(0, message),
      );
    },
    command: (command) => handleCommand?.(command),
    close: () => handleCommand?.("stop"),
  };
}

function childProcesses(plan: Plan, subscribers: readonly Subscriber[], size: number): WorkerPool {
  const children: ChildProcess[] = [];
  return {
    size,
    assign(onMessage) {
      for (let index = 0; index < size; index++) {
        const child = fork(new URL("child.js", import.meta.url), {
          serialization: "advanced",
          stdio: ["ignore", "ignore", "inherit", "ipc"],
        });
        const lose = (reason: string): void => onMessage(index, { type: "lost", reason });
        child.on("message", (message) => onMessage(index, message as Message));
        child.on("error", ({ message }) => lose(message));
        child.on("close", (status, signal) => lose(`it ended with ${signal ?? `status ${status}`}`));
        const share = { index, of: size };
        child.send({ plan, share, subscribers: itemsOfShare(subscribers, share) });
        children.push(child);
      }
    },
    command: (command) => children.forEach((child) => child.send(command, () => undefined)),
    close: () => children.forEach((child) => child.kill("SIGKILL")),
  };
}

export function localPool(plan: Plan, subscribers: readonly Subscriber[], size: number): WorkerPool {
  return size === 1 ? thisProcess(plan, subscribers) : childProcesses(plan, subscribers, size);
}
