// Recognises the format of a whole profile by its content.
import { fromBase64, fromHex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import { printable } from "../core/text.js";
import { ProblemList } from "../io/problems.js";
import { withoutPasteMarks } from "../io/user-text.js";
import { isFsdump, subscriberText } from "../subscribers/read.js";
import { isCardDump, parseCardDump } from "./formats/card-dump.js";
import { isExportScript, parseExportScript } from "./formats/export-script.js";
import { parseFsdump } from "./formats/fsdump.js";
import { isSaip, parseSaip } from "./formats/saip.js";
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

/** Packages are also passed around as hex or Base64. */
function packageIn(text: string): Uint8Array | undefined {
  if (!/^\s*(a0|o)[\w\s+/=]*$/i.test(text.slice(0, START_LENGTH)) || text.length > 3 * LIMITS.cardFileBytes)
    return undefined;
  const digits = text.replace(/\s/g, "");
  const bytes = /^[\da-f]+$/i.test(digits)
    ? fromHex(digits.slice(0, digits.length & ~1))
    : fromBase64(digits);
  return bytes && isSaip(bytes) ? bytes : undefined;
}

function readPackage(bytes: Uint8Array, file: string): ReadProfile {
  checkSize(bytes, file);
  return identified(parseSaip(bytes, file), file, "bad-profile");
}

const otherForm = (file: string, form: string): InputError =>
  new InputError("bad-profile", `${printable(file)} is ${form}`, {
    hint: "Ask for the unprotected package in DER.",
  });

/** A whole profile, or else the text of a file that is none. `file` is the name for messages. */
export async function parseProfile(bytes: Uint8Array, file: string): Promise<ReadProfile | string> {
  if (isSaip(bytes)) return readPackage(bytes, file);
  if (bytes[0] === 0xbf && bytes[1] === 0x36)
    throw otherForm(file, "a bound profile package, which only its eUICC can decrypt");
  const text = await subscriberText(bytes, file);
  const encoded = packageIn(text);
  if (encoded) return readPackage(encoded, file);
  const start = withoutPasteMarks(text.slice(0, START_LENGTH));
  if (/\bProfileElement\s*::=\s*header\b/.test(start))
    throw otherForm(file, "a SAIP package in ASN.1's text notation");
  const format = TEXT_FORMATS.find(([recognises]) => recognises(start));
  if (!format) return text;
  checkSize(text, file);
  const [, parse, code] = format;
  return identified(parse(withoutPasteMarks(text), file), file, code);
}
