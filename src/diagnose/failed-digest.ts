import type { FailedDigest } from "../network/context.js";

/** The likely mistake behind a Digest response that did not verify, for a server's log. */
export function explainFailedDigest(failure: FailedDigest): Promise<string | undefined> {
  return Promise.resolve(void failure);
}
