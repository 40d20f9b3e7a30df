// Standard output, which may stop taking bytes. A command still runs to its end, so that its exit status is true,
// its reports are written and its card is closed.
import { fstatSync, writeFileSync } from "node:fs";
import { InputError, codeOf, messageOf } from "../../core/errors.js";

let failure: unknown;
let lastWrite: Promise<void> = Promise.resolve();
let isFile: boolean | undefined;

/** Without a listener, Node ends the process at the first write that fails. */
export function surviveFailedWrites(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
}

export function writeOut(data: string | Uint8Array): void {
  if (failure) return;
  try {
    // When the disk fills in the middle of a write, Node's stream drops the rest and reports nothing.
    if ((isFile ??= fstatSync(1).isFile())) return writeFileSync(1, data);
  } catch (error) {
    failure = error;
    return;
  }
  lastWrite = new Promise((resolve) => {
    process.stdout.write(data, (error) => {
      failure ??= error;
      resolve();
    });
  });
}

/** Waits until all output has been taken. False means that no more will be, so there is no use in making it. */
export async function flushOut(): Promise<boolean> {
  await lastWrite;
  return !failure;
}

/** Why output was lost. A reader that leaves early, as `head` does, has lost nothing that it wanted. */
export function outputFailure(): InputError | undefined {
  const code = codeOf(failure);
  if (!failure || code === "EPIPE" || code === "ECONNRESET") return undefined;
  const isFull = code === "ENOSPC" || code === "EDQUOT";
  return new InputError(
    isFull ? "disk-full" : "write-failed",
    `cannot write standard output: ${isFull ? "the disk is full" : messageOf(failure)}`,
    { hint: "The command ran, but its output is incomplete.", cause: failure },
  );
}
