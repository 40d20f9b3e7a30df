// The functions of `simstrap/crypto`, behind checks of their arguments.
import {
  bytes,
  bytesOfLength,
  byte,
  callback,
  listOf,
  number,
  optional,
  options,
  shape,
  text,
  wholeUpTo,
} from "../core/checks.js";
import * as names from "../gba/naf-id.js";
import * as aka from "./aka.js";
import type { AkaAlgorithm } from "./algorithm.js";
import { checkLength } from "./checks.js";
import * as gba from "./gba.js";
import * as derivation from "./kdf.js";
import * as localKey from "./local-key.js";
import type { MilenageConstants } from "./milenage-constants.js";
import * as milenageSet from "./milenage.js";
import * as tuakSet from "./tuak.js";
import * as xorSet from "./xor.js";
import { checked } from "../core/checked.js";

// The lengths are those of TS 33.102 6.3.7.
const sqnBytes = bytesOfLength(6);
const amfBytes = bytesOfLength(2);
const sqnNumber = wholeUpTo(2 ** 48 - 1);

/** The functions that an algorithm set returns are public too. */
function withCheckedResult<Make extends (...given: never[]) => AkaAlgorithm>(make: Make): Make {
  return ((...given: never[]): AkaAlgorithm => {
    const algorithm = make(...given);
    return (rand) => {
      const outputs = algorithm(bytes(rand, "RAND"));
      const { res, ck, ik, ak } = outputs;
      return {
        res,
        ck,
        ik,
        ak,
        macA: (sqn, amf) => outputs.macA(sqnBytes(sqn, "macA: sqn"), amfBytes(amf, "macA: amf")),
        macS: (sqn, amf) => outputs.macS(sqnBytes(sqn, "macS: sqn"), amfBytes(amf, "macS: amf")),
        akStar: () => outputs.akStar(),
      };
    };
  }) as Make;
}

export const MILENAGE_CONSTANTS = { milenageR: listOf(number), milenageC: listOf(bytes) };

export const milenage = checked(
  withCheckedResult(milenageSet.milenage),
  {
    k: bytes,
    opc: bytes,
    resLength: optional(number),
    constants: options<MilenageConstants>(MILENAGE_CONSTANTS),
  },
  "milenage",
);

export const milenageOpc = checked(milenageSet.milenageOpc, { k: bytes, op: bytes });

export const TUAK_PARAMETERS = {
  resLength: number,
  macLength: number,
  ckLength: number,
  ikLength: number,
  keccakIterations: number,
};

export const tuak = checked(
  withCheckedResult(tuakSet.tuak),
  { k: bytes, topc: bytes, parameters: options<tuakSet.TuakParameters>(TUAK_PARAMETERS) },
  "tuak",
);

export const tuakTopc = checked(tuakSet.tuakTopc, {
  k: bytes,
  top: bytes,
  keccakIterations: optional(number),
});

export const xorAlgorithm = checked(
  withCheckedResult(xorSet.xorAlgorithm),
  { k: bytes, resLength: optional(number) },
  "xorAlgorithm",
);

// The checks here and in `macA` are written out, because the general `checked` makes a vector a fifth slower.
export const makeVector: typeof aka.makeVector = (algorithm, rand, sqn, amf) => {
  callback(algorithm, "makeVector: algorithm");
  const checkedRand = bytes(rand, "makeVector: rand");
  sqnNumber(sqn, "makeVector: sqn");
  return aka.makeVector(algorithm, checkedRand, sqn, amfBytes(amf, "makeVector: amf"));
};

/**
 * The card's token for resynchronisation (TS 33.102 6.3.3). `sqn` is the highest that the card has accepted.
 *
 * @example
 * const auts = makeAuts(milenage(k, opc), rand, 0x20);
 */
export const makeAuts = checked(
  (algorithm: AkaAlgorithm, rand: Uint8Array, sqn: number): Uint8Array => aka.makeAuts(algorithm(rand), sqn),
  { algorithm: callback, rand: bytes, sqn: sqnNumber },
  "makeAuts",
);

/**
 * The card's SQN from an AUTS, or undefined if its MAC-S does not verify (TS 33.102 6.3.5).
 *
 * @example
 * const sqn = openAuts(milenage(k, opc), rand, auts);
 */
export const openAuts = checked(
  (algorithm: AkaAlgorithm, rand: Uint8Array, auts: Uint8Array): number | undefined => {
    // SQN and a MAC-S of 8 bytes, or of 16 or 32 with TUAK.
    checkLength("AUTS", auts.length, 14, 22, 38);
    return aka.openAuts(algorithm(rand), auts);
  },
  { algorithm: callback, rand: bytes, auts: bytes },
  "openAuts",
);

/**
 * A NAF's name and its 5-byte Ua security protocol identifier, HTTP Digest's by default (TS 33.220 4.5.2).
 *
 * @example
 * const key = ksExtNaf({ ks, rand, impi }, makeNafId("xcap.example.net"));
 */
export const makeNafId = checked(
  (fqdn: string, uaProtocol: Uint8Array = names.UA.httpDigest): Uint8Array =>
    names.makeNafId(names.checkFqdn(fqdn), uaProtocol),
  { fqdn: text, uaProtocol: optional(bytesOfLength(5)) },
  "makeNafId",
);

export const ksLocal = checked(
  localKey.ksLocal,
  {
    ksIntNaf: bytesOfLength(32),
    btid: text,
    parameters: shape<Omit<localKey.LocalKeyParameters, "nafId">>({
      terminalId: bytes,
      iccid: bytes,
      terminalAppId: bytes,
      uiccAppId: bytes,
      randx: bytes,
      counterLimit: bytes,
    }),
  },
  "ksLocal",
);

export const kdf = checked(derivation.kdf, { key: bytes, fc: byte, "...parameters": bytes });

const NAF_KEY_INPUTS = {
  bootstrap: shape<gba.Bootstrap>({ ks: bytes, rand: bytes, impi: text }),
  nafId: bytes,
};

export const ksExtNaf = checked(gba.ksExtNaf, NAF_KEY_INPUTS);
export const ksIntNaf = checked(gba.ksIntNaf, NAF_KEY_INPUTS);
