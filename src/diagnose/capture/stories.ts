// What became of each subscriber's exchanges, as the checks of a capture's messages add up.
import { BoundedMap } from "../../core/bounded-map.js";
import type { Party, TraceEvent } from "../../core/trace.js";

export type Outcome = Extract<TraceEvent, { type: "outcome" }>;

/** How much the checks remember of challenges, keys and exchanges. */
export const REMEMBERED = 100_000;

/** One subscriber's attempts at one thing, such as bootstrapping. The last attempt decides the result. */
export class Story {
  /** Where the attempt stands, if it goes no further. */
  #stop: { party: Party; text: string; waiting?: boolean } | undefined;
  /** The first thing in this attempt that did not verify. */
  #cause: string | undefined;
  #earlierFailure: string | undefined;
  #remark: string | undefined;
  #party: Party = "ME";
  /** Whether a response was checked and found right. */
  verified = false;

  constructor(
    readonly operation: string,
    readonly subject: string,
  ) {}

  get cause(): string | undefined {
    return this.#cause;
  }

  /** The exchange has failed in this way, unless a later message takes it further. */
  stopsAt(place: string, party: Party, text: string): void {
    this.#stop = { party, text: `${place}: ${text}` };
  }

  /** A request is open. Another may be sent beside it, so this counts as a failure only at the end. */
  waitsFor(place: string, party: Party): void {
    this.#stop = { party, text: `${place}: the ${party} did not answer this request.`, waiting: true };
  }

  blame(cause: string): void {
    this.#cause ??= cause;
  }

  /** The client starts again, so an attempt that is still open has failed. */
  restart(): void {
    if (!this.#stop?.waiting) this.#earlierFailure ??= this.#failure();
    this.#stop = this.#cause = undefined;
    this.verified = false;
  }

  /** A server that accepts what the file's keys reject shows that the file, or the server's check, is wrong. */
  succeeds(party: Party): void {
    this.#remark = this.#cause && `It succeeded, though ${this.#cause}`;
    this.#party = party;
    this.#stop = this.#cause = undefined;
  }

  #failure(): string | undefined {
    return this.#stop && [this.#stop.text, this.#cause && `Cause: ${this.#cause}`].filter(Boolean).join(" ");
  }

  get outcome(): Outcome {
    const { operation, subject } = this;
    const known = { type: "outcome", operation, subject } as const;
    if (this.#stop) return { ...known, party: this.#stop.party, result: "failed", reason: this.#failure() };
    const unchecked = this.verified
      ? undefined
      : "It succeeded, but could not be checked with the file's keys.";
    const result = this.#remark ? "mismatch" : unchecked ? "unchecked" : "ok";
    const earlier = this.#earlierFailure && `An earlier attempt failed at ${this.#earlierFailure}`;
    const reason = [this.#remark ?? unchecked, earlier].filter(Boolean).join(" ") || undefined;
    return { ...known, party: this.#party, result, reason };
  }
}

export class Stories {
  readonly #stories = new BoundedMap<string, Story>(REMEMBERED);
  /** What the checks have to say of the message in hand. */
  readonly said: TraceEvent[] = [];

  of(operation: string, subject: string): Story {
    const key = `${operation}\n${subject}`;
    if (!this.#stories.has(key)) this.#stories.set(key, new Story(operation, subject));
    return this.#stories.get(key)!;
  }

  existing(operation: string, subject: string): Story | undefined {
    return this.#stories.get(`${operation}\n${subject}`);
  }

  say(party: Party, text: string): void {
    this.said.push({ type: "note", party, level: "info", text });
  }

  /** Something did not verify. `text` ends in a full stop. */
  fault(story: Story, party: Party, text: string): void {
    this.said.push({ type: "note", party, level: "warn", text: text[0].toUpperCase() + text.slice(1) });
    story.blame(text);
  }

  get outcomes(): Outcome[] {
    return [...this.#stories.values()].map((story) => story.outcome);
  }
}
