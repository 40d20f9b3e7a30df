// What an import changes in a profile's files: it fills the gaps that would stop a bootstrap, and applies its options.
import { childrenOf } from "../apdu/catalogue/index.js";
import { padded } from "../apdu/codecs/codec.js";
import {
  AID_PREFIX,
  APPLICATIONS,
  type Application,
  SERVICES,
  applicationOf,
  hasService,
} from "../apdu/services.js";
import { decodeTlvs, findTlv } from "../apdu/tlv.js";
import { EMPTY, equal } from "../core/bytes.js";
import { contentOf } from "../uicc/files/content.js";
import type { CardOptions } from "../uicc/options.js";
import type { CardState } from "../uicc/state.js";
import { blank, fileOfEntry, unlessMalformed } from "./dumped-files.js";
import { type ProfileFile, type ProfileFiles, type WholeProfile, parentOf } from "./profile.js";

const SERVICE_TABLE = { usim: "usim/EF_UST", isim: "isim/EF_IST" } as const;
const ISIM_IDENTITIES = ["isim/EF_IMPI", "isim/EF_DOMAIN", "isim/EF_IMPU", "isim/EF_AD"];
const BASIC_FILES = [
  "mf/EF_DIR",
  "mf/EF_ICCID",
  "usim/EF_IMSI",
  "usim/EF_AD",
  ...Object.values(SERVICE_TABLE),
  ...ISIM_IDENTITIES,
];
/** The card is named after what these hold, so they are never left blank. */
const NAMING_FILES = ["mf/EF_ICCID", "usim/EF_IMSI"];
const GBA_FILES = ["EF_GBABP", "EF_GBANL", "EF_NAFKCA"];

const recordsAt = (files: ProfileFiles, path: string): readonly Uint8Array[] =>
  files.byPath.get(files.holderOf(path))?.records ?? [];

const aidIn = (record: Uint8Array): Uint8Array =>
  unlessMalformed(() => findTlv(decodeTlvs(findTlv(decodeTlvs(record), 0x61) ?? EMPTY), 0x4f)) ?? EMPTY;

/** The content that the file at a path has on a new card. */
function newRecords(fresh: CardState, path: string): Uint8Array[] {
  const node = fresh.profile.tree.find(path);
  const content = node && contentOf(fresh, node);
  return content?.records.map((record) => padded(record, content.recordLength)) ?? [];
}

/** Gives a file this content. It is made, as its specification has it, if the profile has no such file. */
function put(files: ProfileFiles, path: string, records: readonly Uint8Array[]): void {
  const directory = parentOf(path);
  const parent = files.entryAt(directory);
  if (!files.byPath.has(directory) || parent?.structure !== "directory") return;
  const entry = childrenOf(parent).find(({ name }) => path === `${directory}/${name}`);
  if (entry?.id === undefined) return;
  const file: ProfileFile = fileOfEntry(entry);
  const existing = files.child(directory, entry.id);
  if (existing === path && files.byPath.get(files.holderOf(path))?.structure === file.structure)
    return files.change(files.holderOf(path), { records, isUnread: false });
  if (existing !== undefined) files.remove(existing);
  files.add(directory, { ...file, id: entry.id, records });
}

/** A partial dump may name an application only in EF_DIR, or only by the start of its AID. */
function addApplications(files: ProfileFiles, fresh: CardState): void {
  for (const name of APPLICATIONS) {
    const listed = recordsAt(files, "mf/EF_DIR")
      .map(aidIn)
      .find((aid) => applicationOf(aid) === name && aid.length <= 16);
    const aid = listed ?? fresh.profile.aids[name] ?? AID_PREFIX[name];
    const own = files.byPath.get(name)?.aid;
    if (own && equal(own, AID_PREFIX[name])) files.change(name, { aid });
    else if (!own && (listed || name === "usim")) files.addApplication({ structure: "df", aid }, name);
  }
}

function removeIsim(files: ProfileFiles): void {
  files.remove("isim");
  const records = recordsAt(files, "mf/EF_DIR").map((record) =>
    applicationOf(aidIn(record)) === "isim" ? blank(record.length) : record,
  );
  if (records.length > 0) put(files, "mf/EF_DIR", records);
}

function setServices(files: ProfileFiles, application: Application, on: boolean): void {
  const { gba, localKeys } = SERVICES[application];
  const old = recordsAt(files, SERVICE_TABLE[application]).at(0) ?? EMPTY;
  const table = new Uint8Array(Math.max(old.length, on ? Math.ceil(localKeys / 8) : 1));
  table.set(old);
  for (const service of [gba, localKeys]) {
    if (hasService(table, service) !== on) table[(service - 1) >> 3] ^= 1 << ((service - 1) & 7);
  }
  put(files, SERVICE_TABLE[application], [table]);
}

/** Real cards often have GBA files that are deactivated, or too small for a B-TID. */
function makeRoom(files: ProfileFiles, path: string, wanted: readonly Uint8Array[]): void {
  const old = recordsAt(files, path);
  const length = Math.max(old.at(0)?.length ?? 0, wanted[0].length);
  put(files, path, old.length > 0 ? old.map((record) => padded(record, length)) : wanted);
  files.change(path, { lifeCycle: undefined });
}

/**
 * `newCard` is a new card of the same subscriber, from which missing content is taken.
 * `gba` is what the user asked for, if anything.
 */
export function completeFiles(
  { files, isComplete }: WholeProfile,
  newCard: CardState,
  card: CardOptions,
  gba: "u" | "me" | undefined,
): void {
  if (!isComplete) addApplications(files, newCard);
  if (card.isim === false) removeIsim(files);
  const present = APPLICATIONS.filter((name) => files.byPath.has(name));
  const aids = Object.fromEntries(present.map((name) => [name, files.byPath.get(name)?.aid]));
  const fresh = { ...newCard, profile: { ...newCard.profile, aids } };

  for (const path of BASIC_FILES.filter((each) => files.byPath.has(parentOf(each)))) {
    const file = files.byPath.get(files.holderOf(path));
    const isNameless = NAMING_FILES.includes(path) && file?.records?.[0].every((byte) => byte === 0xff);
    if (file ? !file.isUnread && !isNameless : isComplete) continue;
    put(files, path, newRecords(fresh, path));
    if (!isComplete) files.change(path, { lifeCycle: undefined });
    files.note("the profile lacks the content of these files, so they are as on a new card", path);
  }
  for (const application of present) {
    if (gba !== undefined) setServices(files, application, gba === "u");
    const isOn = hasService(
      recordsAt(files, SERVICE_TABLE[application]).at(0) ?? EMPTY,
      SERVICES[application].gba,
    );
    for (const name of GBA_FILES) {
      const path = `${application}/${name}`;
      const isGiven =
        (name === "EF_GBANL" ? card.nafSlots : name === "EF_NAFKCA" ? card.keyCenter : undefined) !==
        undefined;
      const isLacking = isOn && !isComplete && (files.byPath.get(path)?.isUnread ?? !files.byPath.has(path));
      if (isGiven || isLacking) put(files, path, newRecords(fresh, path));
      if (gba === "u" || isLacking) makeRoom(files, path, newRecords(fresh, path));
    }
  }
  for (const [path, { isUnread }] of files.byPath) {
    if (isUnread) files.note("the dump lacks the content of these files, so they are blank", path);
  }
}
