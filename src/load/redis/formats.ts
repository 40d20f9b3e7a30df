// The jobs and messages sent through Redis. They hold no subscribers: each worker reads its own copy of the file.
import { createHash } from "node:crypto";
import { z } from "zod";
import type { Subscriber } from "../../gba/subscriber.js";
import type { Message } from "../worker-pool.js";
import type { Plan, Share } from "../plan.js";
import { COUNTERS } from "../tally.js";

export const FORMAT_VERSION = 1;

export interface ShareJob {
  readonly version: typeof FORMAT_VERSION;
  readonly run: string;
  readonly fleet: string;
  readonly plan: Plan;
  readonly share: Share;
}

/** Shares are assigned by position, so they overlap unless every file has the same IMSIs in the same order. */
export function fleetDigest(subscribers: readonly Subscriber[]): string {
  const hash = createHash("sha256");
  for (const { imsi } of subscribers) hash.update(`${imsi}\n`);
  return hash.digest("hex");
}

const whole = z.int().nonnegative();
const amount = z.number().nonnegative();
const text = z.string();
const url = z.url({ protocol: /^https?$/ });

const plan = z
  .object({
    bsf: url,
    naf: url.optional(),
    nafRequests: whole,
    durationMs: amount.optional(),
    count: whole.optional(),
    concurrency: whole,
    rate: amount.positive().optional(),
    rampUpMs: amount,
    fresh: z.boolean(),
    timeoutMs: amount,
    me: z.object({
      app: z.enum(["isim", "usim"]).optional(),
      mode: z.enum(["auto", "u", "me"]).optional(),
      tmpi: z.boolean().optional(),
      realm: text.optional(),
      userAgent: text.optional(),
      ubHeaders: z.array(z.tuple([text, text])).optional(),
      ca: text.optional(),
      resolve: z.array(text).optional(),
    }),
  })
  .refine(({ durationMs, count }) => (durationMs ?? count) !== undefined);

/** The fields that jobs of every version have, which are enough to refuse one. */
export const JOB_ADDRESS = z.object({ run: text, share: z.object({ index: whole, of: whole }) });

export const SHARE_JOB: z.ZodType<ShareJob> = JOB_ADDRESS.extend({
  version: z.literal(FORMAT_VERSION),
  fleet: text,
  plan,
});

const measure = z.object({
  completed: whole,
  failed: whole,
  latencies: z.object({ histogram: z.base64(), min: amount, max: amount, sum: amount }).optional(),
});

const cause = z.object({
  step: z.enum(["start", "bootstrap", "naf"]),
  code: text,
  status: whole.optional(),
  message: text,
  hint: text.optional(),
  count: whole,
});

const message = z.discriminatedUnion("type", [
  z.object({ type: z.literal("ready"), name: text }),
  z.object({ type: z.literal("done") }),
  z.object({ type: z.literal("lost"), reason: text }),
  z.object({
    type: z.literal("report"),
    tick: whole,
    elapsedMs: amount,
    busy: amount,
    tally: z.object({
      visit: measure,
      bootstrap: measure,
      naf: measure,
      counters: z.record(z.enum(COUNTERS), whole),
      causes: z.array(cause),
      warnings: z.array(z.tuple([text, whole])),
    }),
  }),
]);

export const ENVELOPE: z.ZodType<{ index: number; message: Message }> = z.object({ index: whole, message });
