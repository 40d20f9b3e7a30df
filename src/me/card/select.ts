// Selects an application without reading it, for the procedures that need none of GBA's files.
import type { Application } from "../../apdu/services.js";
import { RefusedError } from "../../core/errors.js";
import type { CardAccess } from "./access.js";
import { readDirectory } from "./discovery.js";

/** Most cards take the start of an AID, so EF_DIR is read only for those that do not. */
export async function selectQuickly(card: CardAccess, type: Application): Promise<void> {
  if (await card.selectApplication(type)) return;
  for (const entry of await readDirectory(card))
    if (entry.type === type && entry.aid && (await card.selectApplication(type, entry.aid))) return;
  throw new RefusedError("no-application", `the card has no ${type.toUpperCase()}`, {
    hint: "`simstrap card info` shows what the card offers.",
  });
}
