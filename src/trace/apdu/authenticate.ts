// AUTHENTICATE in the GSM, AKA and GBA contexts, TS 31.102 7.1.2.
import {
  type AuthenticateRequest,
  CONTEXT,
  decodeAuthenticate,
  decodeAuthenticateResult,
  encodeAuthenticateResult,
} from "../../apdu/authenticate.js";
import type { Command } from "../../apdu/command.js";
import { equal, hex } from "../../core/bytes.js";
import { UA, splitNafId } from "../../gba/naf-id.js";
import { challengeFields } from "../challenge.js";
import { attempt, fieldsOf } from "../entry.js";
import { occurrences } from "../secrets.js";
import { type Interpretation, PUBLIC, type Reading, hexOf, nafIdFields } from "./reading.js";

const REQUESTS = {
  gsm: "GSM",
  aka: "AKA",
  "gba-bootstrap": "GBA_U bootstrap",
  "gba-naf": "NAF derivation",
};
const KEYS = {
  sres: "SRES",
  res: "RES",
  ck: "CK",
  ik: "IK",
  kc: "Kc",
  ksExt: "Ks_ext",
  ksExtNaf: "Ks_ext_NAF",
};
const CONTEXTS = new Map<number, string>([
  [CONTEXT.gsm, "GSM"],
  [CONTEXT.aka, "AKA"],
  [CONTEXT.vgcs, "VGCS or HTTP Digest"],
  [CONTEXT.gba, "GBA"],
  [CONTEXT.mbms, "MBMS"],
  [CONTEXT.localKey, "local key"],
]);

export function contextName(p2: number): string {
  return `${CONTEXTS.get(p2) ?? hexOf(p2, 1)} context`;
}

function keyFields(values: Partial<Record<keyof typeof KEYS, Uint8Array>>): Reading {
  const fields = (Object.keys(KEYS) as (keyof typeof KEYS)[]).flatMap((key) =>
    values[key] ? [{ name: KEYS[key], value: hex(values[key]), secret: true }] : [],
  );
  return { summary: fields.map(({ name }) => name).join(", "), fields };
}

function answer(type: AuthenticateRequest["type"], data: Uint8Array): Reading {
  const result = decodeAuthenticateResult(type, data);
  // Tags and lengths are shown only if every byte is accounted for: a card may add a field that we do not know.
  const complete = equal(encodeAuthenticateResult(result), data);
  if (result.type === "sync-failure") {
    return {
      ...(complete && PUBLIC),
      summary: "SQN out of range",
      fields: fieldsOf({ AUTS: hex(result.auts) }),
    };
  }
  const keys = Object.values(result).filter((value) => value instanceof Uint8Array);
  return {
    ...keyFields(result),
    secret: complete ? keys.flatMap((key) => occurrences(data, key)) : undefined,
  };
}

function requestFields(request: AuthenticateRequest): Reading["fields"] {
  if (request.type === "gba-naf") return [...nafIdFields(request.nafId), ...fieldsOf({ IMPI: request.impi })];
  return request.type === "gsm"
    ? fieldsOf({ RAND: hex(request.rand) })
    : challengeFields(request.rand, request.autn);
}

/** TS 33.220 B.4: the TMPI comes from a key for the BSF's own name. */
function isForTmpi(request: AuthenticateRequest): boolean {
  return request.type === "gba-naf" && equal(splitNafId(request.nafId).uaProtocol, UA.tmpi);
}

export function authenticate(command: Command): Interpretation {
  const request = attempt(() => decodeAuthenticate(command));
  if (!request) return { summary: `${contextName(command.p2)}, not understood` };
  return {
    ...PUBLIC,
    summary: REQUESTS[request.type] + (isForTmpi(request) ? ", for the TMPI" : ""),
    fields: requestFields(request),
    answer: (data) => answer(request.type, data),
  };
}

/** TS 51.011 9.2.16: RAND goes in and SRES and Kc come out, with no lengths. */
export function runGsmAlgorithm({ data: rand }: Command): Interpretation {
  return {
    ...(rand.length === 16 && { ...PUBLIC, fields: fieldsOf({ RAND: hex(rand) }) }),
    answer: (data) =>
      data.length === 12 ? keyFields({ sres: data.subarray(0, 4), kc: data.subarray(4) }) : {},
  };
}
