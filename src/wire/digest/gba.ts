// What GBA puts into Digest's parameters: the AKA nonce of Ub and the realms of Ua.
import { EMPTY, base64, concat, copy, fromBase64 } from "../../core/bytes.js";
import { KEY_MODES, type KeyMode, keyModeOfPrefix } from "../../gba/naf-id.js";

export const AKA_V1_MD5 = "AKAv1-MD5";

export interface AkaChallenge {
  readonly rand: Uint8Array;
  readonly autn: Uint8Array;
  /** 2G GBA carries Ks-input here. */
  readonly serverData?: Uint8Array;
}

/** RFC 3310 3.2 */
export function encodeAkaNonce({ rand, autn, serverData = EMPTY }: AkaChallenge): string {
  return base64(concat(rand, autn, serverData));
}

/** Server-specific data may follow, so AUTN is taken to have 16 bytes: a 64-bit MAC. */
export function decodeAkaNonce(nonce: string): AkaChallenge | undefined {
  const bytes = fromBase64(nonce);
  return bytes && bytes.length >= 32
    ? {
        rand: copy(bytes, 0, 16),
        autn: copy(bytes, 16, 32),
        serverData: bytes.length > 32 ? copy(bytes, 32) : EMPTY,
      }
    : undefined;
}

/** TS 24.109 H.2: a challenge of 2G GBA has an AUTN of zeros. */
export function isGsmChallenge({ autn }: AkaChallenge): boolean {
  return autn.every((byte) => byte === 0);
}

export interface GbaRealm {
  /** As it was written. */
  readonly realm: string;
  readonly mode: KeyMode;
  readonly fqdn: string;
}

/** TS 24.109 5.2.2.1 */
export function gbaRealm(mode: KeyMode, fqdn: string): string {
  return `${KEY_MODES[mode].prefix}@${fqdn}`;
}

/** The GBA realms in a `realm` parameter. Some NAFs list several, separated by semicolons. */
export function parseGbaRealms(parameter: string): GbaRealm[] {
  const realms: GbaRealm[] = [];
  for (const part of parameter.split(";")) {
    const realm = part.trim();
    const at = realm.indexOf("@");
    const mode = at === -1 ? undefined : keyModeOfPrefix(realm.slice(0, at));
    if (mode) realms.push({ realm, mode, fqdn: realm.slice(at + 1) });
  }
  return realms;
}
