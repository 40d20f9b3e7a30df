// The content of the card's files: what has been written, over what a new card holds.
import { padded } from "../apdu/file-codecs.js";
import { EF_GBANL, FILES, type FileDeclaration, type Place, SERVICE_TABLE } from "../apdu/files.js";
import { type Application, hasService } from "../apdu/services.js";
import { EMPTY, copy, fromHex } from "../core/bytes.js";
import { RefusedError } from "../core/errors.js";
import { LONGEST_RECORD, defaultContent } from "./default-files.js";
import { MOST_SLOTS } from "./options.js";
import { type CardState, type Content, type NafKey, change } from "./state.js";

const NAMES = new Map(
  FILES.map((file) => [
    file,
    { mf: `mf/${file.name}`, usim: `usim/${file.name}`, isim: `isim/${file.name}` },
  ]),
);

/** As in `usim/EF_GBABP`. */
export function fileName(place: Place, file: FileDeclaration): string {
  return NAMES.get(file)?.[place] ?? `${place}/${file.name}`;
}

export function filesByName(files: readonly FileDeclaration[]): ReadonlyMap<string, FileDeclaration> {
  return new Map(
    files.flatMap((file) => (Object.keys(file.id) as Place[]).map((place) => [fileName(place, file), file])),
  );
}

export const FILES_BY_NAME = filesByName(FILES);

/** Offsets have 15 bits. */
const LARGEST_FILE = 0x7fff;

/** How many of the first `most` bytes are left without the FF at their end. */
function usedLength(bytes: Uint8Array, most: number): number {
  let end = Math.min(bytes.length, most);
  while (end > 0 && bytes[end - 1] === 0xff) end--;
  return end;
}

function trimmed(bytes: Uint8Array, most: number): Uint8Array {
  const end = usedLength(bytes, most);
  return end === 0 ? EMPTY : copy(bytes, 0, end);
}

/** The content that a user gave for a file, or else what is wrong with it. */
export function givenContent(
  { structure }: FileDeclaration,
  given: Uint8Array | readonly Uint8Array[],
): Content | string {
  if (given instanceof Uint8Array !== (structure === "transparent")) {
    return structure === "transparent" ? "is transparent, and has no records" : "must be a list of records";
  }
  const records = given instanceof Uint8Array ? [given] : given;
  if (records.length < 1 || records.length > MOST_SLOTS) return `must have 1 to ${MOST_SLOTS} records`;
  const [recordLength, most] = [
    records[0].length,
    structure === "transparent" ? LARGEST_FILE : LONGEST_RECORD,
  ];
  if (records.some(({ length }) => length !== recordLength)) return "has records of different lengths";
  if (recordLength < 1 || recordLength > most) return `must have a length of 1 to ${most} bytes`;
  return { recordLength, records: records.map((record) => trimmed(record, recordLength)) };
}

export function isWritten(state: CardState, place: Place, file: FileDeclaration): boolean {
  return fileName(place, file) in state.files;
}

export function contentOf(state: CardState, place: Place, file: FileDeclaration): Content {
  return state.files[fileName(place, file)] ?? defaultContent(state.profile, place, file);
}

export function nafRecordOf({ nafId, btid }: NafKey): Uint8Array {
  return EF_GBANL.codec.encode({ nafId: fromHex(nafId), btid });
}

/** A whole record, counted from 1, or a whole transparent file. EF_GBANL shows the NAF keys that the card holds. */
export function readBytes(state: CardState, place: Place, file: FileDeclaration, record = 1): Uint8Array {
  const { records, recordLength } = contentOf(state, place, file);
  const key =
    file === EF_GBANL && place !== "mf"
      ? state[place].nafKeys.find((each) => each.record === record)
      : undefined;
  return padded(key ? nafRecordOf(key) : records[record - 1], recordLength);
}

/** A transparent file's value. Whoever may update a file can put anything in it, and nonsense reads as blank. */
export function readValue<T>(
  state: CardState,
  place: Place,
  file: FileDeclaration<T>,
  record = 1,
): T | undefined {
  try {
    return file.codec.decode(readBytes(state, place, file, record));
  } catch (error) {
    if (error instanceof RefusedError) return undefined;
    throw error;
  }
}

/** Replaces a whole record or transparent file. What `bytes` does not reach becomes FF. */
export function writeBytes(
  state: CardState,
  place: Place,
  file: FileDeclaration,
  bytes: Uint8Array,
  record = 1,
): void {
  const { records, recordLength } = contentOf(state, place, file);
  // A written transparent file is this card's alone. Using its bytes again spares a large fleet's garbage collector.
  const own = file.structure === "transparent" && isWritten(state, place, file) ? records[0] : undefined;
  if (own && own.length >= usedLength(bytes, recordLength)) {
    for (let i = 0; i < own.length; i++) own[i] = i < bytes.length ? bytes[i] : 0xff;
    return change(state, "files", state.files);
  }
  const content = { recordLength, records: records.with(record - 1, trimmed(bytes, recordLength)) };
  const files = { ...state.files };
  files[fileName(place, file)] = content;
  change(state, "files", files);
  if (file === EF_GBANL && place !== "mf") {
    change(state, place, {
      ...state[place],
      nafKeys: state[place].nafKeys.filter((key) => key.record !== record),
    });
  }
}

export function offers(state: CardState, application: Application, service: number): boolean {
  const { records, recordLength } = contentOf(state, application, SERVICE_TABLE[application]);
  const table = records[0].length < recordLength ? padded(records[0], recordLength) : records[0];
  return hasService(table, service);
}
