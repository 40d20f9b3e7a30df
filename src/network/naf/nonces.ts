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
  /** Where the store holds the key that sealed it. */
  readonly keyName: string;
  /** Each used lane's key in the store. */
  readonly lanes: string[];
}

const FORM = /^(([0-9a-f]{16})\.([0-9a-z]{1,10})\.([0-9a-f]{24}))\.([0-9a-f]{32})$/;
const REMEMBERED = 10_000;
/** Requests on parallel connections overtake one another, so counts need only rise among those this far apart. */
const LANES = 64;

const keyNameOf = (id: string): string => `naf:nonce-key:${id}`;

const seal = (key: Uint8Array, text: string): string => hex(copy(hmacSha256(key, utf8(text)), 0, 16));

/**
 * A NAF's Digest nonces. Each carries its own expiry under a MAC, so a challenge costs no memory, and only an
 * authenticated request leaves a count in the store. The MAC keys are in the store too, for other replicas. A store
 * that drops the counts drops the keys too. So a key is good only while the store holds it, and is never written twice.
 */
export class Nonces {
  #secret: Secret | undefined;
  readonly #verified = new BoundedMap<string, Issued>(REMEMBERED);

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
    return `${text}.${seal(secret.key, text)}`;
  }

  /** Uses up a nonce count. Within its lane each count must rise, so no request passes twice. */
  async spend(nonce: string, count: number): Promise<"ok" | "stale" | "replayed"> {
    const { clock, store } = this.context;
    const issued = this.#verified.get(nonce) ?? (await this.#verify(nonce));
    const left = (issued?.expires ?? 0) - clock();
    if (!issued || left <= 0) return "stale";
    // The count outlives the nonce, in case the clocks of replicas differ.
    const lifetimeMs = left + this.lifetimeMs;
    const lane = (issued.lanes[count % LANES] ??= `naf:nonce:${issued.unique}:${count % LANES}`);
    // In this order, a store that was emptied before the count is seen to have lost the key.
    const [reached, key] = await Promise.all([
      store.transient.advance(lane, { floor: count - 1, step: 1, lifetimeMs }),
      store.transient.get(issued.keyName),
    ]);
    if (key === undefined) return "stale";
    return reached === count ? "ok" : "replayed";
  }

  /** Undefined for a nonce that is not ours. */
  async #verify(nonce: string): Promise<Issued | undefined> {
    const match = FORM.exec(nonce);
    if (!match) return undefined;
    const [, text, id, expiry, unique, mac] = match;
    const keyName = keyNameOf(id);
    const key =
      id === this.#secret?.id ? hex(this.#secret.key) : await this.context.store.transient.get(keyName);
    if (key === undefined || !equalText(seal(fromHex(key), text), mac)) return undefined;
    const issued = { expires: parseInt(expiry, 36), unique, keyName, lanes: [] };
    this.#verified.set(nonce, issued);
    return issued;
  }
}
