// Workers on this machine.
import { type ChildProcess, fork } from "node:child_process";
import type { Subscriber } from "../gba/subscriber.js";
import type { Crew, Message, Order } from "./crew.js";
import { type Plan, dealt } from "./plan.js";

function thisProcess(plan: Plan, subscribers: readonly Subscriber[]): Crew {
  let obey: ((order: Order) => void) | undefined;
  return {
    size: 1,
    async assign(hear) {
      const { work } = await import("./worker.js");
      obey = work({ plan, share: { index: 0, of: 1 }, subscribers }, `process ${process.pid}`, (message) =>
        hear(0, message),
      );
    },
    order: (order) => obey?.(order),
    close: () => obey?.("stop"),
  };
}

function childProcesses(plan: Plan, subscribers: readonly Subscriber[], size: number): Crew {
  const children: ChildProcess[] = [];
  return {
    size,
    assign(hear) {
      for (let index = 0; index < size; index++) {
        const child = fork(new URL("child.js", import.meta.url), {
          serialization: "advanced",
          stdio: ["ignore", "ignore", "inherit", "ipc"],
        });
        const lose = (reason: string): void => hear(index, { type: "lost", reason });
        child.on("message", (message) => hear(index, message as Message));
        child.on("error", ({ message }) => lose(message));
        child.on("close", (status, signal) => lose(`it ended with ${signal ?? `status ${status}`}`));
        const share = { index, of: size };
        child.send({ plan, share, subscribers: dealt(subscribers, share) });
        children.push(child);
      }
    },
    order: (order) => children.forEach((child) => child.send(order, () => undefined)),
    close: () => children.forEach((child) => child.kill("SIGKILL")),
  };
}

export function localCrew(plan: Plan, subscribers: readonly Subscriber[], size: number): Crew {
  return size === 1 ? thisProcess(plan, subscribers) : childProcesses(plan, subscribers, size);
}
