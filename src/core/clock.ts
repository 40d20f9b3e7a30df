import { rememberLast } from "./remember.js";

/** Milliseconds since 1970. Passed in, so that tests of expiry never sleep. */
export type Clock = () => number;

export const systemClock: Clock = () => Date.now();

/** ISO 8601 in UTC, without the milliseconds when they are zero. */
export const isoTime = rememberLast((time: number) => new Date(time).toISOString().replace(".000Z", "Z"));

/** Reads an XML Schema dateTime. One without a zone is taken as UTC. */
export const parseTime = rememberLast((text: string): number | undefined => {
  const match = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:?\d\d)?$/.exec(text.trim());
  const time = match ? Date.parse(match[1] + (match[2] ?? "Z")) : NaN;
  return Number.isNaN(time) ? undefined : time;
});
