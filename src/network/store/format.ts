import { InputError } from "../../core/errors.js";
import { quote } from "../../core/text.js";

/** The version of the keys and values that the network keeps in a persistent store. */
export const FORMAT_VERSION = "1";

export function checkFormat(found: string, store: string): void {
  if (found === FORMAT_VERSION) return;
  throw new InputError(
    "newer-format",
    `${store} has format ${quote(found)}, and this simstrap reads format ${FORMAT_VERSION}`,
    { hint: "It was left as it is. Upgrade simstrap, or name another store." },
  );
}
