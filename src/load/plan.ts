// The settings of a load run, and how it is split among workers. A plan is plain JSON, with no subscriber's key.
import type { MeOptions } from "../me/options.js";

/** A visit is one bootstrap, and then the requests to the NAF, if there is one. */
export interface Plan {
  readonly bsf: string;
  readonly naf?: string;
  readonly nafRequests: number;
  /** The run ends when its duration or its count is reached. At least one of them is set. */
  readonly durationMs?: number;
  readonly count?: number;
  /** The number of visits in progress at once. With a rate, it is an upper limit. */
  readonly concurrency: number;
  /** Visits a second. */
  readonly rate?: number;
  readonly rampUpMs: number;
  /** Each visit opens connections of its own. */
  readonly fresh: boolean;
  readonly timeoutMs: number;
  readonly me: Pick<
    MeOptions,
    "app" | "mode" | "tmpi" | "realm" | "userAgent" | "ubHeaders" | "ca" | "resolve"
  >;
}

/** One worker's part of a run. Subscriber, visit or lane number n belongs to the share n mod `of`. */
export interface Share {
  readonly index: number;
  readonly of: number;
}

export function portion(total: number, { index, of }: Share): number {
  return Math.ceil((total - index) / of);
}

export function itemsOfShare<Item>(items: readonly Item[], { index, of }: Share): readonly Item[] {
  return of === 1 ? items : items.filter((_, n) => n % of === index);
}

/** When visit `n` of the whole run is due, in ms. The rate climbs in a straight line during the ramp. */
export function plannedStart(n: number, rate: number, rampUpMs: number): number {
  const atFullRate = (n * 1000) / rate;
  return atFullRate < rampUpMs / 2 ? Math.sqrt(2 * rampUpMs * atFullRate) : atFullRate + rampUpMs / 2;
}

/** The largest number of shares for which each still gets a card, a lane and a visit. */
export function maxShares({ concurrency, count = Infinity }: Plan, cards: number): number {
  return Math.min(concurrency, count, cards);
}
