// A document that is being edited. New elements take the prefixes that the document already uses.
import { markup } from "../../html/markup.js";
import {
  declarationsOf,
  insertChild,
  replaceContent,
  replaceElement,
  setAttribute,
} from "../../wire/xcap/edit.js";
import { SIMSERVS } from "../../wire/xcap/names.js";
import {
  type Element,
  type Name,
  type XmlDocument,
  bindingsAt,
  childNamed,
  parseDocument,
  pathTo,
  qualifiedName,
  sameName,
} from "../../wire/xcap/tree.js";

/** An element's index among its siblings, and that of each ancestor. It outlasts edits inside the element. */
export type Place = readonly number[];

export function placeOf(element: Element): Place {
  return pathTo(element).flatMap((each) => (each.parent ? [each.parent.children.indexOf(each)] : []));
}

function emptyElement(parent: Element, { namespace, local }: Name): string {
  const inScope = bindingsAt(parent);
  const candidates = [
    ...pathTo(parent)
      .reverse()
      .map(({ prefix }) => prefix),
    ...inScope.keys(),
  ];
  const known = candidates.find((prefix) => inScope.get(prefix) === namespace);
  if (known !== undefined) return `<${qualifiedName({ prefix: known, local })}/>`;
  const prefix = namespace === SIMSERVS ? "ss" : "cp";
  return `<${prefix}:${local}${declarationsOf(new Map([[prefix, namespace]]))}/>`;
}

export class Draft {
  constructor(public document: XmlDocument) {}

  at(place: Place): Element {
    return place.reduce((element, index) => element.children[index], this.document.root);
  }

  /** Adds an empty child before the one at `index`, or else last. */
  add(place: Place, name: Name, index?: number): Place {
    const parent = this.at(place);
    const next = index === undefined ? undefined : parent.children.at(index);
    this.#update(insertChild(this.document, parent, emptyElement(parent, name), next?.start));
    return [...place, next ? parent.children.indexOf(next) : parent.children.length];
  }

  /** The child of this name, which is added if there is none. */
  ensure(place: Place, name: Name, index?: number): Place {
    const child = childNamed(this.at(place), name);
    return child ? placeOf(child) : this.add(place, name, index);
  }

  removeChildren(place: Place, name: Name): void {
    const unwanted = this.at(place).children.filter((child) => sameName(child, name));
    // From the last to the first, so that the offsets of the others hold.
    for (const child of unwanted.reverse()) this.#update(replaceElement(this.document, child, ""));
  }

  setText(place: Place, text: string): void {
    this.#update(replaceContent(this.document, this.at(place), String(markup`${text}`)));
  }

  setAttribute(place: Place, name: string, value: string): void {
    this.#update(setAttribute(this.document, this.at(place), name, String(markup`"${value}"`)));
  }

  #update(text: string): void {
    this.document = parseDocument(text);
  }
}
