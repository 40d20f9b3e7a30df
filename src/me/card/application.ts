// GBA's procedures on the selected USIM or ISIM, TS 31.102 5.2.20 and 5.2.21.
import {
  type AuthenticateRequest,
  type ResultOf,
  decodeAuthenticateResult,
  encodeAuthenticate,
} from "../../apdu/authenticate.js";
import { gbabpEntry } from "../../apdu/catalogue/by-application.js";
import { GBABP_BTID_OFFSET, EF_GBABP } from "../../apdu/catalogue/usim/gba.js";
import { SW, isOk } from "../../apdu/status.js";
import { hex } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { type CardAccess, cardRefused } from "./access.js";
import type { UsableProfile } from "./discovery.js";

export class CardApplication {
  constructor(
    readonly access: CardAccess,
    readonly iccid: string,
    readonly profile: UsableProfile,
  ) {}

  /** The card's result, or the status word with which it refused. */
  async authenticate<Request extends AuthenticateRequest>(
    request: Request,
  ): Promise<ResultOf<Request["type"]> | number> {
    if (this.access.isIn("mf")) await this.access.returnToApplication();
    const { data, sw } = await this.access.send(encodeAuthenticate(request));
    return isOk(sw) ? decodeAuthenticateResult<Request["type"]>(request.type, data) : sw;
  }

  /** Writes B-TID and lifetime behind the card's RAND, whole or not at all. Resolves to the reason if it could not. */
  async recordBootstrap(rand: Uint8Array, btid: string, expires: number): Promise<string | undefined> {
    if (Buffer.byteLength(btid) > 0xfe) return "the B-TID is longer than a field of EF_GBABP can be";
    const entry = gbabpEntry({ rand, btid, lifetime: isoTime(expires) });
    return await this.access.updateGbabp(this.profile.type, entry, GBABP_BTID_OFFSET);
  }

  /** False when a later challenge, perhaps from another ME, has replaced the Ks that came of this RAND. */
  async holdsKsOf(rand: Uint8Array): Promise<boolean> {
    const parameters = await this.access.read(this.profile.type, EF_GBABP);
    return parameters?.rand === hex(rand);
  }

  /** Has the card derive both NAF keys, and returns Ks_ext_NAF. Undefined when the card has no Ks. */
  async deriveNafKeys(nafId: Uint8Array): Promise<Uint8Array | undefined> {
    const { type, impi } = this.profile;
    const result = await this.authenticate({
      type: "gba-naf",
      nafId,
      impi: type === "usim" ? impi : undefined,
    });
    if (typeof result !== "number") return result.ksExtNaf;
    if (result === SW.conditionsNotMet) return undefined;
    throw cardRefused("to derive the NAF's keys", result);
  }
}
