// Creating, resizing and deleting the files of a software card.
import { ACCESS_MODE, SECURITY_TAG } from "../../apdu/access-rules.js";
import type { Access, CardFile, Condition, Entry } from "../../apdu/catalogue/declare.js";
import { padded } from "../../apdu/codecs/codec.js";
import { INS } from "../../apdu/command.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { EMPTY, concat, fromUint, hex } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { contentOf } from "../files/content.js";
import type { FileNode, Structure } from "../files/tree.js";
import { applicationPin } from "../pins.js";
import { type CardState, impiOf } from "../state.js";
import { type TemplateName, templateOf } from "../templates/index.js";
import type { Uicc } from "../uicc.js";
import { type CardDocument, type Fields, badEdit, edited } from "./document.js";

export interface FileSize {
  /** The bytes of the file or of each record, or the most that a BER-TLV file holds. */
  readonly size?: number;
  readonly records?: number;
}

/** What is left out comes from the catalogue. */
export interface NewFile extends FileSize {
  readonly structure?: Structure;
  readonly sfi?: number;
  readonly read?: Condition;
  readonly update?: Condition;
}

const idText = (id: number): string => hex(fromUint(id, 2));
const hasRecords = (structure: Structure): boolean => structure === "linear-fixed" || structure === "cyclic";

/** The rules stand in the file's own FCP (TS 102 221 9.2.6), since the card's EF_ARR may not have them. */
function securityOf(access: Access, pin: number): string {
  const condition = (needed: Condition): Uint8Array => {
    if (needed === "always" || needed === "never") return encodeTlv(needed === "always" ? 0x90 : 0x97);
    return encodeTlv(
      0xa4,
      encodeTlv(0x83, [needed === "pin" ? pin : KEY_REFERENCE[needed]]),
      encodeTlv(0x95, [0x08]),
    );
  };
  const rules = (["read", "update", "deactivate", "activate"] as const).map((operation) =>
    concat(encodeTlv(0x80, [ACCESS_MODE[operation]]), condition(access[operation])),
  );
  if (access.increase !== "never") rules.push(encodeTlv(0x84, [INS.increase]), condition(access.increase));
  return hex(encodeTlv(SECURITY_TAG.expanded, ...rules));
}

/** Records with a new length and number. `lost` says whether that cuts off more than padding. */
function resized(
  parts: readonly Uint8Array[],
  size: number,
  count: number,
  fill = 0xff,
): { parts: string[]; lost: boolean } {
  const cut = parts.map((part, i) => part.subarray(i < count ? size : 0));
  return {
    parts: Array.from({ length: count }, (_, i) =>
      hex(padded((parts[i] ?? EMPTY).subarray(0, size), size, fill)),
    ),
    lost: cut.some((bytes) => bytes.some((byte) => byte !== fill)),
  };
}

function firstContent(
  state: CardState,
  structure: Structure,
  given: FileSize,
  known?: CardFile,
): string | string[] {
  const first = known?.firstContent({ ...state.profile, impi: impiOf(state.profile) }) ?? [];
  const size = given.size ?? first.at(0)?.length ?? 0;
  const count = hasRecords(structure) ? (given.records ?? known?.records ?? 1) : 1;
  const { parts, lost } = resized(first.slice(0, count), size, count, known?.codec.fill);
  // Half of a value would be malformed, so a file that is too small for its first content starts blank.
  const content = lost ? resized([], size, count, known?.codec.fill).parts : parts;
  return hasRecords(structure) ? content : content[0];
}

/** `what` is the catalogue's entry, or the identifier of a file that it does not know. */
export function createFile(uicc: Uicc, parent: FileNode, what: Entry | number, given: NewFile): Uicc {
  const { state } = uicc;
  const entry = typeof what === "object" ? what : undefined;
  const known = entry?.structure === "directory" ? undefined : entry;
  const id = typeof what === "number" ? what : what.id;
  if (id === undefined)
    throw badEdit("an application cannot be created", "`simstrap card new` makes a card with both.");
  const name = entry?.name ?? idText(id);
  if (!parent.isDirectory) throw badEdit(`${name} cannot be put into a file`);
  if (parent.children.has(id))
    throw badEdit(`the card has ${name} already`, "`simstrap card resize` changes its size.");
  const usual = entry ? (known?.structure ?? "df") : given.records ? "linear-fixed" : "transparent";
  const { structure = usual } = given;
  if (given.records !== undefined && !hasRecords(structure)) throw badEdit(`${name} is to have no records`);
  if (structure === "df" && (given.size ?? given.sfi) !== undefined)
    throw badEdit("a directory has no size or SFI");
  if (structure !== "df" && !known && given.size === undefined) {
    throw badEdit(`${name} is not a known file, so it needs ${option("size")}`);
  }
  if (given.sfi && parent.childBySfi(given.sfi)) throw badEdit(`another file has the SFI ${given.sfi}`);
  const access: Access = {
    increase: "never",
    activate: "adm",
    deactivate: "adm",
    ...known?.access,
    read: given.read ?? known?.access.read ?? "pin",
    update: given.update ?? known?.access.update ?? "adm",
  };
  const path = `${parent.path}/${/^[\w-]{1,40}$/.test(name) ? name : idText(id)}`;
  return edited(uicc, (document) => {
    (document.extraFiles ??= {})[path] = {
      structure,
      id: idText(id),
      sfi: given.sfi ?? (known?.sfi && !parent.childBySfi(known.sfi) ? known.sfi : undefined),
      security: securityOf(access, applicationPin(state, parent)?.reference ?? KEY_REFERENCE.pin),
      size: structure === "ber-tlv" ? (given.size ?? known?.size) : undefined,
    };
    if (structure === "df" || structure === "ber-tlv") return;
    document.files[path] = firstContent(state, structure, given, known);
  });
}

function setCapacity(document: CardDocument, { path, definition }: FileNode, size: number): void {
  const { structure, id, sfi, security } = definition;
  const extras = (document.extraFiles ??= {});
  const fields: Fields = extras[path] ?? { structure, id: idText(id), sfi, security: hex(security) };
  extras[path] = { ...fields, size };
}

/** `fill` is the byte of unused room. Without `force`, no content is cut off. */
export function resizeFile(
  uicc: Uicc,
  file: FileNode,
  to: FileSize & { fill?: number; force?: boolean },
): Uicc {
  const { holder, structure } = file;
  if (file.isDirectory) throw badEdit("a directory has no size");
  if (to.records !== undefined && !hasRecords(structure)) throw badEdit("this file has no records");
  const { records, recordLength } = contentOf(uicc.state, file);
  const size = to.size ?? recordLength;
  if (structure === "ber-tlv") return edited(uicc, (document) => setCapacity(document, holder, size));
  const whole = records.map((record) => padded(record, recordLength));
  const { parts, lost } = resized(whole, size, to.records ?? records.length, to.fill);
  if (lost && !to.force) {
    throw badEdit(
      "that size would cut off some of the content",
      `Blank that part first, or add ${option("force")}.`,
    );
  }
  return edited(uicc, (document) => (document.files[holder.path] = hasRecords(structure) ? parts : parts[0]));
}

/** Deletes a file, or a directory with all that it holds. The links to those files go too. */
export function deleteFile(uicc: Uicc, file: FileNode): Uicc {
  if (file.root === file) throw badEdit("the MF and the applications cannot be deleted");
  const { tree, layout } = uicc.state.profile;
  const goes = (path: string): boolean => {
    const node = tree.find(path);
    return node !== undefined && (node.isWithin(file.path) || node.holder.isWithin(file.path));
  };
  const kept = <Value>(
    entries: Record<string, Value> = {},
    pathOf = (key: string) => key,
  ): Record<string, Value> =>
    Object.fromEntries(Object.entries(entries).filter(([key]) => !goes(pathOf(key))));
  const ofTemplate = [...templateOf(layout.template as TemplateName).definitions.keys()].filter(goes);
  return edited(uicc, (document) => {
    document.files = kept(document.files);
    document.extraFiles = kept(document.extraFiles);
    document.otherPins = kept(document.otherPins, (name) => name.slice(0, -"/81".length));
    document.deactivated = document.deactivated?.filter((path) => !goes(path));
    document.removedFiles = [...new Set([...(document.removedFiles ?? []), ...ofTemplate])];
  });
}
