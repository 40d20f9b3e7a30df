// Whose document a request names.
import { numberIn, plainIdentity } from "../../wire/xcap/identities.js";

/** Someone who has a simservs document. */
export interface XcapUser {
  /** The name under which the document is stored. */
  readonly owner: string;
  /** Every public identity by which a path may name the user. */
  readonly identities: readonly string[];
}

/** Finds the one subscriber who has this public identity or IMPI. */
export type FindUser = (identity: string) => XcapUser | undefined;

/** An IMS may put any of its domains after a number, so the owner of a tel URI is known by that number anywhere. */
export function isKnownAs({ identities }: XcapUser, name: string): boolean {
  const [plain, number] = [plainIdentity(name), numberIn(name)];
  return identities.some(
    (own) =>
      plainIdentity(own) === plain ||
      (number !== undefined && /^tel:/i.test(own) && numberIn(own) === number),
  );
}
