import type { MeOptions } from "../../me/options.js";
import { type MeFlags, ubOptionsOf } from "./shared.js";
import { withScheme } from "./values.js";
import { networkOptions } from "../runtime/session.js";

/** What the flags say of an ME, apart from its mode. */
export async function meOptions(flags: MeFlags): Promise<MeOptions> {
  const { bsf, mode, app, appName, pin, lastPinTry: useLastPinTry } = flags;
  const ub = ubOptionsOf(flags);
  return {
    ...(await networkOptions(flags)),
    bsf: bsf && withScheme(bsf, mode === "2g" || mode === "digest"),
    app,
    appName,
    pin,
    useLastPinTry,
    ...ub,
  };
}
