// The `files` and `extraFiles` of a card file.
import type { FileDeclaration, Place } from "../../apdu/files.js";
import { declareExtraFile } from "../extra-files.js";
import { FILES_BY_NAME, filesByName, givenContent } from "../file-system.js";
import type { Content } from "../state.js";
import type { Field } from "./field.js";

const EXTRA_NAME = /^(mf|usim|isim)\/[\da-f]{4}$/;

function bytesOrRecords(file: Field): Uint8Array | Uint8Array[] {
  const bytes = (part: Field): Uint8Array => part.bytes(0, Infinity);
  return Array.isArray(file.value) ? file.list().map(bytes) : bytes(file);
}

export function readFiles(
  filesField: Field,
  extrasField: Field,
): { files: Record<string, Content>; extraFiles: FileDeclaration[] } {
  const extraNames = Object.keys(extrasField.value ?? {}).filter((name) => EXTRA_NAME.test(name));
  const given = filesField.fields(...FILES_BY_NAME.keys(), ...extraNames);
  const extraFiles: FileDeclaration[] = [];
  for (const [name, field] of Object.entries(extrasField.optional?.fields(...extraNames) ?? {})) {
    const [place, id] = name.split("/");
    const { sfi, read, update } = field.fields("sfi", "read", "update");
    const file = declareExtraFile(extraFiles, {
      place: place as Place,
      id: parseInt(id, 16),
      sfi: sfi.optional?.integer(1, 30),
      access: { read: read.choice("always", "pin"), update: update.choice("pin", "adm", "never") },
      content: bytesOrRecords(given[name]),
    });
    extraFiles.push(typeof file === "string" ? field.fail(file) : file);
  }
  const files: Record<string, Content> = {};
  for (const [name, file] of [...FILES_BY_NAME, ...filesByName(extraFiles)]) {
    if (!given[name].optional) continue;
    const content = givenContent(file, bytesOrRecords(given[name]));
    files[name] = typeof content === "string" ? given[name].fail(content) : content;
  }
  return { files, extraFiles };
}
