// What the live page remembers. Recording only keeps references, so it costs little while nobody looks.
import type { SessionSummary } from "../../network/http/reply.js";
import { type StreamEvent, type OutcomeEvent, hostOf } from "./stream.js";

export const HISTORY_LIMITS = { events: 200, problems: 100, sessions: 200 };

/** Holds the latest items. */
class Ring<Item> {
  readonly #items: Item[] = [];
  #next = 0;

  constructor(private readonly capacity: number) {}

  add(item: Item): void {
    this.#items[this.#next] = item;
    this.#next = (this.#next + 1) % this.capacity;
  }

  /** The oldest first. */
  items(): Item[] {
    return [...this.#items.slice(this.#next), ...this.#items.slice(0, this.#next)];
  }
}

/** A challenge, and its going unanswered, are further apart than the steps of any other exchange. */
const MAX_GAP_MS = 20_000;

function sameClient(one: OutcomeEvent, other: OutcomeEvent): boolean {
  const unnamed = one.subject === undefined || other.subject === undefined;
  // An unanswered challenge is reported late, when its machine may have made other connections.
  const isUnanswered = one.result === "unanswered" || other.result === "unanswered";
  return (
    one.party === other.party &&
    (isUnanswered ? one.peer === other.peer : hostOf(one) === hostOf(other)) &&
    (unnamed || one.subject === other.subject) &&
    Math.abs(one.time - other.time) < MAX_GAP_MS
  );
}

const isChallenge = (event: OutcomeEvent): boolean => event.http?.status === 401;
const isFirstRequest = (event: OutcomeEvent): boolean =>
  event.result === "challenged" && event.reason === undefined;
/** Whether `next` answers the challenge of `previous`. */
const continues = (previous: OutcomeEvent, next: OutcomeEvent): boolean =>
  isChallenge(previous) && !isFirstRequest(next) && (next.http !== undefined || next.result === "unanswered");

export class History {
  readonly #events = new Ring<StreamEvent>(HISTORY_LIMITS.events);
  /** Kept apart, so that a run of successes does not push them out. */
  readonly #problems = new Ring<StreamEvent>(HISTORY_LIMITS.problems);
  readonly #sessions = new Ring<SessionSummary>(HISTORY_LIMITS.sessions);
  readonly totals = { events: 0, problems: 0, bootstraps: 0 };

  record(event: StreamEvent): void {
    this.totals.events++;
    this.#events.add(event);
    if (event.level === "warn") {
      this.totals.problems++;
      this.#problems.add(event);
    } else if (event.type === "outcome" && event.session) {
      this.totals.bootstraps++;
      this.#sessions.add(event.session);
    }
  }

  /** The oldest first. */
  events(): StreamEvent[] {
    return [...new Set([...this.#problems.items(), ...this.#events.items()])].sort((a, b) => a.id - b.id);
  }

  /** The oldest first, expired ones included. */
  sessions(): SessionSummary[] {
    return this.#sessions.items();
  }

  /**
   * The events that belong with this one, in order: the challenges before it, the answers after it, and what the
   * other servers did for the subscriber in between. They are matched by address and subscriber.
   */
  exchangeOf(event: StreamEvent): StreamEvent[] {
    if (event.type === "note") return [event];
    const outcomes = this.events().filter((each) => each.type === "outcome");
    const chain = [event];
    for (const earlier of outcomes.filter(({ id }) => id < event.id).reverse()) {
      if (!sameClient(earlier, event)) continue;
      if (!continues(earlier, chain[0])) break;
      chain.unshift(earlier);
    }
    let last = event;
    for (const later of outcomes.filter(({ id }) => id > event.id)) {
      if (!sameClient(later, last)) continue;
      if (!continues(last, later)) break;
      chain.push((last = later));
    }
    const subjects = new Set(chain.map(({ subject }) => subject).filter(Boolean));
    for (const { btid, impi } of this.sessions()) if (subjects.has(btid)) subjects.add(impi);
    const isBetween = ({ id, party, subject }: OutcomeEvent): boolean =>
      id > chain[0].id && id < last.id && party !== event.party && subjects.has(subject);
    return outcomes.filter((each) => chain.includes(each) || isBetween(each));
  }
}
