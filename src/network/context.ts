import type { Clock } from "../core/clock.js";
import type { Random } from "../core/random.js";
import type { Trace } from "../core/trace.js";
import type { Parameters } from "../wire/digest/header.js";
import type { Store } from "./store/store.js";
import type { ZnAnswer } from "./zn.js";

/** A Digest response that did not verify, with what the server expected. */
export interface FailedDigest {
  readonly parameters: Parameters;
  readonly method: string;
  readonly body: Uint8Array;
  /** XRES on Ub; the NAF key, before base64, on Ua. */
  readonly secret: Uint8Array;
  /** On Ua only. `keysFor` asks the BSF for this B-TID's keys under another NAF_Id. */
  readonly ua?: { readonly nafId: Uint8Array; keysFor(nafId: Uint8Array): Promise<ZnAnswer> };
}

/** What every part of the network is given. */
export interface NetworkContext {
  readonly store: Store;
  readonly clock: Clock;
  readonly random: Random;
  readonly trace?: Trace;
  /** Finds the likely mistake behind a failure, for the log alone. */
  readonly explain?: (failure: FailedDigest) => Promise<string | undefined>;
}
