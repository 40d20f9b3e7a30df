// Edits of a document's text. Each returns the new text, which differs only at the place concerned.
import { markup } from "../../html/markup.js";
import { type Bindings, type Element, type XmlDocument, qualifiedName } from "./tree.js";

const splice = (text: string, start: number, end: number, inserted: string): string =>
  text.slice(0, start) + inserted + text.slice(end);

export function replaceElement({ text }: XmlDocument, { start, end }: Element, source: string): string {
  return splice(text, start, end, source);
}

export function replaceContent({ text }: XmlDocument, element: Element, source: string): string {
  const { contentStart, contentEnd, end } = element;
  if (contentStart < end) return splice(text, contentStart, contentEnd, source);
  return splice(text, end - "/>".length, end, `>${source}</${qualifiedName(element)}>`);
}

/** Inserts a child at an offset of the text, by default just before the parent's end tag. */
export function insertChild(document: XmlDocument, parent: Element, source: string, offset?: number): string {
  if (parent.contentStart === parent.end) return replaceContent(document, parent, source);
  const at = offset ?? parent.contentEnd;
  return splice(document.text, at, at, source);
}

interface AttributePlace {
  readonly name: string;
  /** Where the white space before its name starts. */
  readonly start: number;
  readonly quoted: string;
  readonly end: number;
}

const nameEnd = (element: Element): number => element.start + "<".length + qualifiedName(element).length;

function attributePlaces(text: string, element: Element): AttributePlace[] {
  const from = nameEnd(element);
  const pattern = /[ \t\r\n]+([^ \t\r\n=]+)[ \t\r\n]*=[ \t\r\n]*("[^"]*"|'[^']*')/gy;
  return [...text.slice(from, element.contentStart).matchAll(pattern)].map(
    ({ 0: whole, 1: name, 2: quoted, index }) => ({
      name,
      quoted,
      start: from + index,
      end: from + index + whole.length,
    }),
  );
}

/** An attribute's value as it is written, with its quotes. `name` includes any prefix. */
export function attributeSource({ text }: XmlDocument, element: Element, name: string): string | undefined {
  return attributePlaces(text, element).find((place) => place.name === name)?.quoted;
}

/** Adds text after the last attribute of the start tag. */
export function extendStartTag({ text }: XmlDocument, element: Element, source: string): string {
  const at = attributePlaces(text, element).at(-1)?.end ?? nameEnd(element);
  return splice(text, at, at, source);
}

export function setAttribute(document: XmlDocument, element: Element, name: string, quoted: string): string {
  const place = attributePlaces(document.text, element).find((each) => each.name === name);
  if (!place) return extendStartTag(document, element, ` ${name}=${quoted}`);
  return splice(document.text, place.end - place.quoted.length, place.end, quoted);
}

export function removeAttribute({ text }: XmlDocument, element: Element, name: string): string {
  const place = attributePlaces(text, element).find((each) => each.name === name);
  return place ? splice(text, place.start, place.end, "") : text;
}

/** The attributes that declare these bindings, each after a space. */
export function declarationsOf(bindings: Bindings): string {
  return String(
    markup`${[...bindings].map(([prefix, uri]) => markup` xmlns${prefix && ":"}${prefix}="${uri}"`)}`,
  );
}
