import type { Clock } from "../core/clock.js";
import type { Random } from "../core/random.js";
import type { Trace } from "../core/trace.js";

/** What every part of the ME is given. */
export interface MeContext {
  readonly clock: Clock;
  readonly random: Random;
  readonly trace?: Trace;
  /** Tells the user of something that works, but not as it should. */
  readonly warn: (text: string) => void;
}
