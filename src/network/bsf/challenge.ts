// Turns the HSS's answer into a Digest challenge, for each GBA mode.
import { base64, concat, hex, utf8 } from "../../core/bytes.js";
import type { Guss } from "../../gba/guss.js";
import type { GbaMode } from "../../gba/naf-id.js";
import type { Random } from "../../core/random.js";
import type { MacHash } from "../../gba/subscriber.js";
import type { AuthenticationVector } from "../../crypto/aka.js";
import { gba2gKeys } from "../../crypto/gba-2g.js";
import { KEY_SCHEDULES, flipRes, maskAutn } from "../../crypto/gba.js";
import { AKA_V1_MD5, encodeAkaNonce, isGsmChallenge } from "../../wire/digest/gba.js";
import type { DigestCredentials, ZhAnswer } from "../zh.js";

/** A challenge that waits for its answer, as the store holds it. Bytes are in hex. */
export interface Challenge {
  readonly mode: GbaMode;
  readonly impi: string;
  readonly nonce: string;
  readonly realm: string;
  readonly algorithm: string;
  /** RAND, or for GBA_Digest the nonce's text. */
  readonly rand: string;
  /** XRES, or for GBA_Digest H(A1). */
  readonly secret: string;
  /** GBA_Digest has no Ks until the answer comes. */
  readonly ksExt?: string;
  readonly ksInt?: string;
  readonly lifetimeSeconds?: number;
}

type ByMode = Pick<Challenge, "mode" | "nonce" | "rand" | "secret" | "ksExt" | "ksInt"> & Partial<Challenge>;

/** TS 33.220 4.5.2 */
function gbaMe({ rand, autn, xres, ck, ik }: AuthenticationVector): ByMode {
  const nonce = encodeAkaNonce({ rand, autn });
  return { mode: "GBA_ME", nonce, rand: hex(rand), secret: hex(xres), ksExt: hex(concat(ck, ik)) };
}

/** 5.3.2 */
function gbaU(
  { rand, autn, xres, ck, ik }: AuthenticationVector,
  macHash: MacHash,
  impi: string,
  guss: Guss,
): ByMode {
  const { ksExt, ksInt } = KEY_SCHEDULES[guss.keySchedule ?? "published"]({ ks: concat(ck, ik), rand, impi });
  const nonce = encodeAkaNonce({ rand, autn: maskAutn(autn, ik, macHash) });
  return {
    mode: "GBA_U",
    nonce,
    rand: hex(rand),
    secret: hex(flipRes(xres)),
    ksExt: hex(ksExt),
    ksInt: hex(ksInt),
  };
}

/** I.5.2 */
function gba2g({ rand, autn, xres: sres, ck: kc }: AuthenticationVector, ksInput: Uint8Array): ByMode {
  const { res, ks } = gba2gKeys({ rand, sres, kc }, ksInput);
  const nonce = encodeAkaNonce({ rand, autn, serverData: ksInput });
  return { mode: "2G_GBA", nonce, rand: hex(rand), secret: hex(res), ksExt: hex(ks) };
}

/** M.6.3 */
function gbaDigest({ realm, algorithm, ha1 }: DigestCredentials, nonce: string): ByMode {
  return { mode: "GBA_Digest", nonce, realm, algorithm, rand: hex(utf8(nonce)), secret: ha1 };
}

export function makeChallenge(
  { vector, digest, macHash }: ZhAnswer,
  { impi, realm, guss, random }: { impi: string; realm: string; guss: Guss | undefined; random: Random },
): Challenge {
  const byMode = (): ByMode => {
    if (!vector) return gbaDigest(digest as DigestCredentials, base64(random(16)));
    if (isGsmChallenge(vector)) return gba2g(vector, random(16));
    return guss?.uiccType === "GBA_U" ? gbaU(vector, macHash, impi, guss) : gbaMe(vector);
  };
  return { impi, realm, algorithm: AKA_V1_MD5, lifetimeSeconds: guss?.lifetimeSeconds, ...byMode() };
}
