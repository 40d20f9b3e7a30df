// The names that GBA gives to keys and sessions: NAF_Id, B-TID and the key modes.
import { base64, concat, copy, fromUtf8, kdfText } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { quote } from "../core/text.js";

const ua = (...last: number[]): Uint8Array => Uint8Array.of(0x01, 0x00, ...last);

/** Ua security protocol identifiers, TS 33.220 annex H. */
export const UA = {
  unlisted: new Uint8Array(5) as Uint8Array,
  pkiPortal: ua(0x00, 0x00, 0x00),
  httpDigest: ua(0x00, 0x00, 0x02),
  pskTls13: ua(0x00, 0x00, 0x07),
  tmpi: ua(0x00, 0x01, 0x00),
  /** Digest inside TLS, and PSK-TLS 1.2. */
  tls: (suite: number): Uint8Array => ua(0x01, suite >> 8, suite & 0xff),
  webGba: (suite: number): Uint8Array => ua(0x02, suite >> 8, suite & 0xff),
} as const;

export function isFqdn(name: string): boolean {
  return /^[\w.-]{1,253}$/.test(name);
}

export function checkFqdn(name: string): string {
  if (isFqdn(name)) return name;
  throw new InputError("bad-identity", `${quote(name)} is not a host name`, {
    hint: "Give the name alone, with no scheme, port or path.",
  });
}

/** TS 33.220 4.5.2: NAF_Id = FQDN || Ua security protocol identifier. */
export function makeNafId(fqdn: string, uaProtocol: Uint8Array): Uint8Array {
  return concat(kdfText(fqdn), uaProtocol);
}

export function splitNafId(nafId: Uint8Array): { fqdn: string; uaProtocol: Uint8Array } {
  const end = Math.max(0, nafId.length - 5);
  return { fqdn: fromUtf8(copy(nafId, 0, end)), uaProtocol: copy(nafId, end) };
}

/** TS 33.220 4.5.2 step 7. Everyone but the BSF treats a B-TID as opaque. */
export function makeBtid(rand: Uint8Array, bsfDomain: string): string {
  return `${base64(rand)}@${bsfDomain}`;
}

/** The ways to agree on Ks: TS 33.220 clauses 5 and 4, and annexes I and M. */
export type GbaMode = "GBA_U" | "GBA_ME" | "2G_GBA" | "GBA_Digest";

/** Which key protects Ua: Ks_(ext)_NAF, Ks_int_NAF, or the Ks_NAF of GBA_Digest (TS 33.222 5.3.0). */
export type KeyMode = "me" | "uicc" | "digest";

/** Each mode's User-Agent token, and its prefix in realms and PSK identities. AKA comes first. */
export const KEY_MODES: Readonly<Record<KeyMode, { token: string; prefix: string }>> = {
  me: { token: "3gpp-gba", prefix: "3GPP-bootstrapping" },
  uicc: { token: "3gpp-gba-uicc", prefix: "3GPP-bootstrapping-uicc" },
  digest: { token: "3gpp-gba-digest", prefix: "3GPP-bootstrapping-digest" },
};

const MODES_BY_PREFIX = new Map(
  Object.entries(KEY_MODES).map(([mode, { prefix }]) => [prefix.toLowerCase(), mode as KeyMode]),
);

export function keyModeOfPrefix(prefix: string): KeyMode | undefined {
  return MODES_BY_PREFIX.get(prefix.toLowerCase());
}

export const TMPI_TOKEN = "3gpp-gba-tmpi";
/** TS 24.109 I.2: how a UE asks a BSF for GBA_Digest. */
export const GBA_DIGEST_TOKEN = "GBA_Digest";
export const TMPI_DOMAIN = "tmpi.bsf.3gppnetwork.org";
