// A card's `files`: the content that differs from its template's.
import { copy } from "../../core/bytes.js";
import type { Field } from "../../core/field.js";
import { LARGEST_FILE, LONGEST_RECORD, MAX_RECORDS, trimmed } from "../files/content.js";
import { objectLength, tagOf } from "../files/data-objects.js";
import { totalLength } from "../files/fcp.js";
import type { FileNode, Structure } from "../files/tree.js";
import type { CardState, Profile } from "../state.js";
import type { Content } from "../files/tree.js";
import { isPath } from "./read-layout.js";

/** The content that a user gave for a file, which sets its size too, or else what is wrong with it. */
export function givenContent(
  structure: Structure,
  given: Uint8Array | readonly Uint8Array[],
): Content | string {
  if (given instanceof Uint8Array !== (structure === "transparent")) {
    return structure === "transparent" ? "is transparent, and has no records" : "must be a list of records";
  }
  const records = given instanceof Uint8Array ? [given] : given;
  if (records.length < 1 || records.length > MAX_RECORDS) return `must have 1 to ${MAX_RECORDS} records`;
  const [recordLength, most] = [
    records[0].length,
    structure === "transparent" ? LARGEST_FILE : LONGEST_RECORD,
  ];
  if (records.some(({ length }) => length !== recordLength)) return "has records of different lengths";
  if (recordLength < 1 || recordLength > most) return `must have a length of 1 to ${most} bytes`;
  return { recordLength, records: records.map((record) => trimmed(record)) };
}

function dataObjects(field: Field, capacity: number): Content {
  const records = field.list().map((item) => {
    const object = item.bytes(2, capacity);
    return objectLength(object) === object.length
      ? copy(object)
      : item.fail("is not one context-specific object in DER");
  });
  if (new Set(records.map(tagOf)).size < records.length) field.fail("has two objects with one tag");
  if (totalLength(records) > capacity) field.fail(`has more than the ${capacity} bytes that the file holds`);
  return { recordLength: capacity, records };
}

/** Records by number, over those of the template. */
function changedRecords(field: Field, { recordLength, records }: Content): Content {
  const changed = [...records];
  const isRecord = (name: string): boolean => /^[1-9]\d*$/.test(name) && Number(name) <= records.length;
  for (const [number, record] of field.entries(isRecord)) {
    changed[Number(number) - 1] = trimmed(record.bytes(0, recordLength));
  }
  return { recordLength, records: changed };
}

function readContent(field: Field, { structure, definition }: FileNode, profile: Profile): Content {
  const { value } = field;
  if (structure === "ber-tlv") return dataObjects(field, definition.first?.(profile).recordLength ?? 0);
  const isByNumber = typeof value === "object" && !Array.isArray(value) && !(value instanceof Uint8Array);
  if (isByNumber && structure !== "transparent" && definition.first) {
    return changedRecords(field, definition.first(profile));
  }
  const bytes = (part: Field): Uint8Array => part.bytes(0, Infinity);
  const content = givenContent(structure, Array.isArray(value) ? field.list().map(bytes) : bytes(field));
  return typeof content === "string" ? field.fail(content) : content;
}

const NO_FILES = {};

export function readFiles(given: Field, profile: Profile): CardState["files"] {
  const { tree, layout } = profile;
  if (!given.optional && !layout.extraFiles) return NO_FILES;
  const files: Record<string, Content> = {};
  for (const [path, field] of given.optional?.entries(isPath) ?? []) {
    if (!field.optional) continue;
    const found = tree.find(path);
    const file = found && !found.isDirectory ? found.holder : field.fail("is not a file of this card");
    if (file.path in files) field.fail(`is a second content for ${file.path}`);
    files[file.path] = readContent(field, file, profile);
  }
  for (const { path, isDirectory, definition } of layout.extraFiles ? tree.files() : []) {
    if (!isDirectory && !definition.link && !definition.first && !(path in files))
      given.fail(`lacks ${path}`);
  }
  return files;
}
