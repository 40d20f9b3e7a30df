// The terminal's part in establishing a new Ks_local, TS 33.110 4.5.2.
import { RefusedError, UnreachableError, codeOf } from "../../core/errors.js";
import { iccidBytes } from "../../gba/identities.js";
import { LOCAL_KEY_FIELD_BYTES } from "../../crypto/local-key.js";
import type { MeContext } from "../context.js";
import type { GbaFunction } from "../gba-function.js";
import { type LocalKeyCard, needsGbaU } from "./card.js";
import type { KeyUsers } from "./identifiers.js";
import type { KeyCenterAddress } from "./key-center-address.js";
import type { Grant, KeyCenterClient } from "./key-center-client.js";
import { type HeldLocalKey, toRecord } from "./records.js";

/** What the Key Center and the card say when a bootstrap has outlived its keys. */
const STALE = ["key-center-forbidden", "no-ks-int-naf"];

interface Bootstrap {
  readonly btid: string;
  /** The bootstrap is new: it was run to establish this key. */
  readonly fresh: boolean;
}

export class Establishment {
  constructor(
    private readonly gba: GbaFunction,
    private readonly card: LocalKeyCard,
    private readonly client: KeyCenterClient,
    private readonly users: KeyUsers,
    private readonly context: MeContext,
  ) {}

  /** Asks the first Key Center that can be reached. After a refusal that an older bootstrap may explain, it asks once more. */
  async run(keyCenters: readonly KeyCenterAddress[], refusedBtid?: string): Promise<HeldLocalKey> {
    const [{ url, nafId }, ...others] = keyCenters;
    const { btid, fresh } = await (refusedBtid === undefined
      ? this.#bootstrapFor(nafId)
      : this.#bootstrapByMe(nafId, refusedBtid));
    const iccid = iccidBytes(this.card.application.iccid);
    const keyId = { nafId, ...this.users, randx: this.context.random(LOCAL_KEY_FIELD_BYTES.randx) };
    let grant: Grant | undefined;
    try {
      grant = await this.client.requestKey(url, { ...keyId, btid, iccid });
      await this.card.derive(grant.key, { ...keyId, iccid, counterLimit: grant.counterLimit });
    } catch (error) {
      if (!grant && error instanceof UnreachableError && others.length > 0) {
        this.context.warn(`${error.message}, so the next Key Center in EF_NAFKCA is asked`);
        return this.run(others);
      }
      if (fresh || refusedBtid !== undefined || !STALE.includes(codeOf(error) ?? "")) throw error;
      return this.run(keyCenters, btid);
    }
    // Step 10 comes last, so that a key that the card has not confirmed is never used.
    const established = { btid, ...grant, ...keyId };
    await this.gba.keys.saveLocalKey(toRecord(established));
    return established;
  }

  /** Steps 1 to 3. The card is asked first, so a remote terminal needs no BSF if the hosting device has bootstrapped. */
  async #bootstrapFor(nafId: Uint8Array): Promise<Bootstrap> {
    const held = await this.card.bootstrap();
    const valid = held && (held.expires ?? 0) > this.context.clock();
    if (valid && (await this.card.prepare(nafId, held.btid))) return { btid: held.btid, fresh: false };
    return this.#bootstrapByMe(nafId);
  }

  async #bootstrapByMe(nafId: Uint8Array, refusedBtid?: string): Promise<Bootstrap> {
    const { btid, mode, bootstrapped, notOnCard } = await this.gba.nafKey(nafId, {
      onCard: true,
      refusedBtid,
    });
    if (mode !== "GBA_U") {
      // The HSS may have been corrected since that bootstrap.
      if (!bootstrapped) return this.#bootstrapByMe(nafId, btid);
      throw needsGbaU(
        `the bootstrap was ${mode}, which leaves no Ks_int_NAF on the card`,
        "Set the subscriber to GBA_U in the HSS, with the card's hash for MAC*.",
      );
    }
    if (notOnCard === undefined) return { btid, fresh: bootstrapped };
    throw new RefusedError("btid-not-on-card", `the card needs the B-TID for Ks_local, but ${notOnCard}`, {
      hint: "Only a card with room for the B-TID and its lifetime in EF_GBABP can derive Ks_local.",
    });
  }
}
