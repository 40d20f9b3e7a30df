// A NAF's keys: fetched over Zn, kept until they expire, and chosen by policy (TS 33.220 5.3.3).
import { BoundedMap } from "../../core/bounded-map.js";
import { hex } from "../../core/bytes.js";
import type { Clock } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import type { Uss } from "../../gba/guss.js";
import type { KeyMode } from "../../gba/naf-id.js";
import type { Zn, ZnAnswer } from "../zn.js";

export interface KeyPolicy {
  /** The keys that the NAF accepts, in its order of preference. */
  readonly modes: readonly KeyMode[];
  /** The service whose USS it asks for, if any. */
  readonly serviceId: number | undefined;
  readonly allow2g: boolean;
  /** The local validity condition of TS 33.220 4.2.2: a key ends this long after its bootstrap, if not sooner. */
  readonly maxKeyAgeSeconds?: number;
}

/** The subscriber that a key belongs to. */
export interface Identity {
  readonly btid: string;
  /** Present if the BSF tells this NAF. */
  readonly impi?: string;
  readonly keyMode: KeyMode;
  readonly gbaType: ZnAnswer["gbaType"];
  readonly nafId: Uint8Array;
  readonly expires: number;
  readonly uss?: Uss;
}

const CACHED_KEYS = 100_000;

export class NafKeys {
  readonly #cache = new BoundedMap<string, ZnAnswer>(CACHED_KEYS);

  constructor(
    private readonly zn: Zn,
    private readonly policy: KeyPolicy,
    private readonly clock: Clock,
  ) {}

  /** Errors from Zn pass through. */
  async fetch(btid: string, nafId: Uint8Array): Promise<ZnAnswer> {
    const name = `${hex(nafId)} ${btid}`;
    const cached = this.#cache.get(name);
    if (cached && cached.expires > this.clock()) return cached;
    // Only the BSF can declare a key expired: if it stated no expiry, ours was a guess.
    this.#cache.delete(name);
    const { modes, serviceId } = this.policy;
    const serviceIds = serviceId === undefined ? [] : [serviceId];
    const answer = await this.zn.fetchKeys({
      btid,
      nafId,
      gbaUAware: modes.includes("uicc"),
      acceptsDigest: modes.includes("digest"),
      serviceIds,
    });
    if (answer.expires <= this.clock()) throw new RefusedError("unknown-btid", "the key has expired");
    this.#cache.set(name, answer);
    return answer;
  }

  /** The key for `keyMode`. Rejects with `key-not-allowed` if the NAF or the USS forbids that key. */
  async select(
    btid: string,
    nafId: Uint8Array,
    keyMode: KeyMode,
  ): Promise<{ key: Uint8Array; identity: Identity }> {
    const { modes, serviceId, allow2g, maxKeyAgeSeconds } = this.policy;
    if (!modes.includes(keyMode)) throw notAllowed(`this NAF does not accept the ${keyMode} key`);
    const answer = await this.fetch(btid, nafId);
    const { ksExtNaf, ksIntNaf, impi, gbaType, ussList } = answer;
    const validUntil =
      maxKeyAgeSeconds === undefined ? Infinity : answer.bootstrappedAt + maxKeyAgeSeconds * 1000;
    if (validUntil <= this.clock())
      throw new RefusedError("unknown-btid", `the bootstrap is older than this NAF's ${maxKeyAgeSeconds} s`);
    const expires = Math.min(answer.expires, validUntil);
    if (gbaType === "2g" && !allow2g) throw notAllowed("this NAF does not accept 2G GBA");
    if ((gbaType === "digest") !== (keyMode === "digest")) {
      throw notAllowed(`the UE chose the ${keyMode} key, but its bootstrap was ${gbaType}`);
    }
    const uss = ussList.find(({ id }) => id === serviceId);
    if (uss?.keyChoice === (keyMode === "uicc" ? "me" : "uicc")) {
      throw notAllowed(`the subscriber's USS demands the ${uss.keyChoice} key`);
    }
    const key = keyMode === "uicc" ? ksIntNaf : ksExtNaf;
    if (!key) throw notAllowed("the bootstrap was not GBA_U, so there is no Ks_int_NAF");
    return { key, identity: { btid, impi, keyMode, gbaType, nafId, expires, uss } };
  }
}

function notAllowed(reason: string): RefusedError {
  return new RefusedError("key-not-allowed", reason);
}
