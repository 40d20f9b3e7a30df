// What the BSF keeps in the store. Replicas share all of it, so no request needs to return to the same one.
import { BoundedMap } from "../../core/bounded-map.js";
import { UnreachableError } from "../../core/errors.js";
import type { Uss } from "../../gba/guss.js";
import { overLimit } from "../../core/limits.js";
import type { GbaMode } from "../../gba/naf-id.js";
import type { NetworkContext } from "../context.js";
import type { Challenge } from "./challenge.js";

/** A completed bootstrap. Bytes are in hex. */
export interface Session {
  readonly mode: GbaMode;
  readonly impi: string;
  readonly rand: string;
  readonly ksExt: string;
  readonly ksInt?: string;
  readonly created: number;
  readonly expires: number;
  readonly ussList: readonly Uss[];
}

/** The limits apply to what this process has stored, not to all replicas together. */
export interface RecordLimits {
  readonly challengeSeconds: number;
  readonly maxChallenges: number;
  readonly maxSessions: number;
}

/** TS 33.220 4.4.13 leaves the lifetime of an unused TMPI to local policy. */
const TMPI_LIFETIME_MS = 30 * 24 * 3600 * 1000;

/** A challenge that awaits its answer, with the USS list that its session will have. */
export interface SentChallenge extends Challenge {
  readonly ussList: readonly Uss[];
}

export class BsfRecords {
  readonly #context: NetworkContext;
  readonly #limits: RecordLimits;
  readonly #unanswered: BoundedMap<string, true>;
  /** How many sessions end in each second. */
  readonly #ending = new Map<number, number>();
  #sessions = 0;
  #nextSweep = 0;

  constructor(limits: RecordLimits, context: NetworkContext) {
    this.#context = context;
    this.#limits = limits;
    this.#unanswered = new BoundedMap(limits.maxChallenges);
  }

  /** At the limit the oldest challenge is dropped. Refusing new ones would let a flood lock everyone out. */
  async putChallenge(challenge: SentChallenge): Promise<void> {
    const store = this.#context.store.transient;
    const key = `bsf:challenge:${challenge.nonce}`;
    const evicted = this.#unanswered.setAndEvict(key, true);
    if (evicted !== undefined) await store.take(evicted);
    await store.set(key, JSON.stringify(challenge), this.#limits.challengeSeconds * 1000);
  }

  /** Takes the challenge out of the store, so that it can be answered only once. */
  async takeChallenge(nonce: string): Promise<SentChallenge | undefined> {
    const key = `bsf:challenge:${nonce}`;
    this.#unanswered.delete(key);
    const text = await this.#context.store.transient.take(key);
    return text === undefined ? undefined : (JSON.parse(text) as SentChallenge);
  }

  async isWaiting(nonce: string): Promise<boolean> {
    return (await this.#context.store.transient.get(`bsf:challenge:${nonce}`)) !== undefined;
  }

  async putSession(btid: string, session: Session): Promise<void> {
    this.#count(session);
    await this.#context.store.set(
      `bsf:session:${btid}`,
      JSON.stringify(session),
      session.expires - session.created,
    );
  }

  async session(btid: string): Promise<Session | undefined> {
    const text = await this.#context.store.get(`bsf:session:${btid}`);
    const session = text === undefined ? undefined : (JSON.parse(text) as Session);
    return session && session.expires > this.#context.clock() ? session : undefined;
  }

  impiOf(tmpi: string): Promise<string | undefined> {
    return this.#context.store.get(`bsf:tmpi:${tmpi}`);
  }

  /** 4.5.2 step 7: a new TMPI overwrites the IMPI's previous one. */
  async replaceTmpi(impi: string, tmpi: string): Promise<void> {
    const { store } = this.#context;
    const previous = await store.get(`bsf:tmpi-of:${impi}`);
    await Promise.all([
      previous === undefined ? undefined : store.take(`bsf:tmpi:${previous}`),
      store.set(`bsf:tmpi:${tmpi}`, impi, TMPI_LIFETIME_MS),
      store.set(`bsf:tmpi-of:${impi}`, tmpi, TMPI_LIFETIME_MS),
    ]);
  }

  /** At the cap a new session is refused: a confirmed B-TID is never dropped early. */
  #count({ created, expires }: Pick<Session, "created" | "expires">): void {
    if (created >= this.#nextSweep) {
      this.#nextSweep = created + 1000;
      for (const [end, count] of this.#ending) {
        if (end > created) continue;
        this.#ending.delete(end);
        this.#sessions -= count;
      }
    }
    const { maxSessions } = this.#limits;
    if (this.#sessions >= maxSessions)
      throw overLimit(UnreachableError, "one more session", `${maxSessions} (maxSessions)`);
    this.#sessions++;
    this.#ending.set(expires, (this.#ending.get(expires) ?? 0) + 1);
  }
}
