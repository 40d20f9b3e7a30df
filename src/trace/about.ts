// What a trace or a report says of its run, so that it makes sense to someone who was not there.
import { createRequire } from "node:module";
import { isoTime } from "../core/clock.js";
import type { Field, Party } from "../core/trace.js";
import { type About, type Entry, attempt, fieldsOf } from "./entry.js";

const require = createRequire(import.meta.url);
export const VERSION = (require("../../package.json") as { version: string }).version;

export function aboutFields({ target, card, started, version }: About): Field[] {
  const time = isoTime(started - (started % 1000));
  return fieldsOf({ Target: target, Card: card, Time: time, Version: `simstrap ${version}` });
}

/** A URL without its credentials and its query, which may be secret. */
export function publicUrl({ origin, pathname }: URL): string {
  return origin + pathname;
}

/** Learns from a run's entries which card it used and which servers it asked. It keeps the first of each. */
export class Participants {
  readonly #servers = new Map<Party, string>();
  #iccid: string | undefined;

  add({ event, steps: [first, second] }: Entry): void {
    if (event.type === "http-request" && event.from === "ME" && !this.#servers.has(event.to)) {
      const origin = attempt(() => new URL(event.url).origin);
      if (origin) this.#servers.set(event.to, origin);
    }
    const readsIccid = first.title === "READ BINARY" && first.summary === "EF_ICCID";
    if (readsIccid && /^\d+$/.test(second.summary)) this.#iccid ??= second.summary;
  }

  get servers(): string | undefined {
    return [...this.#servers].map(([party, origin]) => `${party} ${origin}`).join(", ") || undefined;
  }

  /** `name` is the user's name for the card: a file, a reader or a modem. */
  card(name: string | undefined): string | undefined {
    return [name, this.#iccid && `ICCID ${this.#iccid}`].filter(Boolean).join(", ") || undefined;
  }
}
