import type { MeOptions } from "../../me/handset.js";
import { type MeFlags, headersFrom } from "./shared.js";
import { networkOptions } from "../runtime/session.js";

/** What the flags say of an ME, apart from its mode. */
export async function meOptions(flags: MeFlags): Promise<MeOptions> {
  const { bsf, app, pin, lastPinTry: useLastPinTry, realm, userAgent, tmpi } = flags;
  const ubHeaders = headersFrom("--ub-header", flags.ubHeader);
  return {
    ...(await networkOptions(flags)),
    bsf,
    app,
    pin,
    useLastPinTry,
    realm,
    userAgent,
    tmpi,
    ubHeaders,
  };
}
