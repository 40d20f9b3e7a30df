import type { Uss } from "../gba/guss.js";

export interface ZnRequest {
  readonly btid: string;
  readonly nafId: Uint8Array;
  /** Whether the NAF is GBA_U aware. Only such a NAF is given Ks_int_NAF. */
  readonly gbaUAware: boolean;
  /** TS 33.220 M.6.4. Only a NAF in the BSF's process can set this. For any other, the BSF's policy decides. */
  readonly acceptsDigest?: boolean;
  /** The services whose USS the NAF asks for. */
  readonly serviceIds?: readonly number[];
}

export interface ZnAnswer {
  /** Ks_NAF or Ks_ext_NAF. */
  readonly ksExtNaf: Uint8Array;
  readonly ksIntNaf?: Uint8Array;
  readonly expires: number;
  readonly bootstrappedAt: number;
  /** Present if the BSF's policy lets this NAF know it. */
  readonly impi?: string;
  readonly ussList: readonly Uss[];
  readonly gbaType: "3g" | "2g" | "digest";
}

/**
 * NAF to BSF, TS 33.220 4.4.6. It rejects with a RefusedError, `unknown-btid` (5403) or
 * `naf-not-authorised` (5402), or with an UnreachableError.
 */
export interface Zn {
  fetchKeys(request: ZnRequest): Promise<ZnAnswer>;
}

/** What the BSF lets one NAF have. */
export interface NafPolicy {
  /** The FQDNs that it may use. `*.example.com` stands for every name under example.com, and `*` for any. */
  readonly hostnames: readonly string[];
  /** Further names, from its certificate. There a wildcard stands for one label only. */
  readonly certifiedNames?: readonly string[];
  readonly sendImpi: boolean;
  /** Whether it gets keys of 2G GBA. When absent it does, and is told their type. */
  readonly allow2g?: boolean;
  /** Whether it gets keys of GBA_Digest. When absent it does only if its request accepts them. */
  readonly allowDigest?: boolean;
  readonly nafGroup?: string;
  /** The services whose USS it may see; all of them when absent. */
  readonly services?: readonly number[];
  /** Services for which a subscriber must have a USS. */
  readonly requiredServices?: readonly number[];
}

/** The BSF's end of Zn. A transport authenticates its peer and then serves it under that peer's policy. */
export interface ZnProvider {
  znFor(policy: NafPolicy): Zn;
}

export function matchesHostname(patterns: readonly string[], fqdn: string): boolean {
  const name = fqdn.toLowerCase();
  return patterns.some((pattern) => {
    const wanted = pattern.toLowerCase();
    return wanted === "*" || (wanted.startsWith("*.") ? name.endsWith(wanted.slice(1)) : name === wanted);
  });
}

/** RFC 6125 6.4.3: in a certificate, `*.example.com` holds bank.example.com, but not pay.bank.example.com. */
export function certificateHolds(names: readonly string[], fqdn: string): boolean {
  const name = fqdn.toLowerCase();
  const wildcard = name.replace(/^[^.]+(?=\.)/, "*");
  return names.some((held) => [name, wildcard].includes(held.toLowerCase()));
}

export function mayUseName({ hostnames, certifiedNames = [] }: NafPolicy, fqdn: string): boolean {
  return matchesHostname(hostnames, fqdn) || certificateHolds(certifiedNames, fqdn);
}

/** Why the NAF may not have a key of this type (TS 33.220 I.2.1 and M.6.4), or undefined if it may. */
export function typeRefusal(
  policy: NafPolicy,
  request: ZnRequest,
  gbaType: ZnAnswer["gbaType"],
): string | undefined {
  if (gbaType === "2g" && policy.allow2g === false)
    return "this NAF does not accept 2G GBA: its allow2g is false";
  if (gbaType === "digest" && !(policy.allowDigest ?? request.acceptsDigest))
    return "this NAF has not accepted GBA_Digest: it needs digest in its modes, and as a peer, allowDigest: true";
  return undefined;
}
