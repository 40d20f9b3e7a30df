// The parts of an ME, put together around one card. MobileEquipment is the public face of this.
import type { Application } from "../apdu/services.js";
import { fromHex } from "../core/bytes.js";
import type { CardLink } from "../apdu/card-link.js";
import { type Clock, systemClock } from "../core/clock.js";
import type { KeyMode } from "../gba/naf-id.js";
import { type Random, systemRandom } from "../core/random.js";
import type { Trace } from "../core/trace.js";
import { Mutex } from "../scheduling/mutex.js";
import { parseResolve } from "../wire/resolve.js";
import { CardAccess } from "./card/access.js";
import { readIccid } from "./card/discovery.js";
import type { PinOptions } from "./card/pin.js";
import { WatchedLink } from "./card/watched-link.js";
import type { MeContext } from "./context.js";
import { GbaFunction } from "./gba-function.js";
import { HttpClient } from "./http/client.js";
import type { NetworkOptions } from "./http/dial.js";
import { type HttpSender, checkHeaders, httpUrl } from "./http/messages.js";
import { KeyRing } from "./keys/key-ring.js";
import { StateFile } from "./keys/state-file.js";
import { MemoryStateStore, type StateStore } from "./keys/state.js";
import type { KeySource, UaKey } from "./ua/key-source.js";
import { type ModeChoice, selectSubscription } from "./ub/card-subscription.js";
import { type SipDigestCredentials, digestSubscription } from "./ub/digest-subscription.js";
import type { UbOptions } from "./ub/procedure.js";
import { ChallengeRejected } from "./ub/rejection.js";
import type { Subscription } from "./ub/subscription.js";

export interface MeOptions extends UbOptions, NetworkOptions, PinOptions {
  /** By default the ISIM, unless its IMPI is blank or only the USIM offers GBA_U. */
  readonly app?: Application;
  /** `auto`, the default, tries GBA_U where the card offers it, and then GBA_ME. */
  readonly mode?: ModeChoice;
  /** The folder in which keys outlast the process. Without it they are kept in memory. */
  readonly home?: string;
  /** Told of what works, but not as the specifications say. */
  readonly onWarning?: (text: string) => void;
  /** @internal */
  readonly trace?: Trace;
  /** @internal */
  readonly clock?: Clock;
  /** @internal */
  readonly random?: Random;
  /** @internal May tell the cause in the error, before it is thrown. */
  readonly onRejection?: (error: ChallengeRejected) => void;
  /** @internal Many handsets can share one client. */
  readonly http?: HttpSender;
}

export class Handset implements KeySource {
  readonly options: MeOptions;
  readonly context: MeContext;
  readonly keyMode: KeyMode;
  readonly #store: StateStore;
  readonly #holder: CardAccess | Subscription;
  readonly #link: WatchedLink | undefined;
  #ownHttp: HttpClient | undefined;
  #gba: GbaFunction | undefined;
  readonly #mutex = new Mutex();

  constructor(holder: CardLink | SipDigestCredentials, options: MeOptions = {}) {
    const { bsf, home, trace, clock = systemClock, random = systemRandom, onWarning } = options;
    options.resolve?.forEach(parseResolve);
    checkHeaders([["User-Agent", options.userAgent ?? ""], ...(options.ubHeaders ?? [])]);
    this.options = typeof bsf === "string" ? { ...options, bsf: httpUrl(bsf, "the BSF") } : options;
    const warn = (text: string): void => {
      trace?.({ type: "note", party: "ME", level: "warn", text });
      onWarning?.(text);
    };
    this.context = { clock, random, trace, warn };
    this.#store = home === undefined ? new MemoryStateStore() : new StateFile(home);
    this.keyMode = "transmit" in holder ? "me" : "digest";
    if ("transmit" in holder) {
      this.#link = new WatchedLink(holder, trace, () => this.#cardRemoved());
      this.#holder = new CardAccess(this.#link, options);
    } else {
      this.#holder = digestSubscription(holder);
    }
  }

  get http(): HttpSender {
    return this.options.http ?? (this.#ownHttp ??= new HttpClient(this.options));
  }

  /** Runs `action` with the card's application selected, and nothing else using the card or the keys. */
  withGba<Result>(action: (gba: GbaFunction) => Promise<Result>): Promise<Result> {
    return this.#mutex.run(async () => {
      const result = await action((this.#gba ??= await this.#start())).catch((error: unknown) => {
        if (error instanceof ChallengeRejected) this.options.onRejection?.(error);
        throw error;
      });
      // A kept key takes no APDU, so nothing else would notice that the card has gone.
      await this.#link?.checkPresent();
      return result;
    });
  }

  async uaKey(nafId: Uint8Array, refusedBtid?: string): Promise<UaKey> {
    const { btid, key, expires } = await this.withGba((gba) => gba.nafKey(nafId, { refusedBtid }));
    return { btid, key: fromHex(key), expires };
  }

  forget(): Promise<void> {
    return this.#mutex.run(() => this.#store.wipe());
  }

  /** Closes its connections. The card stays open, for whoever opened it. */
  close(): void {
    this.#ownHttp?.close();
  }

  async #start(): Promise<GbaFunction> {
    const { options, context } = this;
    const iccid = this.#holder instanceof CardAccess ? await readIccid(this.#holder) : "";
    const keys = new KeyRing(this.#store, iccid, context.clock);
    // Reading deletes another card's keys, whether or not this card turns out to be usable.
    await keys.read();
    const subscription =
      this.#holder instanceof CardAccess
        ? await selectSubscription(this.#holder, iccid, options, context.warn)
        : this.#holder;
    return new GbaFunction(subscription, keys, this.http, options, context);
  }

  /** TS 33.220 4.4.11 */
  #cardRemoved(): Promise<void> {
    this.#gba = undefined;
    return this.#store.wipe();
  }
}
