// A card's `template`, `extraFiles` and `removedFiles`: the shape of its tree.
import { SECURITY_TAG } from "../../apdu/access-rules.js";
import { CURRENT_ADF_ID, MF_ID } from "../../apdu/file-commands.js";
import { toUint } from "../../core/bytes.js";
import type { Field } from "../../core/field.js";
import { RESERVED_IDS, ruleRecordOf } from "../extra-files.js";
import { LARGEST_FILE } from "../files/content.js";
import { type Definition, FileTree, MF_PATH } from "../files/tree.js";
import type { Layout, Profile } from "../state.js";
import { TEMPLATE_NAMES, templateOf } from "../templates/index.js";
import { MF_ARR, arrReference } from "../templates/rows.js";

/** Up to eight names. A longer run of hex digits than a name has could be a key, and errors quote paths. */
export const isPath = (path: string): boolean =>
  /^[a-z][\w-]{0,31}(\/[\w-]{1,40}){0,7}$/.test(path) && !/[\da-f]{16}/i.test(path);

const ADF_ARR = 0x6f06;
/** An FCP must fit one response. */
const [LONGEST_SECURITY, LONGEST_PROPRIETARY, MAX_LISTED_PINS] = [112, 48, 16];
const MAX_EXTRA_FILES = 4096;

// prettier-ignore
const FILE_FIELDS = [
  "structure", "id", "sfi", "read", "update", "security", "link", "size", "pins", "proprietary", "lifeCycle",
  "shareable", "usableWhenDeactivated",
] as const;
type FileFields = Record<(typeof FILE_FIELDS)[number], Field>;

function securityOf(path: string, file: Field, { security, read, update }: FileFields): Uint8Array {
  if (!security.optional) {
    const record = ruleRecordOf({
      read: read.choice("always", "pin"),
      update: update.choice("pin", "adm", "never"),
    });
    if (record === 0) file.fail("has access conditions that no record of EF_ARR states");
    return arrReference(path.startsWith(`${MF_PATH}/`) || !path.includes("/") ? MF_ARR : ADF_ARR, record);
  }
  if (read.optional ?? update.optional) file.fail("has both security and read or update");
  const bytes = security.bytes(2, LONGEST_SECURITY);
  const [tag, length] = bytes;
  const isWhole =
    length === bytes.length - 2 &&
    (tag !== SECURITY_TAG.referenced || length === 3 || (length > 3 && length % 2 === 0));
  return isWhole && Object.values<number>(SECURITY_TAG).includes(tag)
    ? bytes
    : security.fail("must be one whole object with tag 8b, 8c or ab");
}

/** A file that is named by four hex digits has them as its identifier. */
function idOf(path: string, file: Field, id: Field): number {
  if (path === MF_PATH) return MF_ID;
  const name = /\/([\da-f]{4})$/.exec(path)?.[1];
  const isAdf = !path.includes("/");
  if (isAdf && !id.optional) return CURRENT_ADF_ID;
  const value = name && !id.optional ? parseInt(name, 16) : toUint(id.bytes(2));
  return RESERVED_IDS.includes(value) ? file.fail("has an identifier that is not free") : value;
}

/** `hasRecords` tells the structure of a file that does not state it. */
function definitionOf(path: string, file: Field, hasRecords: boolean): Definition {
  const fields = file.fields(...FILE_FIELDS);
  const structure =
    fields.structure.optional?.choice("df", "transparent", "linear-fixed", "cyclic", "ber-tlv") ??
    (hasRecords ? "linear-fixed" : "transparent");
  const link = fields.link.optional?.text();
  if (structure === "df" && (link !== undefined || fields.sfi.optional))
    file.fail("is a directory, and can have no link or SFI");
  const capacity =
    structure === "ber-tlv" && link === undefined ? fields.size.integer(1, LARGEST_FILE) : undefined;
  if (!capacity)
    fields.size.optional?.fail("is only for a BER-TLV file: any other is as large as its content");
  return {
    structure,
    id: idOf(path, file, fields.id),
    sfi: fields.sfi.optional?.integer(1, 30),
    security: securityOf(path, file, fields),
    link: link === "" ? fields.link.fail("is empty") : link,
    first: capacity ? () => ({ recordLength: capacity, records: [] }) : undefined,
    pins: fields.pins.optional?.list(MAX_LISTED_PINS).map((reference) => reference.bytes(1)[0]),
    proprietary: fields.proprietary.optional?.bytes(0, LONGEST_PROPRIETARY),
    // Table 11.7b of TS 102 221, but for the two values of a file that is deactivated.
    lifeCycle: fields.lifeCycle.optional?.choice(0, 1, 3, 5, 7, 12, 13, 14, 15),
    shareable: fields.shareable.optional?.boolean(),
    usableWhenDeactivated: fields.usableWhenDeactivated.optional?.boolean(),
  };
}

const unchanged: Partial<Record<string, Layout>> = {};

export function readLayout(
  fields: Record<"template" | "extraFiles" | "removedFiles" | "files", Field>,
): Pick<Profile, "layout" | "tree"> {
  const template = fields.template.choice(...TEMPLATE_NAMES);
  const { definitions, tree } = templateOf(template);
  const extras = new Map(fields.extraFiles.optional?.entries(isPath));
  const removed = fields.removedFiles.optional?.list().map((file) => {
    const path = file.text();
    return definitions.has(path) && path !== MF_PATH ? path : file.fail("is not a file of the template");
  });
  if (extras.size === 0 && !removed?.length) return { layout: (unchanged[template] ??= { template }), tree };
  if (extras.size > MAX_EXTRA_FILES) fields.extraFiles.fail(`has more than ${MAX_EXTRA_FILES} files`);

  const contents = new Map(fields.files.optional?.entries(isPath));
  const added = new Map(
    [...extras].map(([path, file]) => [
      path,
      definitionOf(path, file, Array.isArray(contents.get(path)?.value)),
    ]),
  );
  const fail = (path: string, problem: string): never =>
    (extras.get(path) ?? fields.extraFiles).fail(problem);
  return {
    layout: { template, extraFiles: fields.extraFiles.value, removedFiles: removed },
    tree: new FileTree(definitions, { added, removed: removed ?? [], fail }),
  };
}
