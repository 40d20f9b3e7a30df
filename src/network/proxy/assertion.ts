// Who may reach an application server, and what it is told of them: TS 33.222 6.5 and TS 24.109 7.3.
import { copy, hex, utf8 } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { hmacSha256 } from "../../crypto/hash.js";
import {
  ASSERTED_IDENTITY,
  AUTHORIZATION_FLAGS,
  INTENDED_IDENTITY,
  fitsIdentityHeader,
  formatQuotedList,
  parseIntendedIdentity,
} from "../../wire/identity-headers.js";

/** Who asks. A certificate has no B-TID, and its names stand for a USS with no flags. */
export interface Caller {
  readonly btid?: string;
  readonly impi?: string;
  readonly uss?: { readonly uids: readonly string[]; readonly flags?: readonly number[] };
}

/** 6.5.2.1 to 6.5.2.4 */
export const LEVELS = ["participant", "anonymous", "asserted", "checked"] as const;
export const IDENTITY_SOURCES = ["uss", "impi", "pseudonym", "btid"] as const;

export interface AccessPolicy {
  /** The key from which pseudonyms are derived. */
  readonly name: string;
  readonly level: (typeof LEVELS)[number];
  readonly identity: (typeof IDENTITY_SOURCES)[number];
  /** Without it, every participant counts as a user of the application (6.5.2.3 NOTE 2). */
  readonly requireUss: boolean;
  /** For one USS that covers several servers (6.5.1 NOTE). */
  readonly requiredFlags: readonly number[];
  readonly sendFlags: boolean;
  readonly pseudonymKey: Uint8Array;
}

/** Whether the server is meant to know who the subscriber is. */
export function revealsSubscriber({ level, identity }: AccessPolicy): boolean {
  return (level === "asserted" || level === "checked") && (identity === "uss" || identity === "impi");
}

function notAuthorised(reason: string): RefusedError {
  return new RefusedError("not-authorised", reason);
}

function identitiesFor(
  { identity, name, pseudonymKey }: AccessPolicy,
  { impi, btid, uss }: Caller,
): string[] {
  if (identity === "uss") return [...(uss?.uids ?? [])];
  if (identity === "btid") return btid === undefined ? [] : [btid];
  if (identity === "impi") return impi === undefined ? [] : [impi];
  const lasting = impi ?? uss?.uids[0];
  if (lasting === undefined) return [];
  return [hex(copy(hmacSha256(pseudonymKey, utf8(`${name}\0${lasting}`)), 0, 16))];
}

/** RFC 3261 19.1.4: letter case counts in the user's part, but not in the scheme or the host. */
function comparable(identity: string): string {
  return identity.replace(/^(sips?|tel):|@[^@]*$/gi, (part) => part.toLowerCase());
}

/** 6.5.2.4. Returns the identity as the BSF spells it. */
function checkIntended(header: string, { impi, uss }: Caller): string {
  const intended = parseIntendedIdentity(header);
  if (intended === undefined)
    throw new RefusedError("bad-intended-identity", `${INTENDED_IDENTITY} does not hold one identity`);
  const own = [...(uss?.uids ?? []), impi].find((each) => each && comparable(each) === comparable(intended));
  if (own === undefined)
    throw notAuthorised(`the intended identity ${quote(intended)} is not the subscriber's`);
  return own;
}

/** The identity headers for the server. It throws a RefusedError for a subscriber who may not use it. */
export function assertionFor(policy: AccessPolicy, who: Caller, intendedHeader?: string): HeaderLines {
  const { level, name } = policy;
  if (level === "participant") return [];
  if (policy.requireUss && !who.uss) throw notAuthorised(`the subscriber has no USS for the server ${name}`);
  const flags = who.uss?.flags ?? [];
  const missing = policy.requiredFlags.find((flag) => !flags.includes(flag));
  if (missing !== undefined) throw notAuthorised(`the subscriber's USS lacks the flag ${missing}`);
  if (level === "anonymous") return [];

  const identities = identitiesFor(policy, who).filter(fitsIdentityHeader);
  if (identities.length === 0)
    throw notAuthorised(
      `the ${who.btid === undefined ? "certificate has" : "BSF gave"} nothing that can be asserted with "identity: ${policy.identity}"`,
    );
  const checked = level === "checked" && intendedHeader !== undefined && checkIntended(intendedHeader, who);
  const intended = checked ? formatQuotedList([checked]) : intendedHeader;
  const asserted = checked && identities.includes(checked) ? [checked] : identities;
  const lines: [string, string][] = [[ASSERTED_IDENTITY, formatQuotedList(asserted)]];
  if (intended !== undefined && revealsSubscriber(policy)) lines.push([INTENDED_IDENTITY, intended]);
  if (policy.sendFlags && flags.length > 0)
    lines.push([AUTHORIZATION_FLAGS, formatQuotedList(flags.map(String))]);
  return lines;
}
