import type { Command } from "commander";
import type { ListOptions } from "../../../me/files/walk.js";
import type { FileFlags, OpenCard } from "./operation.js";

export interface ScanFlags extends FileFlags {
  readonly scan?: boolean;
}

export function addScanFlag(command: Command): Command {
  return command.option("--scan", "also look for files that no specification names; slow on a real card");
}

const CLEAR_LINE = "\r\u001b[K";

/** A real card takes a while, so a terminal is shown which file is being tried. */
export async function withProgress<Result>(
  { isSoftware }: OpenCard,
  { scan, verbose }: ScanFlags,
  action: (options: ListOptions) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  if (isSoftware || verbose || !stderr.isTTY) return action({ scan });
  let count = 0;
  const onProgress = (path: string): void =>
    void stderr.write(CLEAR_LINE + `Trying file ${++count}: ${path}`.slice(0, (stderr.columns || 80) - 1));
  try {
    return await action({ scan, onProgress });
  } finally {
    stderr.write(CLEAR_LINE);
  }
}
