import type { Application } from "../../apdu/services.js";
import { equal } from "../../core/bytes.js";
import type { FileNode } from "../files/tree.js";
import type { CardState } from "../state.js";

/** A file by the identifiers below its application, or below the MF if it names none. */
export interface FileAddress {
  readonly application?: Application | Uint8Array;
  readonly ids: readonly number[];
}

export function findNode({ profile }: CardState, { application, ids }: FileAddress): FileNode | undefined {
  const { aids, tree } = profile;
  const name = Object.keys(aids).find((key) =>
    typeof application === "object"
      ? aids[key] && equal(aids[key], application)
      : aids[key] && key === application,
  );
  const root = application ? tree.find(name ?? "") : tree.mf;
  return ids.reduce((node, id) => node?.children.get(id), root);
}
