// A SUCI as text: in the form of a core network's interfaces and logs, and as a NAI (TS 23.003 28.7.3).
import { fromHex, fromUtf8, hex, utf8 } from "../../core/bytes.js";
import { fromSwappedBcd, guessMncLength } from "../../gba/identities.js";
import { SCHEME, SUPI_TYPE, type Suci, msinBytes, profileOf, splitOutput } from "./suci.js";

/** An MNC that a domain name has padded to three digits, with the length that is usual in its country. */
export function unpaddedMnc(mcc: string, mnc: string): string {
  return mnc.startsWith("0") && guessMncLength(mcc) === 2 ? mnc.slice(1) : mnc;
}

/** What a scheme input stands for: an MSIN's digits, or a user name. */
export function inputText({ supiType }: Suci, input: Uint8Array): string {
  return supiType === SUPI_TYPE.imsi ? fromSwappedBcd(input) : fromUtf8(input);
}

export function suciNai(suci: Suci): string {
  const { supiType, homeNetwork, routingIndicator, scheme, keyId, output } = suci;
  const [mcc, mnc] = homeNetwork.split("-");
  const realm =
    supiType === SUPI_TYPE.imsi ? `5gc.mnc${mnc.padStart(3, "0")}.mcc${mcc}.3gppnetwork.org` : homeNetwork;
  const start = `type${supiType}.rid${routingIndicator}.schid${scheme}`;
  if (scheme === SCHEME.null) return `${start}.userid${inputText(suci, output)}@${realm}`;
  const profile = profileOf(scheme);
  const parts = profile && splitOutput(output, profile);
  const concealed = parts
    ? `ecckey${hex(parts.ephemeralPublicKey)}.cip${hex(parts.ciphertext)}.mac${hex(parts.mac)}`
    : `out${hex(output)}`;
  return `${start}.hnkey${keyId}.${concealed}@${realm}`;
}

/** `suci-0-MCC-MNC-ROUTING-SCHEME-KEY-OUTPUT` for an IMSI, and a NAI for any other identity. */
export function suciText(suci: Suci): string {
  const { supiType, homeNetwork, routingIndicator, scheme, keyId, output } = suci;
  if (supiType !== SUPI_TYPE.imsi) return suciNai(suci);
  const shown = scheme === SCHEME.null ? fromSwappedBcd(output) : hex(output);
  return ["suci", supiType, homeNetwork, routingIndicator, scheme.toString(16), keyId, shown].join("-");
}

type Parts = Omit<Suci, "output"> & { readonly output: string };

function fromParts({ output, ...suci }: Parts): Suci | undefined {
  const isImsi = suci.supiType === SUPI_TYPE.imsi;
  if (suci.scheme > 15 || suci.keyId > 255 || (isImsi && !/^\d{3}-\d{2,3}$/.test(suci.homeNetwork)))
    return undefined;
  if (suci.scheme !== SCHEME.null)
    return /^([\da-f]{2})+$/i.test(output) ? { ...suci, output: fromHex(output) } : undefined;
  if (!isImsi) return { ...suci, output: utf8(output) };
  return /^\d{1,10}$/.test(output) ? { ...suci, output: msinBytes(output) } : undefined;
}

function parseDashed(text: string): Suci | undefined {
  // The home network has dashes of its own: an MCC and an MNC, or a realm, which ends in a letter.
  const found =
    /^suci-([0-3])-(\d{3}-\d{2,3}|[\w.-]{0,252}?[a-z])-(\d{1,4})-([\da-f])-(\d{1,3})-(\S*)$/i.exec(text);
  if (!found) return undefined;
  const [, type, homeNetwork, routingIndicator, scheme, keyId, output] = found;
  return fromParts({
    supiType: Number(type),
    homeNetwork,
    routingIndicator,
    scheme: parseInt(scheme, 16),
    keyId: Number(keyId),
    output,
  });
}

export function parseSuciNai(text: string): Suci | undefined {
  const found =
    /^type([0-3])\.rid(\d{1,4})\.schid(?:0\.userid(.*)|([1-9]\d?)\.hnkey(\d{1,3})\.(?:ecckey(\w+)\.cip(\w*)\.mac(\w+)|out(\w+)))@([^@]+)$/i.exec(
      text,
    );
  if (!found) return undefined;
  const [, type, routingIndicator] = found;
  const realm = found[10];
  const [, mnc = "", mcc = ""] = /\bmnc(\d{3})\.mcc(\d{3})\./i.exec(realm) ?? [];
  return fromParts({
    supiType: Number(type),
    homeNetwork: Number(type) === SUPI_TYPE.imsi ? `${mcc}-${unpaddedMnc(mcc, mnc)}` : realm,
    routingIndicator,
    scheme: Number(found.at(4) ?? SCHEME.null),
    keyId: Number(found.at(5) ?? 0),
    output: [found[3], ...found.slice(6, 10)].join(""),
  });
}

/** Undefined for text in neither form. */
export function parseSuci(text: string): Suci | undefined {
  return parseDashed(text) ?? parseSuciNai(text);
}
