import { RefusedError } from "../../core/errors.js";
import { domainOf } from "../../gba/identities.js";
import { quote } from "../../core/text.js";
import { matchesHostname } from "../zn.js";
import type { PeerOptions } from "./dial.js";

/** A peer's address, alone or with options of its own. */
export type Target = string | (PeerOptions & { readonly address: string });

/** One BSF for every B-TID, or BSFs by the B-TID's domain: `bsf.example.net`, `*.example.net` or `*`. */
export type BsfTargets = string | Readonly<Record<string, Target>>;

/** TS 33.220 4.4.7: a NAF finds the BSF from the B-TID. The most exact pattern wins. */
export class BsfRoutes<T extends { close(): Promise<void> }> {
  readonly #routes: readonly (readonly [pattern: string, bsf: T])[];

  constructor(targets: BsfTargets, shared: PeerOptions, open: (address: string, options: PeerOptions) => T) {
    const exactness = (pattern: string): number => (pattern.startsWith("*") ? pattern.length : 1000);
    // Patterns with one target share a connection: many peers allow an Origin-Host only one.
    const opened = new Map<string, T>();
    this.#routes = Object.entries(typeof targets === "string" ? { "*": targets } : targets)
      .sort(([a], [b]) => exactness(b) - exactness(a))
      .map(([pattern, target]) => {
        const own = typeof target === "string" ? { address: target } : target;
        const key = JSON.stringify(own);
        const bsf = opened.get(key) ?? open(own.address, { ...shared, ...own });
        opened.set(key, bsf);
        return [pattern, bsf];
      });
  }

  for(btid: string): T {
    const domain = domainOf(btid);
    const route = this.#routes.find(([pattern]) => matchesHostname([pattern], domain));
    if (route) return route[1];
    throw new RefusedError("unknown-btid", `no BSF is configured for the B-TID's domain, ${quote(domain)}`, {
      hint: 'Add a route for that domain, or one for "*".',
    });
  }

  async close(): Promise<void> {
    await Promise.all([...new Set(this.#routes.map(([, bsf]) => bsf))].map((bsf) => bsf.close()));
  }
}
