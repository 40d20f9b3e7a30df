// What a load run is to do, and how it is divided. A plan is JSON as it stands, and holds no subscriber's key.
import type { MeOptions } from "../me/handset.js";

/** A visit is one bootstrap, and then the requests to the NAF, if there is one. */
export interface Plan {
  readonly bsf: string;
  readonly naf?: string;
  readonly nafRequests: number;
  /** The run ends at the first of these two bounds. It has at least one. */
  readonly durationMs?: number;
  readonly count?: number;
  /** Visits under way at once. With a rate, it is the most that there may be. */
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

/** Subscribers, visits and lanes are dealt out like playing cards: number n goes to the share n mod `of`. */
export interface Share {
  readonly index: number;
  readonly of: number;
}

export function portion(total: number, { index, of }: Share): number {
  return Math.ceil((total - index) / of);
}

export function dealt<Item>(items: readonly Item[], { index, of }: Share): readonly Item[] {
  return of === 1 ? items : items.filter((_, n) => n % of === index);
}

/** When visit `n` of the whole run is due, in ms. The rate climbs in a straight line during the ramp. */
export function plannedStart(n: number, rate: number, rampUpMs: number): number {
  const atFullRate = (n * 1000) / rate;
  return atFullRate < rampUpMs / 2 ? Math.sqrt(2 * rampUpMs * atFullRate) : atFullRate + rampUpMs / 2;
}

/** The most shares that each get a card, a lane and a visit. */
export function mostShares({ concurrency, count = Infinity }: Plan, cards: number): number {
  return Math.min(concurrency, count, cards);
}
