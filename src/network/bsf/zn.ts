// The BSF's end of Zn, TS 33.220 4.4.6, 4.5.3 and 5.3.3.
import { fromHex } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import type { Uss } from "../../gba/guss.js";
import { type GbaMode, splitNafId, isFqdn } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { ksIntNaf, meKey } from "../../crypto/gba.js";
import {
  type NafPolicy,
  type Zn,
  type ZnAnswer,
  type ZnProvider,
  type ZnRequest,
  mayUseName,
  typeRefusal,
} from "../zn.js";
import type { BsfRecords } from "./records.js";

const GBA_TYPES: Record<GbaMode, ZnAnswer["gbaType"]> = {
  GBA_U: "3g",
  GBA_ME: "3g",
  "2G_GBA": "2g",
  GBA_Digest: "digest",
};

/** The settings that apply to a NAF's group. One made for that group replaces the general one for its service. */
function forGroup(ussList: readonly Uss[], nafGroup: string | undefined): Uss[] {
  const own = ussList.filter((uss) => uss.nafGroup !== undefined && uss.nafGroup === nafGroup);
  const general = ussList.filter((uss) => uss.nafGroup === undefined && !own.some(({ id }) => id === uss.id));
  return [...general, ...own.map((uss) => ({ ...uss, nafGroup: undefined }))];
}

export class ZnServer implements ZnProvider {
  constructor(private readonly records: BsfRecords) {}

  znFor(policy: NafPolicy): Zn {
    return { fetchKeys: (request) => this.#fetchKeys(policy, request) };
  }

  async #fetchKeys(policy: NafPolicy, request: ZnRequest): Promise<ZnAnswer> {
    const { btid, nafId, gbaUAware, serviceIds = [] } = request;
    const { fqdn } = splitNafId(nafId);
    if (!isFqdn(fqdn) || !mayUseName(policy, fqdn)) {
      throw new RefusedError(
        "naf-not-authorised",
        `this NAF may not use the name ${quote(fqdn)}, which is not among its hostnames`,
      );
    }
    const session = await this.records.session(btid);
    if (!session)
      throw new RefusedError("unknown-btid", `the B-TID ${quote(btid)} is unknown or has expired`);
    const gbaType = GBA_TYPES[session.mode];
    const refusal = typeRefusal(policy, request, gbaType);
    if (refusal) throw new RefusedError("naf-not-authorised", refusal);

    const settings = forGroup(session.ussList, policy.nafGroup);
    const missing = policy.requiredServices?.find((id) => !settings.some((uss) => uss.id === id));
    if (missing !== undefined) {
      throw new RefusedError("naf-not-authorised", `the subscriber has no USS for service ${missing}`);
    }
    const { mode, impi, ksExt, ksInt } = session;
    const rand = fromHex(session.rand);
    return {
      ksExtNaf: meKey(mode, { ks: fromHex(ksExt), rand, impi }, nafId),
      ksIntNaf:
        gbaUAware && ksInt !== undefined ? ksIntNaf({ ks: fromHex(ksInt), rand, impi }, nafId) : undefined,
      expires: session.expires,
      bootstrappedAt: session.created,
      impi: policy.sendImpi ? impi : undefined,
      ussList: settings.filter(
        ({ id }) => serviceIds.includes(id) && (policy.services?.includes(id) ?? true),
      ),
      gbaType,
    };
  }
}
