// Makes a package's files, element by element. An element's place depends on those before it.
import { type Tlv, findTlv } from "../../apdu/tlv.js";
import { EMPTY, copy, hex, toUint } from "../../core/bytes.js";
import { MF_PATH } from "../../uicc/files/tree.js";
import { ProfileFiles } from "../profile.js";
import { damaged, fieldsOf } from "./der.js";
import { type DescribedFile, type FileRequest, type FillStep, describeFile } from "./descriptor.js";
import type { Row } from "./row.js";
import { type Template, rowFor } from "./templates.js";

const [DO_NOT_CREATE, DESCRIPTOR, SKIP, WRITE] = [0x80, 0xa1, 0x82, 0x83];
const GENERIC = { path: 0x80, create: 0x62, skip: 0x02, write: 0x81 };
const HEADER_FIELDS = 2;

/** The tag of a constructed field by its number. From 31 on it takes two bytes. */
const fieldTag = (number: number): number => (number < 31 ? 0xa0 + number : 0xbf00 + number);

function skipOf(value: Uint8Array): FillStep {
  if (value.length > 3) throw damaged("a fillFileOffset is too large");
  return toUint(value);
}

/** The files that one field of a template's element asks for. A further descriptor starts a further file. */
function requestsOf(field: Uint8Array | undefined, row: Row): FileRequest[] {
  const requests: FileRequest[] = [];
  for (const { tag, value } of fieldsOf(field)) {
    if (tag === DO_NOT_CREATE) return [];
    if (tag === DESCRIPTOR || requests.length === 0) {
      const [name, id, ...rest] = row;
      const descriptor = tag === DESCRIPTOR ? fieldsOf(value) : [];
      requests.push({ descriptor, steps: [], row: [name, id && id + requests.length, ...rest] });
    }
    if (tag === SKIP || tag === WRITE) requests.at(-1)?.steps.push(tag === SKIP ? skipOf(value) : value);
    else if (tag !== DESCRIPTOR)
      throw damaged(`file ${row[0]} has a part with the unknown tag ${tag.toString(16)}`);
  }
  return requests.length > 0 ? requests : [{ descriptor: [], steps: [], row }];
}

export class FileSystem {
  readonly files = new ProfileFiles();
  /** The path of the latest ADF, and of the directory that was made last. Undefined for one that is left out. */
  application: string | undefined;
  directory: string | undefined = MF_PATH;
  /** An ADF's identifier holds only within the package. */
  readonly #applications = new Map<number, string | undefined>();
  readonly #links = new Map<string, Uint8Array>();

  /** The file at a path of identifiers from the MF. */
  find(ids: Uint8Array): string | undefined {
    let path: string | undefined = MF_PATH;
    for (let at = 0; at < ids.length && path !== undefined; at += 2) {
      const id = toUint(copy(ids, at, at + 2));
      if (at === 0 && id === 0x3f00) continue;
      path =
        path === MF_PATH && this.#applications.has(id)
          ? this.#applications.get(id)
          : this.files.child(path, id);
    }
    return path;
  }

  /** What follows belongs to an application that is left out. */
  skipApplication(fields: readonly Tlv[]): void {
    const id = findTlv(
      fieldsOf(findTlv(fieldsOf(findTlv(fields, fieldTag(HEADER_FIELDS))), DESCRIPTOR)),
      0x83,
    );
    if (id) this.#applications.set(toUint(id), undefined);
    this.application = this.directory = undefined;
  }

  applyTemplate({ rows, parent, makesAll }: Template, fields: readonly Tlv[]): void {
    const oid = findTlv(fields, 0x81) ?? EMPTY;
    /** The element's own directory, and the one that its next files go into. */
    let base = parent === "application" ? this.application : parent === "mf" ? MF_PATH : "";
    let current = base;
    if (base === undefined) return this.files.note("left out with their application", rows[0][0]);
    for (const [i, row] of rows.entries()) {
      const field = findTlv(fields, fieldTag(i + HEADER_FIELDS));
      const isDirectory = row[2] === "df";
      const directory: string | undefined = isDirectory ? base : current;
      const requests = field || makesAll ? requestsOf(field, rowFor(oid, row)) : [];
      const made: (string | undefined)[] = requests.map((request) =>
        this.#create(request, directory, !field),
      );
      if (!isDirectory) continue;
      current =
        made.at(0) ?? (directory === undefined ? undefined : this.files.child(directory, row[1] ?? -1));
      if (i === 0) base = current;
    }
    this.directory = base;
  }

  /** Each list of commands starts at the MF. */
  applyCommands(fields: readonly Tlv[]): void {
    for (const list of fieldsOf(findTlv(fields, 0xa1))) {
      const requests: (FileRequest | Uint8Array)[] = [];
      for (const { tag, value } of fieldsOf(list.value)) {
        const latest = requests.at(-1);
        if (tag === GENERIC.path) requests.push(value);
        else if (tag === GENERIC.create) requests.push({ descriptor: fieldsOf(value), steps: [] });
        else if (tag !== GENERIC.skip && tag !== GENERIC.write)
          throw damaged(`a command has the unknown tag ${tag.toString(16)}`);
        else if (latest && "steps" in latest) latest.steps.push(tag === GENERIC.skip ? skipOf(value) : value);
        else
          this.files.note(
            "content for a file that an earlier element made was skipped",
            hex(latest ?? EMPTY),
          );
      }
      let current: string | undefined = MF_PATH;
      for (const request of requests) {
        const path: string | undefined =
          request instanceof Uint8Array ? this.find(request) : this.#create(request, current);
        const isDirectory: boolean = this.files.byPath.get(path ?? "")?.structure === "df";
        if (isDirectory || request instanceof Uint8Array)
          this.directory = current = isDirectory ? path : undefined;
      }
    }
  }

  /** A link may point to a file that a later element makes, or to another link. */
  resolveLinks(): void {
    const { files } = this;
    for (const [path, ids] of this.#links) {
      let target = this.find(ids);
      for (let hops = 0; hops < 8 && this.#links.has(target ?? ""); hops++)
        target = this.find(this.#links.get(target ?? "") ?? EMPTY);
      if (files.byPath.get(target ?? "")?.records) files.change(path, { link: target });
      else files.note("left out, since they link to a file that the card does not have", path);
    }
    for (const path of this.#links.keys()) if (files.byPath.get(path)?.link === "") files.byPath.delete(path);
  }

  /** `directory` is empty for the MF and an ADF. `isImplied` says that the package does not name the file. */
  #create(request: FileRequest, directory: string | undefined, isImplied = false): string | undefined {
    const { files } = this;
    const { linkPath, ...file }: DescribedFile = describeFile(request, directory ?? "", files);
    const { id, aid } = file;
    if (aid) {
      this.application = files.addApplication({ ...file, aid, id: undefined });
      if (id !== undefined) this.#applications.set(id, this.application);
      return this.application;
    }
    if (id === 0x3f00 && file.structure === "df") {
      files.change(MF_PATH, file);
      return MF_PATH;
    }
    if (directory === "" || id === undefined)
      throw damaged(`file ${request.row?.[0] ?? "of a command"} lacks its dfName or fileID`);
    if (isImplied && file.records?.length === 0) return undefined;
    if (directory === undefined || (linkPath?.length && file.structure === "df")) {
      const why =
        directory === undefined ? "their directory is not on the card" : "a directory cannot be a link";
      files.note(`left out, since ${why}`, request.row?.[0] ?? id.toString(16));
      return undefined;
    }
    const path = files.add(directory, { ...file, id, link: linkPath?.length ? "" : undefined });
    if (path !== undefined && linkPath?.length) this.#links.set(path, linkPath);
    return path;
  }
}
