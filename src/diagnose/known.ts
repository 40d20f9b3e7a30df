import { concat } from "../core/bytes.js";
import type { Subscriber } from "../gba/subscriber.js";
import type { AkaOutputs } from "../crypto/algorithm.js";

/** What a user has told us of a subscriber. */
export interface KnownSubscriber
  extends
    Pick<Subscriber, "credentials" | "gba" | "macHash" | "keySchedule">,
    Partial<Pick<Subscriber, "imsi" | "iccid">> {
  /** Where the keys came from, since the environment may hold some that the user has forgotten. */
  readonly source: string;
  /** The likeliest first. An ISIM's IMPI may differ from the one that a USIM makes of the IMSI. */
  readonly impis: readonly string[];
  /** The highest SQN that a card file has accepted. */
  readonly cardSqn?: number;
}

/** TS 33.220 4.5.2 */
export function ksOf({ ck, ik }: AkaOutputs): Uint8Array {
  return concat(ck, ik);
}
