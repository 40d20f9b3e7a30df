import type { Clock } from "../core/clock.js";
import type { Subscriber } from "../gba/subscriber.js";
import type { Trace } from "../core/trace.js";
import type { ReadOptions } from "../subscribers/read.js";
import type { LabSettings } from "./config/settings.js";
import type { LabListener } from "./events/stream.js";
import type { Wrapper } from "./faults/wrapper.js";

export type RoleName =
  "zh" | "bsf" | "zn" | "nbsp" | "dProxy" | "nafs" | "proxy" | "web" | "keyCenter" | "pkiPortal" | "admin";

export type FaultName =
  | "bsf-wrong-mac"
  | "bsf-old-sqn"
  | "bsf-zero-in-res"
  | "bsf-extended-xml"
  | "bsf-forged-rspauth"
  | "bsf-no-rspauth"
  | "bsf-changed-body"
  | "bsf-forgets-tmpi"
  | "naf-wrong-realm"
  | "naf-other-key"
  | "naf-forged-rspauth"
  | "naf-renegotiates";

// `& {}` keeps a union from collapsing into `string`, so that an editor offers its names and any string compiles.
export interface StartOptions {
  /** A YAML file, or an object of the same shape. */
  readonly config?: string | LabSettings | object;
  /** Keeps the CA and the store. By default it is a temporary folder, removed on close. */
  readonly dir?: string;
  /** A subscriber file. By default the lab makes a test subscriber, and its card. */
  readonly subscribers?: string;
  /** The first port. With 0, the default, free ports are picked. */
  readonly port?: number;
  /** `memory`, a redis:// URL, or an LMDB folder. By default it is LMDB, under `dir`. */
  readonly store?: string;
  /** The roles to run. By default, all. */
  readonly only?: readonly (RoleName | (string & {}))[];
  /** Ways to misbehave, for testing a client. `simstrap lab --help` lists their names. */
  readonly faults?: readonly (FaultName | (string & {}))[];
  /** @internal Custom faults. They wrap the named ones. */
  readonly wrappers?: readonly Wrapper[];
  /** @internal In place of a file. */
  readonly subscriberList?: readonly Subscriber[];
  /** @internal */
  readonly readOptions?: ReadOptions;
  /** @internal Used where neither an option nor the configuration says. */
  readonly defaults?: { readonly dir?: string; readonly port?: number };
  /** @internal Receives the lab's events, from before it starts. */
  readonly log?: LabListener;
  /** @internal Receives every message too. */
  readonly trace?: Trace;
  /** @internal */
  readonly clock?: Clock;
}

/** What any lab has. `startLab` gives a `RunningLab`, which has more. */
export interface Lab extends AsyncDisposable {
  /** URLs and files by name, as in the ready line of `simstrap lab`: `bsf`, `naf`, `ca`, `card` and so on. */
  readonly endpoints: Readonly<Record<string, string>>;
  /** Lets requests in progress end, then stops. */
  close(): Promise<void>;
}
