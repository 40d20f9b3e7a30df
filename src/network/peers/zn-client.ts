// How a NAF interprets a BSF's answer, whether it came by Diameter or by Nbsp.
import { systemClock } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import { splitNafId } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import type { ZnAnswer, ZnRequest } from "../zn.js";
import { notAuthorised } from "./access.js";
import type { PeerOptions } from "./dial.js";

/** Both times are optional on the wire. A key with no expiry is used this long, and then asked for again. */
const UNSTATED_LIFETIME_MS = 60_000;

export function keyTimes(
  expires: number | undefined,
  created: number | undefined,
  { clock = systemClock }: PeerOptions,
): Pick<ZnAnswer, "expires" | "bootstrappedAt"> {
  return { expires: expires ?? clock() + UNSTATED_LIFETIME_MS, bootstrappedAt: created ?? clock() };
}

/** `said` is the result as the BSF stated it. */
export function znRefusal(
  of: "btid" | "naf",
  peerName: string,
  { btid, nafId }: ZnRequest,
  said: string,
): RefusedError {
  if (of === "naf")
    return notAuthorised(
      `${peerName} does not give this NAF keys for ${quote(splitNafId(nafId).fqdn)} (${said})`,
    );
  return new RefusedError("unknown-btid", `${peerName} does not know the B-TID ${quote(btid)} (${said})`, {
    hint: "It has expired, or another BSF issued it. The UE must bootstrap again.",
  });
}
