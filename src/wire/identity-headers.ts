// The headers of TS 24.109 annex G.

export const INTENDED_IDENTITY = "X-3GPP-Intended-Identity";
export const ASSERTED_IDENTITY = "X-3GPP-Asserted-Identity";
export const AUTHORIZATION_FLAGS = "X-3GPP-Authorization-Flags";

/** The grammar has no escapes, so other text cannot be sent at all. */
export function fitsIdentityHeader(text: string): boolean {
  return /^[\x20\x21\x23-\x7e]+$/.test(text);
}

/** G.3 and G.4. Each item must pass `fitsIdentityHeader`. */
export function formatQuotedList(items: readonly string[]): string {
  return items.map((item) => `"${item}"`).join(",");
}

/** G.2. Some clients leave out the quotes. Undefined for anything but one identity. */
export function parseIntendedIdentity(value: string): string | undefined {
  const [, quoted, bare] = /^(?:"([^"]+)"|([^\s",]+))$/.exec(value.trim()) ?? [];
  const identity: string | undefined = quoted ?? bare;
  return identity !== undefined && fitsIdentityHeader(identity) ? identity : undefined;
}
