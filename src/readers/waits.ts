// What the links to real cards share: no wait lasts for ever.
import { UnreachableError } from "../core/errors.js";

/** Waits for `work`, and fails after `ms`. The error names `who` as not answering. */
export async function within<Result>(
  ms: number,
  work: Promise<Result>,
  who: string,
  hint: string,
): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const cause = `${who} did not answer within ${ms / 1000} s`;
    timer = setTimeout(() => reject(new UnreachableError("card-timeout", cause, { hint })), ms);
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** For clearing up after a failure that has been reported already. */
export function ignore(): void {}

/** How long closing a link waits for a command that is under way, so that Ctrl-C is quick. */
export const CLOSING_MS = 2000;

export function linkClosed(): UnreachableError {
  return new UnreachableError("card-closed", "the link to the card has been closed", {
    hint: "Open the card again.",
  });
}
