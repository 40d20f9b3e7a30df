import type { CardLink } from "../apdu/card-link.js";
import { fromHex } from "../core/bytes.js";
import { systemClock } from "../core/clock.js";
import { InputError } from "../core/errors.js";
import { systemRandom } from "../core/random.js";
import { type GbaMode, type KeyMode, UA, checkFqdn, makeNafId } from "../gba/naf-id.js";
import { Mutex } from "../scheduling/mutex.js";
import { parseResolve } from "../wire/resolve.js";
import { constructorArguments, fetchArguments, localKeyArguments, nafKeyArguments } from "./arguments.js";
import { CardAccess } from "./card/access.js";
import { readIccid } from "./card/discovery.js";
import { WatchedLink } from "./card/watched-link.js";
import type { MeContext } from "./context.js";
import { GbaFunction } from "./gba-function.js";
import { HttpClient } from "./http/client.js";
import { type HttpSender, checkHeaders, httpUrl } from "./http/messages.js";
import { KeyRing } from "./keys/key-ring.js";
import { StateFile } from "./keys/state-file.js";
import { MemoryStateStore, type StateStore } from "./keys/state.js";
import type { LocalKey, LocalKeyOptions } from "./local-keys/terminal.js";
import type { FetchOptions, MeOptions } from "./options.js";
import type { Access, OpenClient } from "./ua/access.js";
import type { UaClient } from "./ua/client.js";
import { toResponse } from "./ua/fetch-response.js";
import type { KeySource, UaKey } from "./ua/key-source.js";
import { CardSubscription, selectSubscription } from "./ub/card-subscription.js";
import { type SipDigestCredentials, digestSubscription } from "./ub/digest-subscription.js";
import { ChallengeRejected, withDiagnosis } from "./ub/rejection.js";
import type { Subscription } from "./ub/subscription.js";

export interface BootstrapResult {
  readonly mode: GbaMode;
  readonly impi: string;
  readonly btid: string;
  readonly expires: Date;
  /** The card offers GBA_U, but took the challenge only as GBA_ME. */
  readonly fellBack: boolean;
  readonly resynchronised: boolean;
  /** An rspauth with `auth-int` covered the B-TID and the lifetime. */
  readonly verified: boolean;
}

export interface NafKey {
  readonly btid: string;
  readonly nafId: Uint8Array;
  /** Ks_NAF or Ks_ext_NAF. */
  readonly key: Uint8Array;
  readonly expires: Date;
}

/**
 * A handset around a card. It reads the card when first needed, and bootstraps only when it has no valid key.
 * When a software card rejects a challenge, the error's `hint` names the cause.
 *
 * @example
 * await using card = await openCard("card.json");
 * const me = new MobileEquipment(card, { bsf: "http://bsf.lab.localhost:8750/" });
 * const response = await me.fetch("http://naf.lab.localhost:8751/whoami");
 */
export class MobileEquipment implements Disposable {
  /** @internal */
  readonly options: MeOptions;
  /** @internal */
  readonly context: MeContext;
  /** @internal */
  readonly keyMode: KeyMode;
  readonly #store: StateStore;
  readonly #holder: CardAccess | Subscription;
  readonly #card: CardLink | undefined;
  readonly #link: WatchedLink | undefined;
  #ownHttp: HttpClient | undefined;
  #gba: GbaFunction | undefined;
  readonly #mutex = new Mutex();
  #ua: UaClient | undefined;
  /** One client for each set of TLS credentials, so that a request never uses another request's credentials. */
  readonly #tlsClients = new Map<string, OpenClient>();

  /** In place of a card, an IMPI and its SIP Digest password give GBA_Digest. */
  constructor(card: CardLink | SipDigestCredentials, settings?: MeOptions) {
    const [holder, options = {}] = constructorArguments(card, settings);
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
      this.#card = holder;
      this.#link = new WatchedLink(holder, trace, () => this.#cardRemoved());
      this.#holder = new CardAccess(this.#link, options);
    } else {
      this.#holder = digestSubscription(holder);
    }
  }

  /** Agrees on a new Ks with the BSF, even if the last one is still valid. */
  async bootstrap(): Promise<BootstrapResult> {
    const { stored, result } = await this.withGba((gba) => gba.bootstrap());
    const { mode, btid, expires, fellBack = false, resynchronised, verified } = result;
    return { mode, impi: stored.impi, btid, expires: new Date(expires), fellBack, resynchronised, verified };
  }

  /** The key for a NAF. `uaProtocol` is the 5-byte identifier of TS 33.220 annex H, HTTP Digest's by default. */
  async nafKey(fqdn: string, uaProtocol?: Uint8Array): Promise<NafKey> {
    [fqdn, uaProtocol = UA.httpDigest] = nafKeyArguments(fqdn, uaProtocol);
    if (uaProtocol.length !== 5) {
      throw new InputError(
        "bad-length",
        `a Ua security protocol identifier has 5 bytes, not ${uaProtocol.length}`,
      );
    }
    const nafId = makeNafId(checkFqdn(fqdn), uaProtocol);
    const { btid, key, expires } = await this.withGba((gba) => gba.nafKey(nafId));
    return { btid, nafId, key: fromHex(key), expires: new Date(expires) };
  }

  /** Like the global `fetch`, and answers a NAF's challenge with a GBA key. */
  async fetch(target: string | URL, options?: FetchOptions): Promise<Response> {
    [target, options = {}] = fetchArguments(target, options);
    const {
      method: verb,
      headers: given,
      body: content,
      redirect,
      psk,
      cert,
      key,
      tlsVersion,
      ...ua
    } = options;
    const url = httpUrl(target, "the address");
    const request = new Request(url, { method: verb, headers: given, body: content, duplex: "half" });
    // Digest may have to send the body several times, so a stream is read whole.
    const body = request.body ? new Uint8Array(await request.arrayBuffer()) : undefined;
    const client = await this.uaClient({ ...ua, psk, cert, key, tlsVersion });
    const { method, headers } = request;
    return toResponse(
      await client.send(
        { ...ua, method, url, headers: [...headers], body },
        { follow: redirect !== "manual" },
      ),
    );
  }

  /** The Ks_local that the card and this terminal share (TS 33.110). It is established if they hold none. */
  async localKey(options?: LocalKeyOptions): Promise<LocalKey> {
    [options] = localKeyArguments(options);
    const { Terminal } = await import("./local-keys/terminal.js");
    return new Terminal(this, options).establish();
  }

  /** @internal */
  get http(): HttpSender {
    return this.options.http ?? (this.#ownHttp ??= new HttpClient(this.options));
  }

  /** @internal Runs `action` with the card's application selected, and nothing else using the card or the keys. */
  withGba<Result>(action: (gba: GbaFunction) => Promise<Result>): Promise<Result> {
    return this.#mutex.run(async () => {
      const result = await action((this.#gba ??= await this.#start())).catch((error: unknown) => {
        throw error instanceof ChallengeRejected && this.#card ? withDiagnosis(error, this.#card) : error;
      });
      // Using a stored key sends no APDU, so check here that the card is still present.
      await this.#link?.checkPresent();
      return result;
    });
  }

  /** @internal The ME is the `KeySource` of its own Ua clients. */
  async uaKey(nafId: Uint8Array, refusedBtid?: string): Promise<UaKey> {
    const { btid, key, expires } = await this.withGba((gba) => gba.nafKey(nafId, { refusedBtid }));
    return { btid, key: fromHex(key), expires };
  }

  /** @internal */
  async uaClient(access: Access = {}, keys: KeySource = this): Promise<UaClient> {
    const { http, options, context } = this;
    const { psk, cert, key, tlsVersion, naf, uaProtocol } = access;
    if (keys === this && !psk && (cert ?? key ?? tlsVersion) === undefined) {
      const { UaClient } = await import("./ua/client.js");
      return (this.#ua ??= new UaClient(
        { keys, http, anonymousHttp: http, userAgent: options.userAgent },
        context,
      ));
    }
    const { openUaClient } = await import("./ua/access.js");
    const name = JSON.stringify([keys.keyMode, psk, cert, key, tlsVersion, naf, uaProtocol]);
    const opened = this.#tlsClients.get(name) ?? openUaClient(keys, access, options, context);
    this.#tlsClients.set(name, opened);
    return opened.client;
  }

  /** Deletes every key, B-TID and TMPI that the ME holds. */
  forget(): Promise<void> {
    // A connection that was opened with a PSK would go on using it.
    this.#closeTlsClients();
    return this.#mutex.run(() => this.#store.wipe());
  }

  /** Closes its connections, but not the card. */
  close(): void {
    this.#ownHttp?.close();
    this.#closeTlsClients();
  }

  async #start(): Promise<GbaFunction> {
    const { options, context } = this;
    const holder = this.#holder;
    const mayBeSim =
      holder instanceof CardAccess && options.mode === "2g" && (options.app ?? options.appName) === undefined;
    const sim = mayBeSim ? await (await import("./card/sim.js")).findSim(holder, options) : undefined;
    const iccid = holder instanceof CardAccess ? await (sim ? sim.readIccid() : readIccid(holder)) : "";
    const keys = new KeyRing(this.#store, iccid, context.clock);
    // Reading deletes another card's keys, whether or not this card turns out to be usable.
    await keys.read();
    const subscription =
      holder instanceof CardAccess
        ? sim
          ? new CardSubscription(await sim.application(holder, iccid, context.warn), "2g", context.warn)
          : await selectSubscription(holder, iccid, options, context.warn)
        : holder;
    return new GbaFunction(subscription, keys, this.http, options, context);
  }

  /** TS 33.220 4.4.11 */
  #cardRemoved(): Promise<void> {
    this.#gba = undefined;
    return this.#store.wipe();
  }

  #closeTlsClients(): void {
    for (const opened of this.#tlsClients.values()) opened.close();
    this.#tlsClients.clear();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
