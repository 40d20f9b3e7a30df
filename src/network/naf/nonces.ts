import { BoundedMap } from "../../core/bounded-map.js";
import { copy, equalText, fromHex, hex, utf8 } from "../../core/bytes.js";
import { hmacSha256 } from "../../crypto/hash.js";
import type { NetworkContext } from "../context.js";

interface Secret {
  readonly id: string;
  readonly key: Uint8Array;
  readonly renewAt: number;
}

interface Issued {
  readonly expires: number;
  readonly unique: string;
  /** The name, in the store, of the key for this nonce's MAC. */
  readonly keyName: string;
  /** The names, in the store, of the counters that this nonce has used. */
  readonly counters: string[];
}

const NONCE_PATTERN = /^(([0-9a-f]{16})\.([0-9a-z]{1,10})\.([0-9a-f]{24}))\.([0-9a-f]{32})$/;
const MAX_CACHED_NONCES = 10_000;
/**
 * Requests on parallel connections arrive out of order. So there are this many counters, chosen by `nc` modulo
 * their number.
 */
const COUNTERS = 64;

const keyNameOf = (id: string): string => `naf:nonce-key:${id}`;

const macOf = (key: Uint8Array, text: string): string => hex(copy(hmacSha256(key, utf8(text)), 0, 16));

/**
 * A NAF's Digest nonces. Each carries its own expiry under a MAC, so a challenge costs no memory, and only an
 * authenticated request leaves a count in the store. The MAC keys are in the store too, for other replicas. A store
 * that loses the counts also loses the keys. To prevent replays after such a loss, a key is valid only while the
 * store holds it, and is never written again.
 */
export class Nonces {
  #secret: Secret | undefined;
  readonly #verified = new BoundedMap<string, Issued>(MAX_CACHED_NONCES);

  constructor(
    private readonly lifetimeMs: number,
    private readonly context: NetworkContext,
  ) {}

  async issue(): Promise<string> {
    const { clock, random, store } = this.context;
    const now = clock();
    let secret = this.#secret;
    if (!secret || now >= secret.renewAt || (await store.transient.get(keyNameOf(secret.id))) === undefined) {
      secret = { id: hex(random(8)), key: random(32), renewAt: now + this.lifetimeMs };
      await store.transient.set(keyNameOf(secret.id), hex(secret.key), 2 * this.lifetimeMs);
      this.#secret = secret;
    }
    const text = `${secret.id}.${Math.floor(now + this.lifetimeMs).toString(36)}.${hex(random(12))}`;
    return `${text}.${macOf(secret.key, text)}`;
  }

  /** Uses up a nonce count. It must be higher than the last one on its counter, so no request can be replayed. */
  async spend(nonce: string, count: number): Promise<"ok" | "stale" | "replayed"> {
    const { clock, store } = this.context;
    const issued = this.#verified.get(nonce) ?? (await this.#verify(nonce));
    const left = (issued?.expires ?? 0) - clock();
    if (!issued || left <= 0) return "stale";
    // The count outlives the nonce, in case the clocks of replicas differ.
    const lifetimeMs = left + this.lifetimeMs;
    const counter = (issued.counters[count % COUNTERS] ??= `naf:nonce:${issued.unique}:${count % COUNTERS}`);
    // The key is read after the count is written, so a store that lost the earlier counts shows as a missing key.
    const [reached, key] = await Promise.all([
      store.transient.advance(counter, { floor: count - 1, step: 1, lifetimeMs }),
      store.transient.get(issued.keyName),
    ]);
    if (key === undefined) return "stale";
    return reached === count ? "ok" : "replayed";
  }

  /** Undefined for a nonce that is not ours. */
  async #verify(nonce: string): Promise<Issued | undefined> {
    const match = NONCE_PATTERN.exec(nonce);
    if (!match) return undefined;
    const [, text, id, expiry, unique, mac] = match;
    const keyName = keyNameOf(id);
    const key =
      id === this.#secret?.id ? hex(this.#secret.key) : await this.context.store.transient.get(keyName);
    if (key === undefined || !equalText(macOf(fromHex(key), text), mac)) return undefined;
    const issued = { expires: parseInt(expiry, 36), unique, keyName, counters: [] };
    this.#verified.set(nonce, issued);
    return issued;
  }
}
