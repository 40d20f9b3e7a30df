// What pySim-shell's `fsdump` prints: the files of a real card, without its keys.
import {
  EF_AD,
  EF_DIR,
  EF_ICCID,
  EF_IMPI,
  EF_IMSI,
  type FileDeclaration,
  type Place,
  SERVICE_TABLE,
} from "../apdu/files.js";
import { AID_PREFIX, APPLICATIONS, SERVICES } from "../apdu/services.js";
import { hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { checkIccid, checkImpi } from "../gba/identities.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import type { Subscriber } from "../gba/subscriber.js";
import { withoutPasteMarks } from "../io/user-text.js";
import { fileName } from "../uicc/file-system.js";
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
  const valuesOf = <Value>(
    place: Place,
    file: FileDeclaration<Value>,
    check = (value: Value) => value,
  ): Value[] => {
    const name = fileName(place, file);
    return [dumped.files[name] ?? []].flat().flatMap((record) => {
      const value = problems.attempt(name, () => {
        const decoded = file.codec.decode(record);
        return decoded && check(decoded);
      });
      return value === undefined ? [] : [value];
    });
  };
  const offersGba = APPLICATIONS.flatMap((name) =>
    valuesOf(name, SERVICE_TABLE[name]).map((services) => services.includes(SERVICES[name].gba)),
  );
  const allAids = [...valuesOf("mf", EF_DIR).map(({ aid }) => hex(aid)), ...Object.keys(membersOf(aids))];
  return {
    ...dumped,
    imsi: valuesOf("usim", EF_IMSI).at(0),
    iccid:
      valuesOf("mf", EF_ICCID, checkIccid).at(0) ??
      (typeof iccid === "string" ? problems.attempt("iccid", () => checkIccid(iccid.trim())) : undefined),
    impi: valuesOf("isim", EF_IMPI, checkImpi).at(0),
    mncLength: valuesOf("usim", EF_AD).at(0)?.mncLength,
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
