// The ME's "GBA function" of TS 33.220 4.4.8: it keeps Ks and the NAF keys, and bootstraps when it must.
import { fromHex, hex } from "../core/bytes.js";
import { isoTime } from "../core/clock.js";
import { RefusedError } from "../core/errors.js";
import { traceHint } from "../core/option-names.js";
import { rememberLast } from "../core/remember.js";
import { domainOf } from "../gba/identities.js";
import { UA, makeNafId } from "../gba/naf-id.js";
import { meKey, tmpiFromKey } from "../crypto/gba.js";
import type { MeContext } from "./context.js";
import { type HttpSender, httpUrl } from "./http/messages.js";
import type { KeyRing } from "./keys/key-ring.js";
import type { Origin, StoredBootstrap, StoredNafKey } from "./keys/state.js";
import { type UbOptions, UbProcedure, type UbResult } from "./ub/procedure.js";
import type { Subscription } from "./ub/subscription.js";

export interface NafKeyOptions {
  /** A B-TID that the NAF has turned down, so that its keys are of no use. */
  readonly refusedBtid?: string;
  /** Have the card derive the pair now, so that it holds this B-TID's Ks_int_NAF. */
  readonly onCard?: boolean;
}

export interface ObtainedKey extends StoredNafKey {
  /** It took a new run of Ub. */
  readonly bootstrapped: boolean;
  /** With `onCard`: why the card cannot know the B-TID, if it cannot. */
  readonly notOnCard?: string;
}

/** B.4: the TMPI is derived like a key for the BSF, whose name is the same in each B-TID. */
const tmpiNafId = rememberLast((bsfName: string) => makeNafId(bsfName, UA.tmpi));

/** Its methods run several APDUs each, so calls must not overlap. */
export class GbaFunction {
  constructor(
    readonly subscription: Subscription,
    readonly keys: KeyRing,
    private readonly http: HttpSender,
    private readonly options: UbOptions,
    private readonly context: MeContext,
  ) {}

  get #source(): string {
    return this.subscription.card?.profile.type ?? "digest";
  }

  /** Always runs Ub. Nothing is stored unless it succeeds. */
  async bootstrap(): Promise<{ stored: StoredBootstrap; result: UbResult }> {
    const { subscription, keys, options, context } = this;
    const { impi, card } = subscription;
    const procedure = new UbProcedure(subscription, this.http, options, context);
    const { usesTmpi } = procedure;
    const bsf = procedure.url.host;
    const known = (await keys.read()).tmpis.find((entry) => entry.impi === impi && entry.bsf === bsf);
    const result = await procedure.run(usesTmpi ? known?.tmpi : undefined, () => keys.dropTmpi(impi));

    const { mode, btid, expires, currentTime, rand, ks } = result;
    const now = context.clock();
    const validUntil = currentTime === undefined ? expires : now + expires - currentTime;
    if (validUntil <= now)
      context.warn(`the key expired at ${isoTime(expires)}, before it came: check both clocks`);
    const notOnCard = mode === "GBA_U" ? await card?.recordBootstrap(rand, btid, expires) : undefined;
    if (notOnCard) context.warn(`${notOnCard}, so the B-TID is kept in the ME only`);

    const source = this.#source;
    const stored = {
      source,
      impi,
      mode,
      bsf,
      btid,
      expires,
      validUntil,
      bootstrappedAt: now,
      rand: hex(rand),
      ks: ks && hex(ks),
      notOnCard,
    };
    await keys.saveBootstrap(
      stored,
      usesTmpi && result.bsfSupportsTmpi ? await this.#tmpi(stored) : undefined,
    );
    return { stored, result };
  }

  /** TS 33.220 4.5.3 and 5.3.3: a stored key, or one from the current Ks, or one from a new Ks. */
  async nafKey(nafId: Uint8Array, { refusedBtid, onCard = false }: NafKeyOptions = {}): Promise<ObtainedKey> {
    const { bootstraps, nafKeys } = await this.keys.read();
    const usable = (origin: Origin): boolean => this.#owns(origin) && origin.btid !== refusedBtid;
    const latest = bootstraps.find(usable);
    const name = hex(nafId);
    const kept = onCard ? undefined : nafKeys.find((key) => key.nafId === name && usable(key));
    if (kept && (!latest || kept.btid === latest.btid)) return { ...kept, bootstrapped: false };

    const derived =
      latest && (await this.#stillHeld(latest, onCard)) && (await this.#derive(latest, nafId, onCard));
    if (derived) return this.#keep(latest, name, derived, false);
    const { stored } = await this.bootstrap();
    const fresh = await this.#derive(stored, nafId, onCard);
    if (fresh) return this.#keep(stored, name, fresh, true);
    throw new RefusedError("no-ks", "the card says that it has no Ks (6985), just after a bootstrap", {
      hint: stored.notOnCard
        ? `It may want the B-TID first, but ${stored.notOnCard}.`
        : traceHint("the APDUs"),
    });
  }

  /** Whether a key is of this identity, an allowed mode and, if one was named, this BSF. */
  #owns({ source, impi, mode, bsf }: Origin): boolean {
    const { subscription, options } = this;
    if (source !== this.#source || impi !== subscription.impi || !subscription.modes.includes(mode))
      return false;
    return options.bsf === undefined || httpUrl(options.bsf, "the BSF").host === bsf;
  }

  async #stillHeld({ mode, ks, rand }: StoredBootstrap, onCard: boolean): Promise<boolean> {
    if (mode !== "GBA_U" || (ks !== undefined && !onCard)) return true;
    return (await this.subscription.card?.holdsKsOf(fromHex(rand))) ?? false;
  }

  /** Undefined when the card has lost its Ks. */
  async #derive(
    { mode, ks, rand, impi }: StoredBootstrap,
    nafId: Uint8Array,
    onCard: boolean,
  ): Promise<Uint8Array | undefined> {
    if (ks === undefined || (onCard && mode === "GBA_U")) return this.subscription.card?.deriveNafKeys(nafId);
    return meKey(mode, { ks: fromHex(ks), rand: fromHex(rand), impi }, nafId);
  }

  async #keep(
    bootstrap: StoredBootstrap,
    nafId: string,
    key: Uint8Array,
    bootstrapped: boolean,
  ): Promise<ObtainedKey> {
    const { source, impi, mode, bsf, btid, expires, validUntil, notOnCard } = bootstrap;
    const stored = { source, impi, mode, bsf, btid, expires, validUntil, nafId, key: hex(key) };
    await this.keys.saveNafKey(stored);
    return { ...stored, bootstrapped, notOnCard };
  }

  /** B.4. If the card refuses to derive the TMPI, the next bootstrap uses the IMPI. */
  async #tmpi(bootstrap: StoredBootstrap): Promise<string | undefined> {
    try {
      const key = await this.#derive(bootstrap, tmpiNafId(domainOf(bootstrap.btid)), false);
      return key && tmpiFromKey(key);
    } catch (error) {
      if (!(error instanceof RefusedError)) throw error;
      this.context.warn(`there is no TMPI: ${error.message}`);
      return undefined;
    }
  }
}
