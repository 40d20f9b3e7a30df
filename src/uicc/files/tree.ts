// The shape of a card: its directories and files, TS 102 221 8.1 to 8.3. Cards of one template share one tree.
import type { Settings } from "../settings.js";

export type Structure = "df" | "transparent" | "linear-fixed" | "cyclic" | "ber-tlv";

/** A file's bytes. A transparent file is one record. A BER-TLV file has its capacity, and its objects whole. */
export interface Content {
  readonly recordLength: number;
  /** Each may be shorter than `recordLength`: the rest of it is FF. */
  readonly records: readonly Uint8Array[];
}

/** All about a file or a directory that no command changes. */
export interface Definition {
  /** A link has that of its target. */
  readonly structure: Structure;
  readonly id: number;
  readonly sfi?: number;
  /** The security attributes as the FCP has them: one object with tag 8B, 8C or AB. */
  readonly security: Uint8Array;
  /** The path of the file whose content this one shares. */
  readonly link?: string;
  /** What the file holds until it is written. */
  readonly first?: (settings: Settings) => Content;
  /** The key references in a directory's FCP. Without them, it lists all the PINs that hold there. */
  readonly pins?: readonly number[];
  /** The value of tag A5 in the FCP. */
  readonly proprietary?: Uint8Array;
  /** While the file is not deactivated. It is 05, activated, by default. */
  readonly lifeCycle?: number;
  readonly shareable?: boolean;
  /** TS 102 221 11.1.14.1 */
  readonly usableWhenDeactivated?: boolean;
}

/** Definitions by path, each directory before its files. A path starts at `mf` or an ADF: `usim/DF_5GS/EF_URSP`. */
export type Definitions = ReadonlyMap<string, Definition>;

export const MF_PATH = "mf";

const NO_CHILDREN = new Map<number, FileNode>();

export class FileNode {
  /** By identifier. An ADF has the MF as its parent, but is not among its children. */
  readonly children: Map<number, FileNode>;
  /** The MF or the ADF that it is in. */
  readonly root: FileNode;
  /** The file that holds its content: itself, unless it is a link. */
  holder: FileNode = this;
  /** The file whose access rules hold for it. */
  ruledBy: FileNode = this;

  constructor(
    readonly path: string,
    public definition: Definition,
    readonly parent?: FileNode,
  ) {
    this.children = definition.structure === "df" ? new Map<number, FileNode>() : NO_CHILDREN;
    this.root = parent && path.includes("/") ? parent.root : this;
  }

  get structure(): Structure {
    return this.holder.definition.structure;
  }

  get isDirectory(): boolean {
    return this.definition.structure === "df";
  }

  childBySfi(sfi: number): FileNode | undefined {
    for (const child of this.children.values()) if (child.definition.sfi === sfi) return child;
    return undefined;
  }

  /** Whether it is the directory at `path`, or lies below it. */
  isWithin(path: string): boolean {
    return this.path === path || (this.parent?.isWithin(path) ?? false);
  }
}

/** How a card's shape differs from its template's. */
export interface TreeChanges {
  /** A file takes the place of the template's with its path or its identifier, and takes its SFI from any other. */
  readonly added: Definitions;
  readonly removed: readonly string[];
  /** Refuses the definition at a path. */
  fail(path: string, problem: string): never;
}

const parentPath = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/"))) || MF_PATH;
const depth = (path: string): number => (path === MF_PATH ? 0 : path.split("/").length);

export class FileTree {
  readonly #nodes = new Map<string, FileNode>();
  readonly mf: FileNode;

  constructor(template: Definitions, changes?: TreeChanges) {
    template.forEach((definition, path) => this.#attach(path, definition, this.find(parentPath(path))));
    this.mf = this.#nodes.get(MF_PATH) as FileNode;
    if (changes) {
      for (const path of changes.removed) this.#detach(this.find(path));
      const added = [...changes.added].sort(([a], [b]) => depth(a) - depth(b));
      for (const [path, definition] of added) this.#add(path, definition, changes);
    }
    this.#nodes.forEach((node) => node.definition.link && this.#link(node, changes));
  }

  /** A file that has taken the place of one of the template's is found by either path. */
  find(path: string): FileNode | undefined {
    return this.#nodes.get(path);
  }

  /** Every file and directory, once. */
  files(): FileNode[] {
    return [...new Set(this.#nodes.values())];
  }

  #attach(path: string, definition: Definition, parent: FileNode | undefined): FileNode {
    const node = new FileNode(path, definition, parent);
    this.#nodes.set(path, node);
    if (node.root !== node) parent?.children.set(definition.id, node);
    return node;
  }

  #detach(node: FileNode | undefined): void {
    if (!node) return;
    for (const child of node.children.values()) this.#detach(child);
    if (node.root !== node) node.parent?.children.delete(node.definition.id);
    for (const [path, each] of this.#nodes) if (each === node) this.#nodes.delete(path);
  }

  #add(path: string, definition: Definition, changes: TreeChanges): void {
    const isOwn = (node: FileNode | undefined): boolean =>
      node !== undefined && changes.added.get(node.path) === node.definition;
    const [parent, namesake] = [this.find(parentPath(path)), this.find(path)];
    if (!parent?.isDirectory) changes.fail(path, "is not in a directory of this card");
    const isRoot = !path.includes("/");
    if (isRoot && definition.structure !== "df") changes.fail(path, "must be a directory");
    const sameId = isRoot ? namesake : parent.children.get(definition.id);
    if (isOwn(sameId) || isOwn(namesake)) changes.fail(path, "has an identifier that is not free");
    if (sameId === namesake && namesake?.isDirectory && definition.structure === "df") {
      // The directory keeps its files.
      namesake.definition = definition;
      return;
    }
    this.#detach(namesake);
    this.#detach(sameId);
    const sameSfi = definition.sfi ? parent.childBySfi(definition.sfi) : undefined;
    if (isOwn(sameSfi)) changes.fail(path, "has an SFI that is not free");
    if (sameSfi) sameSfi.definition = { ...sameSfi.definition, sfi: undefined };
    const node = this.#attach(path, definition, parent);
    if (sameId && !changes.added.has(sameId.path)) this.#nodes.set(sameId.path, node);
  }

  #link(node: FileNode, changes: TreeChanges | undefined): void {
    const target = this.find(node.definition.link ?? "");
    const isOwn = changes?.added.has(node.path);
    if (!target || target.isDirectory || target.definition.link) {
      if (isOwn) changes?.fail(node.path, "must link to a file of this card that is no link or directory");
      // The template's links go with their target.
      return this.#detach(node);
    }
    node.holder = target;
    // The template's rule must not open a file that the card has brought with a rule of its own.
    if (!isOwn && changes?.added.has(target.path)) node.ruledBy = target;
  }
}
