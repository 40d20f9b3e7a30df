import { equal } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { type Credentials, GSM_ALGORITHMS } from "../gba/subscriber.js";
import type { AkaAlgorithm } from "./algorithm.js";
import { milenage, milenageOpc } from "./milenage.js";
import { tuak, tuakTopc } from "./tuak.js";
import { xorAlgorithm } from "./xor.js";

/** OPc, or TOPc, as given or as computed from OP. */
function opcOf({ algorithm, k, op, opc, keccakIterations }: Credentials): Uint8Array {
  const computed = op && (algorithm === "tuak" ? tuakTopc(k, op, keccakIterations) : milenageOpc(k, op));
  if (computed && opc && !equal(computed, opc)) {
    throw new InputError("op-opc-disagree", "OP and OPc disagree: this K and OP give another OPc", {
      hint: "Give only the one that you trust.",
    });
  }
  const known = opc ?? computed;
  if (known) return known;
  throw new InputError("opc-missing", `${algorithm} needs OP or OPc, and neither is given`, {
    hint: "The card's supplier provides it, sometimes apart from K.",
  });
}

/** Fills in OPc from OP, and refuses an OP and an OPc that disagree. */
export function withOpc(credentials: Credentials): Credentials {
  if (credentials.algorithm === "xor") return { ...credentials, op: undefined, opc: undefined };
  return { ...credentials, opc: opcOf(credentials) };
}

/** Refuses a 2G algorithm and a Ki that do not go together. */
export function checkGsmCredentials({ k, gsmAlgorithm, gsmKey }: Credentials): void {
  if (gsmAlgorithm === undefined ? gsmKey !== undefined : !GSM_ALGORITHMS.includes(gsmAlgorithm))
    throw new InputError("bad-usage", `the 2G algorithm must be one of ${GSM_ALGORITHMS.join(", ")}`);
  const { length } = gsmKey ?? k;
  if (gsmAlgorithm && length !== 16) {
    throw new InputError("bad-length", `COMP128 needs a key of 16 bytes, got ${length}`, {
      hint: "Beside a longer K, give the 2G algorithm a key of its own.",
    });
  }
}

/** The subscriber's algorithm set. It refuses keys and lengths that do not fit. */
export function algorithmFor(credentials: Credentials): AkaAlgorithm {
  const { algorithm, k, resLength } = credentials;
  if (algorithm !== "milenage" && (credentials.milenageR ?? credentials.milenageC))
    throw new InputError(
      "bad-milenage-constants",
      `the constants r and c are Milenage's, and the algorithm is ${algorithm}`,
    );
  if (algorithm === "xor") return xorAlgorithm(k, resLength);
  const opc = credentials.opc ?? opcOf(credentials);
  return algorithm === "tuak" ? tuak(k, opc, credentials) : milenage(k, opc, resLength, credentials);
}
