// The parts of a SUCI, TS 23.003 2.2B, and how the card and the ME compute one, TS 33.501 6.12.2.
import { concat, copy, fromHex, utf8 } from "../../core/bytes.js";
import type { Random } from "../../core/random.js";
import { type Concealed, EPHEMERAL_KEY_BYTES, MAC_BYTES, type Profile, conceal } from "../../crypto/suci.js";
import { domainOf, toSwappedBcd } from "../../gba/identities.js";
import type { EF_SUCI_CALC_INFO, EF_SUPI_NAI } from "../catalogue/usim-directories/5gs-suci.js";
import { malformed } from "../malformed.js";

/** Service numbers in EF_UST. */
export const SUCI_SERVICES = { privacy: 124, byCard: 125, supiIsNai: 130, nswo: 142 } as const;
export const SUPI_TYPE = { imsi: 0, networkSpecific: 1, globalLine: 2, globalCable: 3 } as const;
/** TS 33.501 C.1 */
export const SCHEME = { null: 0, A: 1, B: 2 } as const;

export interface Suci {
  readonly supiType: number;
  /** As in `001-01` for an IMSI, and otherwise the NAI's realm. */
  readonly homeNetwork: string;
  readonly routingIndicator: string;
  readonly scheme: number;
  readonly keyId: number;
  /** With the null scheme, the MSIN in BCD or the NAI's user name. */
  readonly output: Uint8Array;
}

/** A permanent identity, split into what stays readable and what is concealed. */
export interface Supi extends Pick<Suci, "supiType" | "homeNetwork"> {
  readonly schemeInput: Uint8Array;
}

export interface HomeNetworkKey {
  readonly profile: Profile;
  readonly id: number;
  readonly publicKey: Uint8Array;
}

export const msinBytes = (msin: string): Uint8Array => toSwappedBcd(msin, Math.ceil(msin.length / 2));

export function supiFromImsi(imsi: string, mncLength: number): Supi {
  return {
    supiType: SUPI_TYPE.imsi,
    homeNetwork: `${imsi.slice(0, 3)}-${imsi.slice(3, 3 + mncLength)}`,
    schemeInput: msinBytes(imsi.slice(3 + mncLength)),
  };
}

/** Undefined when EF_SUPI_NAI is blank. */
export function supiFromNai(file: ReturnType<typeof EF_SUPI_NAI.decode> | undefined): Supi | undefined {
  const byType = [undefined, file?.networkSpecificId, file?.globalLineId, file?.globalCableId];
  const nai = byType.find(Boolean);
  if (!nai) return undefined;
  if (!/@./.test(nai)) throw malformed("EF_SUPI_NAI", "its NAI has no realm");
  const userName = nai.slice(0, nai.lastIndexOf("@"));
  return { supiType: byType.indexOf(nai), homeNetwork: domainOf(nai), schemeInput: utf8(userName) };
}

/** The first scheme of EF_SUCI_Calc_Info that we know and that has its key. Undefined means the null scheme. */
export function chooseKey(
  file: ReturnType<typeof EF_SUCI_CALC_INFO.decode> | undefined,
): HomeNetworkKey | undefined {
  for (const { scheme, keyIndex } of file?.schemes ?? []) {
    if (scheme === "null") return undefined;
    const key = keyIndex > 0 ? file?.keys?.at(keyIndex - 1) : undefined;
    if (key && typeof scheme === "string")
      return { profile: scheme === "profileA" ? "A" : "B", id: key.id, publicKey: fromHex(key.publicKey) };
  }
  return undefined;
}

/** A line's or a cable's identifier is never concealed (TS 23.003 2.2B). */
export const mayBeConcealed = ({ supiType }: Pick<Suci, "supiType">): boolean =>
  supiType <= SUPI_TYPE.networkSpecific;

/** A key that cannot be used is an error, since the null scheme in its place would give the identity away. */
export function computeSuci(
  supi: Supi,
  routingIndicator: string | undefined,
  key: HomeNetworkKey | undefined,
  random: Random,
): Suci {
  const { supiType, homeNetwork, schemeInput } = supi;
  const readable = { supiType, homeNetwork, routingIndicator: routingIndicator || "0" };
  if (!/^\d{1,4}$/.test(readable.routingIndicator))
    throw malformed("EF_Routing_Indicator", "it is not 1 to 4 digits");
  if (!key || !mayBeConcealed(supi))
    return { ...readable, scheme: SCHEME.null, keyId: 0, output: schemeInput };
  const parts = conceal(key.profile, key.publicKey, schemeInput, random);
  if (!parts)
    throw malformed("EF_SUCI_Calc_Info", `key ${key.id} is not a public key of profile ${key.profile}`);
  const output = concat(parts.ephemeralPublicKey, parts.ciphertext, parts.mac);
  return { ...readable, scheme: SCHEME[key.profile], keyId: key.id, output };
}

export function profileOf(scheme: number): Profile | undefined {
  return scheme === SCHEME.A ? "A" : scheme === SCHEME.B ? "B" : undefined;
}

export function schemeName(scheme: number): string {
  const profile = profileOf(scheme);
  return profile ? `profile ${profile}` : scheme === SCHEME.null ? "null scheme" : `scheme ${scheme}`;
}

/** Undefined when the output is too short to hold a key of that length, a ciphertext and a MAC. */
export function splitOutput(
  output: Uint8Array,
  profile: Profile,
  keyBytes: number = EPHEMERAL_KEY_BYTES[profile],
): Concealed | undefined {
  const macStart = output.length - MAC_BYTES;
  if (macStart < keyBytes) return undefined;
  return {
    ephemeralPublicKey: copy(output, 0, keyBytes),
    ciphertext: copy(output, keyBytes, macStart),
    mac: copy(output, macStart),
  };
}
