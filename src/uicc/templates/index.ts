// A card file names its template and leaves out all that is as the template has it. So a released template never
// changes: a better one gets a new name.
import { MF_ID } from "../../apdu/file-commands.js";
import { type Definitions, FileTree } from "../files/tree.js";
import { type DirectoryRows, MF_ARR, MF_PROPRIETARY, definitionsOf } from "./rows.js";
import { subscription1 } from "./subscription-1.js";

const TEMPLATES = {
  "subscription-1": subscription1,
  /** For a card that brings all its files. */
  empty: (): DirectoryRows[] => [
    { path: "mf", id: MF_ID, arr: MF_ARR, proprietary: MF_PROPRIETARY, files: [] },
  ],
};

export type TemplateName = keyof typeof TEMPLATES;
export const TEMPLATE_NAMES = Object.keys(TEMPLATES) as TemplateName[];
export const NEW_CARD_TEMPLATE: TemplateName = "subscription-1";

interface Template {
  readonly definitions: Definitions;
  /** Of the cards that add no file and remove none. */
  readonly tree: FileTree;
}

const built: Partial<Record<TemplateName, Template>> = {};

export function templateOf(name: TemplateName): Template {
  if (built[name]) return built[name];
  const definitions = definitionsOf(TEMPLATES[name]());
  return (built[name] = { definitions, tree: new FileTree(definitions) });
}
