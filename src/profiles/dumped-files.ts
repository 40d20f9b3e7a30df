// From files as a terminal read them, each with its FCP and its content, to a profile's files and PINs.
import { SECURITY_TAG } from "../apdu/access-rules.js";
import type { Entry } from "../apdu/catalogue/declare.js";
import { childrenOf } from "../apdu/catalogue/index.js";
import { type Fcp, decodeFcp } from "../apdu/fcp.js";
import { KEY_REFERENCE } from "../apdu/pin.js";
import { AID_PREFIX } from "../apdu/services.js";
import { decodeTlvs, encodeTlv, findTlv } from "../apdu/tlv.js";
import { toUint } from "../core/bytes.js";
import { InputError, RefusedError } from "../core/errors.js";
import type { ProblemList } from "../io/problems.js";
import { basicFile } from "../uicc/extra-files.js";
import { LARGEST_FILE } from "../uicc/files/content.js";
import { totalLength } from "../uicc/files/fcp.js";
import { MF_PATH } from "../uicc/files/tree.js";
import { isApplicationPin } from "../uicc/pins.js";
import { type ProfileFile, ProfileFiles, type ProfilePin, contentProblem, parentOf } from "./profile.js";

export interface DumpedEntry {
  /** As the dump names it, such as `MF/ADF.USIM/EF.IMSI`. */
  readonly path: string;
  readonly fcp?: Uint8Array;
  /** For an FCP that does not state them. */
  readonly id?: number;
  readonly aid?: Uint8Array;
  /** The bytes of a transparent file, or a list of records or of objects. */
  readonly body?: Uint8Array | readonly Uint8Array[];
}

export const NOT_USABLE = "left out, since a software card cannot use them";
const [FCP_TAG, SHAREABLE, USE_THIS_PIN] = [0x62, 0x40, 0x08];
const DEFAULT_CAPACITY = 1024;

export const isDeactivated = (lifeCycle = 0): boolean => (lifeCycle & 0xfd) === 0x04;
export const blank = (length: number): Uint8Array => new Uint8Array(length).fill(0xff);

/** The value of `read`, or undefined if a card's bytes are not what they should be. */
export function unlessMalformed<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RefusedError) return undefined;
    throw error;
  }
}

/** TS 102 221 11.1.1.4.6: the maximum size of a BER-TLV file, or else its free memory and what is used. */
function capacityOf({ proprietary, size = 0 }: Fcp): number {
  const details = (proprietary && unlessMalformed(() => decodeTlvs(proprietary))) ?? [];
  const [most, free] = [findTlv(details, 0x86), findTlv(details, 0x83)];
  return Math.min(LARGEST_FILE, most ? toUint(most) : size + (free ? toUint(free) : DEFAULT_CAPACITY));
}

function fileOfFcp(bytes: Uint8Array, fcp: Fcp): ProfileFile | undefined {
  const { structure, id, aid, sfi, lifeCycle, proprietary } = fcp;
  if (structure === "unknown") return undefined;
  const objects = decodeTlvs(decodeTlvs(bytes)[0].value);
  const security = objects.find(({ tag }) => Object.values<number>(SECURITY_TAG).includes(tag));
  return {
    structure,
    id,
    aid: structure === "df" ? aid : undefined,
    sfi,
    lifeCycle,
    security: security && encodeTlv(security.tag, security.value),
    shareable: ((findTlv(objects, 0x82)?.[0] ?? 0) & SHAREABLE) !== 0,
    pins: fcp.pins?.map(({ reference }) => reference),
    ...(structure === "ber-tlv" ? { capacity: capacityOf(fcp) } : { proprietary }),
  };
}

/** A file as its specification has it, with no content. */
export function fileOfEntry(entry: Entry): ProfileFile {
  if (entry.structure === "directory")
    return { structure: "df", id: entry.id, aid: entry.application && AID_PREFIX[entry.application] };
  const { structure, id, sfi, size } = entry;
  return { structure, id, sfi, capacity: structure === "ber-tlv" ? size : undefined };
}

const plainName = (name: string): string => name.trim().toUpperCase().replaceAll(".", "_");

class DumpReader {
  readonly files = new ProfileFiles();
  readonly pins = new Map<number, ProfilePin>();
  /** The card's path for each of the dump's, or undefined for what was left out. */
  readonly #paths = new Map<string, string | undefined>();

  read(entry: DumpedEntry): void {
    const name = plainName(entry.path);
    if (this.#paths.has(name)) return;
    const { fcp: bytes } = entry;
    const fcp = bytes?.[0] === FCP_TAG ? unlessMalformed(() => decodeFcp(bytes)) : undefined;
    this.#notePins(fcp);
    const stated = bytes && fcp && fileOfFcp(bytes, fcp);
    if (name === "MF") {
      if (stated?.structure === "df") this.files.change(MF_PATH, { ...stated, aid: undefined });
      this.#paths.set(name, MF_PATH);
    } else this.#paths.set(name, this.#add(name, entry, stated, fcp));
  }

  #add(name: string, entry: DumpedEntry, stated?: ProfileFile, fcp?: Fcp): string | undefined {
    const { files } = this;
    const directory = this.#directory(parentOf(name));
    const known = directory === undefined ? undefined : this.#known(directory, name);
    const file = stated ?? (known && fileOfEntry(known));
    const [id, aid] = [file?.id ?? entry.id ?? known?.id, entry.aid ?? file?.aid];
    const isAdf = /^MF\/ADF_[^/]*$/.test(name);
    if (file?.structure === "df" && isAdf && aid && aid.length >= 5 && aid.length <= 16)
      return files.addApplication(
        { ...file, aid },
        known?.structure === "directory" ? known.application : undefined,
      );
    if (directory === undefined || !file || id === undefined || isAdf) {
      files.note(NOT_USABLE, entry.path);
      return undefined;
    }
    if (file.structure === "df") return files.add(directory, { ...file, id, aid: undefined });
    if (entry.body === undefined) return this.#addUnread(directory, { ...file, id }, entry.path, fcp);

    const isList = !(entry.body instanceof Uint8Array);
    const records = [entry.body].flat();
    files.reserve(totalLength(records));
    const read = {
      ...file,
      id,
      records,
      capacity: file.capacity === undefined ? undefined : Math.max(file.capacity, totalLength(records)),
      usableWhenDeactivated: isDeactivated(file.lifeCycle) || undefined,
    };
    if (isList === (file.structure === "transparent"))
      throw new InputError(
        "bad-profile",
        isList ? "it is transparent, and has no records" : "it must be a list of records",
      );
    const problem = known && basicFile(`${directory}/${known.name}`) && contentProblem(read);
    if (problem) throw new InputError("bad-profile", `it ${problem}`);
    return files.add(directory, read);
  }

  #addUnread(
    directory: string,
    file: ProfileFile & { id: number },
    name: string,
    fcp?: Fcp,
  ): string | undefined {
    if (!fcp) {
      this.files.note("the dump has neither the size nor the content of these files", name);
      return undefined;
    }
    const { size = 0, recordLength = 0, recordCount = 0 } = fcp;
    const [count, length] =
      file.structure === "transparent"
        ? [1, size]
        : [file.structure === "ber-tlv" ? 0 : recordCount, recordLength];
    const fitting = Math.min(length, LARGEST_FILE + 1);
    this.files.reserve(count * fitting);
    const records = Array.from({ length: count }, () => blank(fitting));
    return this.files.add(directory, { ...file, records, isUnread: true });
  }

  /** A dump that starts below the MF does not list the directories above. */
  #directory(name: string): string | undefined {
    if (!/^MF(\/[^/]+){0,8}$/.test(name)) return undefined;
    this.read({ path: name });
    const path = this.#paths.get(name);
    return path !== undefined && this.files.byPath.get(path)?.structure === "df" ? path : undefined;
  }

  #known(directory: string, name: string): Entry | undefined {
    const parent = this.files.entryAt(directory);
    if (parent?.structure !== "directory") return undefined;
    return childrenOf(parent).find((entry) => name.endsWith(`/${plainName(entry.name)}`));
  }

  #notePins(fcp: Fcp | undefined): void {
    const listed = fcp?.pins ?? [];
    const usesUniversal = listed.some(
      (pin) => pin.reference === KEY_REFERENCE.universalPin && pin.usageQualifier === USE_THIS_PIN,
    );
    for (const { reference, enabled } of listed) {
      const replacedByUniversalPin = usesUniversal && !enabled && isApplicationPin(reference);
      if (!this.pins.has(reference) || replacedByUniversalPin)
        this.pins.set(reference, { reference, enabled, replacedByUniversalPin });
    }
  }
}

export function readDumpedEntries(
  entries: readonly DumpedEntry[],
  problems: ProblemList,
): { files: ProfileFiles; pins: ProfilePin[] } {
  const reader = new DumpReader();
  const depth = ({ path }: DumpedEntry): number => path.split("/").length;
  for (const entry of entries.toSorted((a, b) => depth(a) - depth(b))) {
    try {
      reader.read(entry);
    } catch (error) {
      if (!(error instanceof InputError) || error.code !== "bad-profile") throw error;
      problems.add(entry.path, error.message);
    }
  }
  return { files: reader.files, pins: [...reader.pins.values()] };
}
