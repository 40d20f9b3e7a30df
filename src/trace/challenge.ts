import { hex } from "../core/bytes.js";
import type { Field } from "../core/trace.js";
import { fieldsOf } from "./entry.js";

/** An AKA challenge, as it appears on Ub and in AUTHENTICATE. AUTN is split as in TS 33.102 6.3.2. */
export function challengeFields(rand: Uint8Array, autn: Uint8Array): Field[] {
  return fieldsOf({
    RAND: hex(rand),
    AUTN: hex(autn),
    "SQN xor AK": hex(autn.subarray(0, 6)),
    AMF: hex(autn.subarray(6, 8)),
    MAC: hex(autn.subarray(8)),
  });
}
