import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** A signal ended the command. It unwinds like an error, so that cards and traces are closed on the way. */
export class Interrupted extends Error {
  readonly exitStatus: number;

  constructor(signal: (typeof SIGNALS)[number]) {
    super(signal);
    this.exitStatus = 128 + constants.signals[signal];
  }
}

/** Calls `listener` at the first Ctrl-C or SIGTERM; a second one ends the process. Returns how to stop listening. */
export function onStopSignal(listener: (interruption: Interrupted) => void): () => void {
  const heard = (signal: (typeof SIGNALS)[number]): void => {
    stopListening();
    listener(new Interrupted(signal));
  };
  const stopListening = (): void => SIGNALS.forEach((signal) => process.off(signal, heard));
  SIGNALS.forEach((signal) => process.on(signal, heard));
  return stopListening;
}

/** For a server, whose normal end is a signal. */
export function stopSignal(): Promise<unknown> {
  return new Promise(onStopSignal);
}

/** Waits for `work`, and rejects if a signal comes first. */
export function interruptible<Result>(work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const stopListening = onStopSignal(reject);
    work.finally(stopListening).then(resolve, reject);
  });
}
