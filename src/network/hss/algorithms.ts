import { BoundedMap } from "../../core/bounded-map.js";
import type { AkaAlgorithm } from "../../crypto/algorithm.js";
import { algorithmFor } from "../../crypto/credentials.js";
import type { Credentials } from "../../gba/subscriber.js";

/** About 10 MB. */
const KEPT_ALGORITHMS = 16_384;

/** The algorithms of the latest subscribers, each with its expanded K. Expanding it takes as long as a vector. */
export class KeptAlgorithms {
  readonly #kept = new BoundedMap<Credentials, AkaAlgorithm>(KEPT_ALGORITHMS);

  for(credentials: Credentials): AkaAlgorithm {
    const kept = this.#kept.get(credentials);
    if (kept) return kept;
    const algorithm = algorithmFor(credentials);
    this.#kept.set(credentials, algorithm);
    return algorithm;
  }
}
