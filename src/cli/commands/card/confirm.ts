// A real card can be ruined, so each change to one is shown, and needs a yes.
import { RefusedError } from "../../../core/errors.js";
import { printable } from "../../../core/text.js";
import type { CardChange, CardFiles } from "../../../me/files/card-files.js";
import { contentChanges } from "../../../me/files/diff.js";
import { isSecret } from "../../../me/files/places.js";
import { toJson } from "../../runtime/output.js";

interface Flags {
  readonly yes?: boolean;
  readonly showSecrets?: boolean;
}

export function changeLines(change: CardChange, files: CardFiles, { showSecrets }: Flags): string[] {
  if (change.type === "pin") return [`This will ${change.action} the card's ${change.name}.`];
  const { before, after } = change;
  const path = files.resolve(after.path);
  const title = `This will change ${after.path}:`;
  if (isSecret(path) && !showSecrets)
    return [title, "  (it may hold a key, which only --show-secrets shows)"];
  if (!before) return [title, `  (unreadable) -> ${toJson(after.value ?? after.hex ?? after.records)}`];
  const changes = contentChanges(path, before, after, after.record);
  return [
    title,
    ...changes.map(({ field, first, second }) => `  ${field}: ${toJson(first)} -> ${toJson(second)}`),
  ];
}

/** Rejects unless the user agrees. */
export async function confirmChange(
  lines: readonly string[],
  { yes }: Flags,
  ask: ((question: string) => Promise<string>) | undefined,
): Promise<void> {
  process.stderr.write(`${lines.map(printable).join("\n")}\n`);
  if (yes || (ask && /^\s*y(es)?\s*$/i.test(await ask("Change the card? [y/N] ")))) return;
  throw new RefusedError(
    "write-not-confirmed",
    "a change to a real card needs a yes, so nothing was written",
    {
      hint: "Answer yes at a terminal, or add --yes.",
    },
  );
}
