// Challenges that get no answer. Digest has no way for a client to say why it gave up, so only a timer can tell.
import { BoundedMap } from "../../core/bounded-map.js";
import type { Trace } from "../../core/trace.js";
import { type StreamEvent, type OutcomeEvent, hostOf } from "./stream.js";

/** A card answers in a second or two. Before it answers a NAF, a handset may have to bootstrap. */
const WAIT_SECONDS = { ub: 5, ua: 15 };
const MAX_WATCHED = 1000;

const CAUSES = {
  ub: "the card probably rejected AUTN, because its K, OPc, algorithm or kind of GBA differs from the HSS's",
  ua: "the client probably has no GBA, could not bootstrap, or does not accept the realm",
};

export interface UnansweredOptions {
  readonly trace: Trace;
  /** Whether the BSF's challenge is still in the store. Another replica may have got the answer. */
  readonly isWaiting: (nonce: string) => Promise<boolean>;
  readonly challengeSeconds: number;
  /** A NAF's nonce leaves no record, so with replicas nobody can tell that it went unanswered. */
  readonly watchesUa: boolean;
}

interface Watched {
  readonly event: OutcomeEvent;
  secondsLeft: number;
}

function nonceOf({ http }: OutcomeEvent): string {
  const challenge = http?.replyHeaders.find(([name]) => name === "WWW-Authenticate")?.[1] ?? "";
  return /nonce="([^"]*)"/.exec(challenge)?.[1] ?? "";
}

export class UnansweredChallenges {
  /**
   * On Ub by IMPI and connection; the store shows whether the answer came on another one. On Ua the first request
   * names nobody, so by server and client address.
   */
  readonly #watched = new BoundedMap<string, Watched>(MAX_WATCHED);
  readonly #timer = setInterval(() => void this.#sweep(1), 1000).unref();

  constructor(private readonly options: UnansweredOptions) {}

  see(event: StreamEvent): void {
    if (event.type !== "outcome" || !event.http) return;
    const onUb = event.operation === "ub";
    if (!onUb && !(event.operation === "ua" && this.options.watchesUa)) return;
    const isChallenge = event.result === "challenged" || event.result === "resynchronised";
    if (!isChallenge && this.#watched.size === 0) return;
    const key = onUb ? `${event.subject} ${event.peer}` : `${event.party} ${hostOf(event)}`;
    if (event.result !== "challenged") this.#watched.delete(key);
    if (!isChallenge || this.#watched.has(key)) return;
    // The challenge must still be in the store when it is looked for.
    const secondsLeft = onUb ? Math.min(WAIT_SECONDS.ub, this.options.challengeSeconds - 1) : WAIT_SECONDS.ua;
    this.#watched.set(key, { event, secondsLeft });
  }

  /** Call it once the servers have stopped. What still waits then will never be answered. */
  close(): Promise<void> {
    clearInterval(this.#timer);
    return this.#sweep(Infinity);
  }

  async #sweep(seconds: number): Promise<void> {
    const due: OutcomeEvent[] = [];
    for (const [key, watched] of this.#watched) {
      if ((watched.secondsLeft -= seconds) > 0) continue;
      this.#watched.delete(key);
      due.push(watched.event);
    }
    await Promise.all(due.map((event) => this.#report(event)));
  }

  async #report(event: OutcomeEvent): Promise<void> {
    const { party, peer, subject, operation } = event;
    if (operation === "ub" && !(await this.options.isWaiting(nonceOf(event)).catch(() => false))) return;
    const reason = `no answer came: ${operation === "ub" ? CAUSES.ub : CAUSES.ua}`;
    this.options.trace({
      type: "outcome",
      party,
      operation: "challenge",
      result: "unanswered",
      peer,
      subject,
      reason,
    });
  }
}
