// The wrong ways in which AUTN and AUTS are made with the right keys (TS 33.102 6.3.2 and 6.3.3).
import { copy, equal, fromHex, hex, toUint, xor } from "../core/bytes.js";
import { AUTN_MAC_OFFSET } from "../crypto/aka.js";
import type { AkaOutputs } from "../crypto/algorithm.js";

export interface TokenFault {
  readonly sqn: number;
  /** Each completes "it verifies if". */
  readonly conditions: readonly string[];
}

/** One way to take a step. The right way comes first, and has no condition. */
type Way<Value> = readonly [value: Value, condition?: string];
type MacFunction = "macA" | "macS";

const SQN_BYTES = 6;
const NO_AK = new Uint8Array(SQN_BYTES);
/** Zero, the separation bit of EPS, and the values that cores and test sets ship with. */
const USUAL_AMFS = ["0000", "8000", "9001", "b9b9", "8001", "0080", "ffff"].map((amf) => fromHex(amf));

function search(
  outputs: AkaOutputs,
  [concealed, mac]: readonly [Uint8Array, Uint8Array],
  aks: readonly Way<Uint8Array>[],
  functions: readonly Way<MacFunction>[],
  amfs: readonly Way<Uint8Array>[],
): TokenFault | undefined {
  for (const [ak, ofAk] of aks) {
    const sqn = xor(concealed, ak);
    for (const [name, ofFunction] of functions) {
      const fit = amfs.find(([amf]) => equal(outputs[name](sqn, amf), mac));
      if (fit)
        return { sqn: toUint(sqn), conditions: [ofAk, ofFunction, fit[1]].flatMap((one) => one ?? []) };
    }
  }
  return undefined;
}

function amfWays(right: Uint8Array, mac: string): Way<Uint8Array>[] {
  const wrong = USUAL_AMFS.filter((amf) => !equal(amf, right));
  return [
    [right],
    ...wrong.map((amf): Way<Uint8Array> => [
      amf,
      `${mac} is computed over AMF ${hex(amf)}, and not ${hex(right)}`,
    ]),
  ];
}

export function autnFault(outputs: AkaOutputs, autn: Uint8Array): TokenFault | undefined {
  return search(
    outputs,
    [copy(autn, 0, SQN_BYTES), copy(autn, AUTN_MAC_OFFSET)],
    [
      [outputs.ak],
      [outputs.akStar(), "SQN is concealed with f5*, and not f5"],
      [NO_AK, "SQN is not concealed with AK"],
    ],
    [["macA"], ["macS", "the MAC is computed with f1*, and not f1"]],
    amfWays(copy(autn, SQN_BYTES, AUTN_MAC_OFFSET), "the MAC"),
  );
}

export function autsFault(outputs: AkaOutputs, auts: Uint8Array): TokenFault | undefined {
  return search(
    outputs,
    [copy(auts, 0, SQN_BYTES), copy(auts, SQN_BYTES)],
    [
      [outputs.akStar()],
      [outputs.ak, "SQN is concealed with f5, and not f5*"],
      [NO_AK, "SQN is not concealed with AK*"],
    ],
    [["macS"], ["macA", "MAC-S is computed with f1, and not f1*"]],
    amfWays(new Uint8Array(2), "MAC-S"),
  );
}
