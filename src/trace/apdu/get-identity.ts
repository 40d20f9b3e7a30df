// GET IDENTITY, TS 31.102 7.5. A SUCI goes over the air unprotected, so nothing in it is hidden.
import type { Command } from "../../apdu/command.js";
import { IDENTITY_CONTEXT, decodeIdentityAnswer } from "../../apdu/suci/get-identity.js";
import { SCHEME, schemeName } from "../../apdu/suci/suci.js";
import { suciText } from "../../apdu/suci/text.js";
import { attempt, fieldsOf } from "../entry.js";
import { type Interpretation, PUBLIC, type Reading } from "./reading.js";

const CONTEXTS: Readonly<Partial<Record<number, string>>> = {
  [IDENTITY_CONTEXT.suci]: "SUCI",
  [IDENTITY_CONTEXT.nswo]: "SUCI for WLAN offload",
};

function answer(data: Uint8Array): Reading {
  const suci = attempt(() => decodeIdentityAnswer(data));
  if (!suci) return PUBLIC;
  const { homeNetwork, routingIndicator, scheme, keyId } = suci;
  const inClear = scheme === SCHEME.null;
  const fields = fieldsOf({
    SUCI: suciText(suci),
    "home network": homeNetwork,
    "routing indicator": routingIndicator,
    scheme: schemeName(scheme) + (inClear ? ", so the identity is in the clear" : ""),
    "key id": inClear ? undefined : keyId,
  });
  return { ...PUBLIC, fields };
}

export function getIdentity({ p2 }: Command): Interpretation {
  return { ...PUBLIC, summary: CONTEXTS[p2], answer };
}
