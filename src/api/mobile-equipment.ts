// The handset, with what only a program needs: a Uicc in place of a link, and a trace whose secrets are masked.
import type { CardLink } from "../apdu/card-link.js";
import { callback, options } from "../core/checks.js";
import type { Trace } from "../core/trace.js";
import type { LocalKey, LocalKeyOptions } from "../me/local-keys/terminal.js";
import {
  type BootstrapResult,
  MobileEquipment as InnerEquipment,
  type NafKey,
} from "../me/mobile-equipment.js";
import type { FetchOptions, MeOptions as InnerOptions } from "../me/options.js";
import type { SipDigestCredentials } from "../me/ub/digest-subscription.js";
import { type Uicc, linked } from "./card.js";
import { isolated } from "./listener.js";
import { type TraceEvent, maskedTrace } from "./trace.js";

export interface MeOptions extends InnerOptions {
  /** Hears each APDU, HTTP message and TLS handshake, with keys and PINs masked. `writeTrace` takes these events. */
  readonly onTrace?: (event: TraceEvent) => void;
}

type Listeners = Pick<MeOptions, "onTrace"> & { readonly trace?: MeOptions["onTrace"] };
const listeners = options<Listeners>({ onTrace: callback, trace: callback });

/**
 * A handset around a card. It reads the card when first needed, and bootstraps only when it has no valid key.
 * When a software card rejects a challenge, the error's `hint` names the cause.
 *
 * @example
 * using me = new MobileEquipment(lab.cardFor(), { bsf: lab.endpoints.bsf });
 * const response = await me.fetch(`${lab.endpoints.naf}whoami`);
 */
export class MobileEquipment extends InnerEquipment {
  readonly #tracerLoaded: Promise<unknown> | undefined;

  /** In place of a card, an IMPI and its SIP Digest password give GBA_Digest. */
  constructor(card: CardLink | Uicc | SipDigestCredentials, options?: MeOptions) {
    // The inner class gives `trace` the true bytes. A program that guesses that name gets the masked events too.
    const { trace, onTrace = trace } = (listeners(options, "new MobileEquipment: options") ??
      {}) as Listeners;
    let masked: Trace | undefined;
    super(
      linked(card, "new MobileEquipment: card"),
      onTrace ? { ...options, trace: (event) => masked?.(event) } : options,
    );
    this.#tracerLoaded = onTrace && maskedTrace(isolated(onTrace)).then((loaded) => (masked = loaded));
    // It is handed to libraries in place of the global `fetch`.
    Object.defineProperty(this, "fetch", {
      value: this.fetch.bind(this),
      writable: true,
      configurable: true,
    });
  }

  /** @internal */
  override bootstrap(): Promise<BootstrapResult> {
    return this.#traced(() => super.bootstrap());
  }

  /** @internal */
  override nafKey(fqdn: string, uaProtocol?: Uint8Array): Promise<NafKey> {
    return this.#traced(() => super.nafKey(fqdn, uaProtocol));
  }

  /** @internal */
  override fetch(target: string | URL, options?: FetchOptions): Promise<Response> {
    return this.#traced(() => super.fetch(target, options));
  }

  /** @internal */
  override localKey(options?: LocalKeyOptions): Promise<LocalKey> {
    return this.#traced(() => super.localKey(options));
  }

  /** @internal It waits as the others do, so that calls keep their order. */
  override forget(): Promise<void> {
    return this.#traced(() => super.forget());
  }

  #traced<Result>(action: () => Promise<Result>): Promise<Result> {
    return this.#tracerLoaded ? this.#tracerLoaded.then(action) : action();
  }
}
