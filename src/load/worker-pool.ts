// The workers of a run, as its coordinator sees them: in this process, in child processes, or behind Redis.
import type { Report } from "./recorder.js";

export type WorkerCommand = "start" | "stop";

/** A worker is `ready`, then reports, then is `done`. It can be `lost` at any time. */
export type Message =
  | { readonly type: "ready"; readonly name: string }
  | Report
  | { readonly type: "done" }
  | { readonly type: "lost"; readonly reason: string };

export interface WorkerPool {
  readonly size: number;
  /** Gives each worker its share. `onMessage` gets each worker's messages, in order. */
  assign(onMessage: (index: number, message: Message) => void): Promise<void> | void;
  /** Sends a command to every worker. */
  command(command: WorkerCommand): void;
  close(): Promise<void> | void;
}
