import type { Uss } from "../core/guss.js";

export interface ZnRequest {
  readonly btid: string;
  readonly nafId: Uint8Array;
  /** Only a NAF that says so is given Ks_int_NAF. */
  readonly gbaUAware: boolean;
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
  readonly sendImpi: boolean;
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
