// Runs one share of a plan on one core. A lane is a slot for one visit at a time, with its own connections.
import { setMaxListeners } from "node:events";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { createSecureContext } from "node:tls";
import { setFlagsFromString } from "node:v8";
import type { Subscriber } from "../gba/subscriber.js";
import { standardDial } from "../me/http/dial.js";
import { systemCas } from "../wire/tls/trust.js";
import { Fleet } from "./fleet.js";
import { type Plan, type Share, plannedStart, portion } from "./plan.js";
import { Recorder, type Report } from "./recorder.js";
import { LoadSender } from "./sender.js";
import { type VisitParts, visit } from "./visit.js";

/** After a stop, visits under way have this long to finish. */
const GRACE_MS = 1000;
/** The longest sleep, well within what a timer can hold. */
const MAX_SLEEP_MS = 60_000;
/** From this many cards on, the heap is kept close to what is in use. 100,000 then take 550 MB instead of 720 MB. */
const LARGE_FLEET = 20_000;

export interface Assignment {
  readonly plan: Plan;
  readonly share: Share;
  /** Only the subscribers of this share. */
  readonly subscribers: readonly Subscriber[];
}

class Generator {
  readonly #plan: Plan;
  readonly #share: Share;
  readonly #parts: VisitParts;
  readonly #lanes: number;
  readonly #lines: LoadSender[] = [];
  readonly #newLine: () => LoadSender;

  constructor(
    { plan, share, subscribers }: Assignment,
    private readonly recorder: Recorder,
    private readonly stop: AbortSignal,
  ) {
    const { me, bsf, naf, nafRequests, timeoutMs } = (this.#plan = plan);
    this.#share = share;
    const warn = (text: string): void => recorder.tallyAt(recorder.now()).warn(text);
    const { ca, resolve, ...handset } = me;
    const fleet = new Fleet(subscribers, { ...handset, bsf: new URL(bsf) }, warn);
    this.#parts = { fleet, recorder, naf: naf === undefined ? undefined : new URL(naf), nafRequests };
    // With no more lanes than cards, a lane always finds a free card.
    this.#lanes = Math.min(portion(plan.concurrency, share), subscribers.length);
    // All lanes share one TLS context, or each handshake would parse the CAs again.
    const secure = [bsf, naf].some((url) => url?.startsWith("https:"));
    const dial = standardDial(
      { resolve },
      secure ? { secureContext: createSecureContext({ ca: ca ?? systemCas() }) } : {},
    );
    this.#newLine = () => this.#lines[this.#lines.push(new LoadSender(dial, timeoutMs)) - 1];
  }

  run(): Promise<void> {
    const { rate } = this.#plan;
    return rate === undefined ? this.#atConcurrency() : this.#atRate(rate);
  }

  end(): void {
    for (const line of this.#lines) line.end();
  }

  /** Each lane starts its next visit when its last one ends. Lanes join one by one during the ramp. */
  async #atConcurrency(): Promise<void> {
    const { durationMs = Infinity, count = Infinity, rampUpMs } = this.#plan;
    const { index, of } = this.#share;
    const spent = new AbortController();
    const over = AbortSignal.any([this.stop, spent.signal]);
    setMaxListeners(0, over);
    let left = portion(count, this.#share);
    const lane = async (_: unknown, n: number): Promise<void> => {
      await this.#until(Math.min(durationMs, (rampUpMs * (n + index / of)) / this.#lanes), over);
      const line = this.#newLine();
      for (let now; (now = this.recorder.now()) < durationMs && left > 0 && !this.stop.aborted;) {
        if (--left === 0) spent.abort();
        await this.#visit(line, now);
      }
    };
    await Promise.all(Array.from({ length: this.#lanes }, lane));
  }

  /** Starts visits on a schedule. If no lane is free a visit waits, and the wait counts as latency. */
  async #atRate(rate: number): Promise<void> {
    const { durationMs = Infinity, count = Infinity, rampUpMs, timeoutMs } = this.#plan;
    const { recorder, stop } = this;
    const endMs = Math.min(durationMs, plannedStart(count, rate, rampUpMs));
    const idle: LoadSender[] = [];
    let wake = (): void => undefined;
    const laneFreed = (): Promise<void> => new Promise((resolve) => (wake = resolve));
    let fullUntil = -1;
    let missed = 0;
    let stoppedAt = 0;
    stop.addEventListener("abort", () => (stoppedAt = recorder.now()));
    for (
      let n = this.#share.index, due;
      (due = plannedStart(n, rate, rampUpMs)) < endMs;
      n += this.#share.of
    ) {
      if (due > recorder.now()) await this.#until(due, stop);
      if (idle.length === 0 && this.#lines.length === this.#lanes) {
        await laneFreed();
        fullUntil = recorder.now();
      }
      const now = recorder.now();
      if (stop.aborted) {
        if (due >= stoppedAt) break;
        recorder.tallyAt(now).counters.unfinished++;
        continue;
      }
      if (due < fullUntil) recorder.tallyAt(now).counters.delayed++;
      if (now - due > timeoutMs) {
        this.#miss(now, due);
        // Yields now and then, so that a rate that cannot be reached does not block the event loop.
        if (++missed % 1000 === 0) await nextTurn();
        continue;
      }
      const line = idle.pop() ?? this.#newLine();
      void this.#visit(line, due).then(() => (idle.push(line), wake()));
    }
    await this.#until(endMs, stop);
    while (idle.length < this.#lines.length) await laneFreed();
  }

  #miss(now: number, due: number): void {
    const tally = this.recorder.tallyAt(now);
    tally.visit.fail(now - due);
    tally.blame({
      step: "start",
      code: "not-started",
      message: "the visit could not start within the timeout of its planned time",
      hint: "The rate is more than the server, the cards or the generator can carry.",
      count: 1,
    });
  }

  async #visit(line: LoadSender, due: number): Promise<void> {
    await visit(this.#parts, line, due);
    if (this.#plan.fresh) line.hangUp();
  }

  /** Waits until `time`, in a loop because a timer can fire early. */
  async #until(time: number, signal: AbortSignal): Promise<void> {
    for (let wait; (wait = time - this.recorder.now()) > 0 && !signal.aborted;)
      await sleep(Math.min(wait, MAX_SLEEP_MS), undefined, { signal }).catch(() => undefined);
  }
}

/** Resolves after its last report. */
export async function generate(
  assignment: Assignment,
  send: (report: Report) => void,
  stop: AbortSignal,
): Promise<void> {
  if (assignment.subscribers.length >= LARGE_FLEET) setFlagsFromString("--heap-growing-percent=25");
  const recorder = new Recorder(send);
  let generator: Generator | undefined;
  let grace: NodeJS.Timeout | undefined;
  const windDown = (): void => void (grace = setTimeout(() => generator?.end(), GRACE_MS));
  stop.addEventListener("abort", windDown);
  try {
    generator = new Generator(assignment, recorder, stop);
    await generator.run();
  } finally {
    stop.removeEventListener("abort", windDown);
    clearTimeout(grace);
    generator?.end();
    recorder.close();
  }
}
