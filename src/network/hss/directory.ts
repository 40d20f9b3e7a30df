import { InputError } from "../../core/errors.js";
import { impiFromImsi } from "../../gba/identities.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { quote } from "../../core/text.js";

/** Finds a subscriber by the IMPI of the ISIM, or by the one that a USIM's IMSI gives. */
export class Directory {
  readonly #byImsi = new Map<string, Subscriber>();
  readonly #byImpi = new Map<string, Subscriber>();
  #byMsisdn: Map<string, Subscriber[]> | undefined;

  constructor(subscribers: Iterable<Subscriber>) {
    for (const subscriber of subscribers) {
      this.#byImsi.set(subscriber.imsi, subscriber);
      if (subscriber.impi === undefined) continue;
      const other = this.#byImpi.get(subscriber.impi);
      if (other && other.imsi !== subscriber.imsi) {
        const message = `IMSIs ${other.imsi} and ${subscriber.imsi} share the IMPI ${quote(subscriber.impi)}`;
        throw new InputError("duplicate-impi", message, { hint: "Give each subscriber an IMPI of its own." });
      }
      this.#byImpi.set(subscriber.impi, subscriber);
    }
  }

  get size(): number {
    return this.#byImsi.size;
  }

  imsis(): Iterable<string> {
    return this.#byImsi.keys();
  }

  byImsi(imsi: string): Subscriber | undefined {
    return this.#byImsi.get(imsi);
  }

  /** Several cards may share a number. Few labs ask, so the index is made on first use. */
  byMsisdn(msisdn: string): readonly Subscriber[] {
    if (!this.#byMsisdn) {
      this.#byMsisdn = new Map();
      for (const subscriber of this.#byImsi.values()) {
        if (subscriber.msisdn === undefined) continue;
        const holders = this.#byMsisdn.get(subscriber.msisdn);
        if (holders) holders.push(subscriber);
        else this.#byMsisdn.set(subscriber.msisdn, [subscriber]);
      }
    }
    return this.#byMsisdn.get(msisdn) ?? [];
  }

  byImpi(impi: string): Subscriber | undefined {
    const named = this.#byImpi.get(impi);
    if (named) return named;
    const subscriber = this.#byImsi.get(impi.slice(0, impi.indexOf("@")));
    if (!subscriber) return undefined;
    const mncLengths = subscriber.mncLength ? [subscriber.mncLength] : [2, 3];
    return mncLengths.some((length) => impiFromImsi(subscriber.imsi, length) === impi)
      ? subscriber
      : undefined;
  }
}
