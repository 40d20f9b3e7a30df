// Recognises the format of a whole profile by its content.
import { InputError } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import { printable } from "../core/text.js";
import { ProblemList } from "../io/problems.js";
import { withoutPasteMarks } from "../io/user-text.js";
import { isFsdump } from "../subscribers/read.js";
import { isCardDump, parseCardDump } from "./formats/card-dump.js";
import { isExportScript, parseExportScript } from "./formats/export-script.js";
import { parseFsdump } from "./formats/fsdump.js";
import { type Identity, identityOf } from "./identity.js";
import type { WholeProfile } from "./profile.js";

const START_LENGTH = 65536;

const TEXT_FORMATS = [
  [isCardDump, parseCardDump, "bad-profile"],
  [isFsdump, parseFsdump, "bad-fsdump"],
  [isExportScript, parseExportScript, "bad-fsdump"],
] as const;

export interface ReadProfile {
  readonly profile: WholeProfile;
  readonly identity: Identity;
}

function identified(profile: WholeProfile, file: string, code: "bad-profile" | "bad-fsdump"): ReadProfile {
  const problems = new ProblemList(file);
  const identity = identityOf(profile, problems);
  if (problems.count === 0) return { profile, identity };
  throw new InputError(code, problems.text(), {
    hint: "The card is named after these files, so they must be right or blank.",
  });
}

function checkSize({ length }: ArrayLike<unknown>, file: string): void {
  if (length > LIMITS.cardFileBytes)
    throw overLimit(InputError, printable(file), sizeText(LIMITS.cardFileBytes));
}

/** Undefined for text that is no whole profile. `file` is the name for messages. */
export function parseProfileText(text: string, file: string): ReadProfile | undefined {
  const start = withoutPasteMarks(text.slice(0, START_LENGTH));
  const format = TEXT_FORMATS.find(([recognises]) => recognises(start));
  if (!format) return undefined;
  checkSize(text, file);
  const [, parse, code] = format;
  return identified(parse(withoutPasteMarks(text), file), file, code);
}
