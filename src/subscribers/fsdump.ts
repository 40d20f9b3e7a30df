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
import { fromHex, hex } from "../core/bytes.js";
import { InputError, SimstrapError } from "../core/errors.js";
import { checkIccid, checkImpi } from "../core/identities.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import type { Subscriber } from "../core/subscriber.js";
import { withoutPasteMarks } from "../core/user-text.js";
import { FILES_BY_NAME, fileName, givenContent } from "../uicc/file-system.js";
import { tryJson } from "./json.js";
import { ProblemList } from "./problems.js";

type Body = Uint8Array | readonly Uint8Array[];

export interface Fsdump extends Partial<Pick<Subscriber, "imsi" | "iccid" | "impi" | "mncLength" | "gba">> {
  readonly isim: boolean;
  /** Those that a software card has, under its names for them. */
  readonly files: Readonly<Record<string, Body>>;
  readonly warnings: string[];
}

const PLACES: Readonly<Record<string, Place>> = { MF: "mf", "MF/ADF.USIM": "usim", "MF/ADF.ISIM": "isim" };

const membersOf = (value: unknown): Record<string, unknown> =>
  typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};

/** Our name for the file at one of pySim's paths, if our card has such a file. */
function ourName(path: string): string | undefined {
  const [, directory, file] = /^(MF.*)\/EF\.(\w+)$/.exec(path.trim().toUpperCase()) ?? [];
  const name = `${PLACES[directory]}/EF_${file}`;
  return FILES_BY_NAME.has(name) ? name : undefined;
}

function bodyOf(name: string, given: unknown): Body {
  const bytes = (part: unknown): Uint8Array => {
    if (typeof part === "string") return fromHex(part, "its body");
    throw new InputError("bad-fsdump", "its body is not hex: run fsdump without --json");
  };
  const body = Array.isArray(given) ? given.map(bytes) : bytes(given);
  const fault = givenContent(name, body);
  if (typeof fault === "string") throw new InputError("bad-fsdump", `it ${fault}`);
  return body;
}

class DumpReader {
  readonly files: Record<string, Body> = {};
  readonly warnings: string[] = [];
  readonly problems: ProblemList;

  constructor(file: string) {
    this.problems = new ProblemList(file);
  }

  attempt<Value>(place: string, read: () => Value): Value | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SimstrapError)) throw error;
      this.problems.add(place, error.message);
      return undefined;
    }
  }

  addFiles(entries: Record<string, unknown>): void {
    const unread: string[] = [];
    let foreign = 0;
    for (const [path, entry] of Object.entries(entries)) {
      const { body, error } = membersOf(entry);
      const name = ourName(path);
      if (name === undefined) foreign += Number(body !== undefined);
      else if (error !== undefined || body === undefined || body === null) unread.push(name);
      else this.attempt(path, () => (this.files[name] = bodyOf(name, body)));
    }
    if (unread.length > 0) {
      this.warnings.push(
        `pySim could not read these files, so they are as on a new card: ${unread.join(", ")}`,
      );
    }
    if (foreign > 0) this.warnings.push(`files that a software card does not have are left out: ${foreign}`);
  }

  /** The value of a transparent file. */
  value<Value>(
    place: Place,
    file: FileDeclaration<Value>,
    check = (value: Value) => value,
  ): Value | undefined {
    const body = this.files[fileName(place, file)];
    return this.attempt(fileName(place, file), () => {
      const value = body instanceof Uint8Array ? file.codec.decode(body) : undefined;
      return value && check(value);
    });
  }

  gba(): Subscriber["gba"] | undefined {
    const offers = APPLICATIONS.map((name) =>
      this.value(name, SERVICE_TABLE[name])?.includes(SERVICES[name].gba),
    );
    if (offers.includes(true)) return "u";
    return offers.includes(false) ? "me" : undefined;
  }
}

/** `file` is the name for messages. */
export function parseFsdump(saved: string, file: string): Fsdump {
  if (saved.length > LIMITS.cardFileBytes) throw overLimit(InputError, file, sizeText(LIMITS.cardFileBytes));
  // The shell prints its banner and its prompts around the document.
  const text = withoutPasteMarks(saved);
  const document = tryJson(text.slice(text.search(/\{\s*"/), text.lastIndexOf("}") + 1));
  const { files: entries, aids, iccid } = membersOf(document);
  const reader = new DumpReader(file);
  const { files, warnings, problems } = reader;
  if (!document) problems.add("the dump", "it is cut short or is not JSON");
  if (text.includes("# Stopping early")) warnings.push("pySim stopped early, so the dump lacks some files");
  reader.addFiles(membersOf(entries));
  const directory = files[fileName("mf", EF_DIR)];
  if (directory && !(directory instanceof Uint8Array)) {
    for (const record of directory) reader.attempt("mf/EF_DIR", () => EF_DIR.codec.decode(record));
  }
  const dump: Fsdump = {
    imsi: reader.value("usim", EF_IMSI),
    iccid:
      reader.value("mf", EF_ICCID, checkIccid) ??
      (typeof iccid === "string" ? reader.attempt("iccid", () => checkIccid(iccid.trim())) : undefined),
    impi: reader.value("isim", EF_IMPI, checkImpi),
    mncLength: reader.value("usim", EF_AD)?.mncLength,
    gba: reader.gba(),
    isim:
      Object.keys(files).some((name) => name.startsWith("isim/")) ||
      Object.keys(membersOf(aids)).some((aid) => aid.toLowerCase().startsWith(hex(AID_PREFIX.isim))),
    files,
    warnings,
  };
  if (problems.count === 0) return dump;
  throw new InputError("bad-fsdump", problems.text(), {
    hint: "In pySim-shell, select MF, verify the PIN if there is one, and save all that fsdump prints.",
  });
}
