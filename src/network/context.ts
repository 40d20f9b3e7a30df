import type { Clock } from "../core/clock.js";
import type { GbaMode } from "../gba/naf-id.js";
import type { Random } from "../core/random.js";
import type { Trace } from "../core/trace.js";
import type { Parameters } from "../wire/digest/header.js";
import type { Outcome } from "./http/reply.js";
import type { Store } from "./store/store.js";
import type { ZnAnswer } from "./zn.js";

/** A Digest response that did not verify, with what the server expected. */
export interface FailedDigest {
  readonly parameters: Parameters;
  readonly method: string;
  readonly body: Uint8Array;
  /** XRES on Ub, or the passwd of GBA_Digest; the NAF key, before base64, on Ua. */
  readonly secret: Uint8Array;
  /** On Ub only. */
  readonly mode?: GbaMode;
  /** On Ua only. */
  readonly ua?: {
    readonly nafId: Uint8Array;
    /** The Host header, with its port. */
    readonly host?: string;
    /** Asks the BSF for this B-TID's keys under another NAF_Id. */
    keysFor(nafId: Uint8Array): Promise<ZnAnswer>;
  };
}

/** What every part of the network is given. */
export interface NetworkContext {
  readonly store: Store;
  readonly clock: Clock;
  readonly random: Random;
  readonly trace?: Trace;
  /** Finds the likely mistake behind a failure, for the log alone. */
  readonly explain?: (failure: FailedDigest, context: NetworkContext) => Promise<string | undefined>;
}

/** The outcome of a wrong Digest response. Its cause is diagnosed only after the reply has been sent. */
export function wrongResponse(context: NetworkContext, subject: string, failure: FailedDigest): Outcome {
  const { explain } = context;
  return {
    result: "wrong-response",
    subject,
    reason: "the Digest response does not verify",
    findCause: explain && (() => explain(failure, context)),
  };
}
