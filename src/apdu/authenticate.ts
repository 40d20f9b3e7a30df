// AUTHENTICATE with the even instruction, TS 31.102 7.1.2.
import { fromUtf8, kdfText } from "../core/bytes.js";
import { type Command, INS, LE_ALL, makeCommand } from "./command.js";
import { malformed } from "./malformed.js";
import { decodeLvs, encodeLvs } from "./tlv.js";

/** P2. On an ISIM, `aka` is the IMS context. */
export const CONTEXT = { gsm: 0x80, aka: 0x81, vgcs: 0x82, gba: 0x84, mbms: 0x85, localKey: 0x86 } as const;

const TAG = { success: 0xdb, syncFailure: 0xdc, bootstrap: 0xdd, nafDerivation: 0xde } as const;

export type AuthenticateRequest =
  | { readonly type: "gsm"; readonly rand: Uint8Array }
  /** For `gba-bootstrap`, `autn` is AUTN*. */
  | { readonly type: "aka" | "gba-bootstrap"; readonly rand: Uint8Array; readonly autn: Uint8Array }
  /** A USIM is given the IMPI. An ISIM takes its own. */
  | { readonly type: "gba-naf"; readonly nafId: Uint8Array; readonly impi?: string };

export type AuthenticateResult =
  | { readonly type: "gsm"; readonly sres: Uint8Array; readonly kc: Uint8Array }
  | {
      readonly type: "aka";
      readonly res: Uint8Array;
      readonly ck: Uint8Array;
      readonly ik: Uint8Array;
      readonly kc?: Uint8Array;
    }
  /** `res` has its last bit flipped. Only a card with the split key schedule adds `ksExt`. */
  | { readonly type: "gba-bootstrap"; readonly res: Uint8Array; readonly ksExt?: Uint8Array }
  | { readonly type: "gba-naf"; readonly ksExtNaf: Uint8Array }
  | { readonly type: "sync-failure"; readonly auts: Uint8Array };

/** What a card can answer to one type of request. */
export type ResultOf<Type extends AuthenticateRequest["type"]> = Extract<
  AuthenticateResult,
  { type: Type | (Type extends "aka" | "gba-bootstrap" ? "sync-failure" : never) }
>;

function command(context: number, fields: readonly Uint8Array[], tag?: number): Command {
  return makeCommand(INS.authenticate, 0, context, encodeLvs(fields, tag), LE_ALL);
}

/**
 * The command for a challenge or a NAF derivation.
 *
 * @example
 * const response = await exchange(card, encodeAuthenticate({ type: "aka", rand, autn }));
 */
export function encodeAuthenticate(request: AuthenticateRequest): Command {
  switch (request.type) {
    case "gsm":
      return command(CONTEXT.gsm, [request.rand]);
    case "aka":
      return command(CONTEXT.aka, [request.rand, request.autn]);
    case "gba-bootstrap":
      return command(CONTEXT.gba, [request.rand, request.autn], TAG.bootstrap);
    case "gba-naf": {
      const { nafId, impi } = request;
      // A USIM puts these bytes of the IMPI into the KDF as they are.
      return command(CONTEXT.gba, impi === undefined ? [nafId] : [nafId, kdfText(impi)], TAG.nafDerivation);
    }
  }
}

/** Throws for a context other than GSM, AKA and GBA too. */
export function decodeAuthenticate({ p2, data }: Pick<Command, "p2" | "data">): AuthenticateRequest {
  const gba = p2 === CONTEXT.gba;
  const fields = decodeLvs("AUTHENTICATE", data, gba ? 1 : 0);
  const first = fields.at(0);
  const second = fields.at(1);
  if (first && fields.length <= 2) {
    if (gba && data[0] === TAG.nafDerivation && first.length > 0) {
      return { type: "gba-naf", nafId: first, impi: second && fromUtf8(second) };
    }
    if (first.length === 16) {
      if (p2 === CONTEXT.gsm && !second) return { type: "gsm", rand: first };
      if (p2 === CONTEXT.aka && second) return { type: "aka", rand: first, autn: second };
      if (gba && data[0] === TAG.bootstrap && second)
        return { type: "gba-bootstrap", rand: first, autn: second };
    }
  }
  throw malformed("AUTHENTICATE", "its data does not fit its context");
}

export function encodeAuthenticateResult(result: AuthenticateResult): Uint8Array {
  switch (result.type) {
    case "gsm":
      return encodeLvs([result.sres, result.kc]);
    case "aka": {
      const { res, ck, ik, kc } = result;
      return encodeLvs(kc ? [res, ck, ik, kc] : [res, ck, ik], TAG.success);
    }
    case "gba-bootstrap":
      return encodeLvs(result.ksExt ? [result.res, result.ksExt] : [result.res], TAG.success);
    case "gba-naf":
      return encodeLvs([result.ksExtNaf], TAG.success);
    case "sync-failure":
      return encodeLvs([result.auts], TAG.syncFailure);
  }
}

const ANSWER = "the card's answer to AUTHENTICATE";

function decodeResult(type: AuthenticateRequest["type"], data: Uint8Array): AuthenticateResult {
  const fields = decodeLvs(ANSWER, data, type === "gsm" ? 0 : 1);
  const field = (index: number, name: string, least: number, most = least): Uint8Array => {
    const value = fields.at(index);
    if (value && value.length >= least && value.length <= most) return value;
    throw malformed(ANSWER, value ? `${name} has ${value.length} bytes` : `${name} is missing`);
  };
  if (type === "gsm") return { type, sres: field(0, "SRES", 4), kc: field(1, "Kc", 8) };
  // TUAK allows RES, CK, IK and MAC-S of up to 32 bytes.
  if (data[0] === TAG.syncFailure && type !== "gba-naf")
    return { type: "sync-failure", auts: field(0, "AUTS", 14, 38) };
  if (data[0] !== TAG.success) throw malformed(ANSWER, "it does not start with DB");
  if (type === "gba-naf") return { type, ksExtNaf: field(0, "Ks_ext_NAF", 32) };
  const res = field(0, "RES", 4, 32);
  if (type === "gba-bootstrap")
    return { type, res, ksExt: fields.length > 1 ? field(1, "Ks_ext", 16) : undefined };
  return { type, res, ck: field(1, "CK", 16, 32), ik: field(2, "IK", 16, 32), kc: fields.at(3) };
}

/**
 * Reads the data of a response that ended in 9000. `type` is that of the request.
 *
 * @example
 * const result = decodeAuthenticateResult("aka", response.data);
 * if (result.type === "sync-failure") console.log(result.auts);
 */
export function decodeAuthenticateResult<Type extends AuthenticateRequest["type"]>(
  type: Type,
  data: Uint8Array,
): ResultOf<Type> {
  return decodeResult(type, data) as ResultOf<Type>;
}
