// What pySim-shell's `fsdump` prints: the files of a real card, without its keys.
import { type Place, SERVICE_TABLE, statedMncLength } from "../apdu/catalogue/by-application.js";
import { EF_DIR, EF_ICCID } from "../apdu/catalogue/card-identity.js";
import type { CardFile } from "../apdu/catalogue/declare.js";
import { EF_IMPI } from "../apdu/catalogue/isim/identity.js";
import { EF_AD, EF_IMSI } from "../apdu/catalogue/usim/identity.js";
import { AID_PREFIX, APPLICATIONS, SERVICES } from "../apdu/services.js";
import { hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { checkIccid, checkImpi } from "../gba/identities.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import type { Subscriber } from "../gba/subscriber.js";
import { withoutPasteMarks } from "../io/user-text.js";
import { type DumpedFiles, readDumpedFiles } from "./fsdump-files.js";
import { membersOf, tryJson } from "../subscribers/json.js";
import { ProblemList } from "../io/problems.js";

export interface Fsdump
  extends DumpedFiles, Partial<Pick<Subscriber, "imsi" | "iccid" | "impi" | "mncLength" | "gba">> {
  readonly isim: boolean;
}

function describe(document: unknown, problems: ProblemList): Fsdump {
  const { files: entries, aids, iccid } = membersOf(document);
  const dumped = readDumpedFiles(entries, problems);
  const valuesOf = <Value>(place: Place, file: CardFile<Value>, check = (value: Value) => value): Value[] => {
    const name = `${place}/${file.name}`;
    return [dumped.files[name] ?? []].flat().flatMap((record) => {
      const value = problems.attempt(name, () => {
        const decoded = file.decode(record);
        return decoded === null ? undefined : check(decoded);
      });
      return value === undefined ? [] : [value];
    });
  };
  const offersGba = APPLICATIONS.flatMap((name) =>
    valuesOf(name, SERVICE_TABLE[name]).map((services) => services.includes(SERVICES[name].gba)),
  );
  const allAids = [...valuesOf("mf", EF_DIR).map(({ aid }) => aid), ...Object.keys(membersOf(aids))];
  return {
    ...dumped,
    imsi: valuesOf("usim", EF_IMSI).at(0),
    iccid:
      valuesOf("mf", EF_ICCID, checkIccid).at(0) ??
      (typeof iccid === "string" ? problems.attempt("iccid", () => checkIccid(iccid.trim())) : undefined),
    impi: valuesOf("isim", EF_IMPI, checkImpi).at(0),
    mncLength: statedMncLength(valuesOf("usim", EF_AD).at(0)),
    gba: offersGba.length === 0 ? undefined : offersGba.includes(true) ? "u" : "me",
    isim:
      allAids.some((aid) => aid.toLowerCase().startsWith(hex(AID_PREFIX.isim))) ||
      Object.keys(dumped.files).some((name) => name.startsWith("isim/")),
  };
}

/** `file` is the name for messages. */
export function parseFsdump(saved: string, file: string): Fsdump {
  if (saved.length > LIMITS.cardFileBytes) throw overLimit(InputError, file, sizeText(LIMITS.cardFileBytes));
  // The shell prints its banner and its prompts around the document.
  const text = withoutPasteMarks(saved);
  const document = tryJson(text.slice(text.search(/\{\s*"/), text.lastIndexOf("}") + 1));
  const problems = new ProblemList(file);
  if (!document) problems.add("the dump", "it is cut short or is not JSON");
  const dump = describe(document, problems);
  if (text.includes("# Stopping early"))
    dump.warnings.push("pySim stopped early, so the dump lacks some files");
  if (problems.count === 0) return dump;
  throw new InputError("bad-fsdump", problems.text(), {
    hint: "In pySim-shell, select MF, verify the PIN if there is one, and save all that fsdump prints.",
  });
}
