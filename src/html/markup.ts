// A template tag for HTML, SVG and XML that escapes every value put into it.
import { escapeMarkup, printable } from "../core/text.js";

/** Text that is already markup. Only this module makes it, so a plain string can never pass for it. */
class Markup {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }
}
export type { Markup };

/** A list is written item by item. `undefined` and `false` write nothing, which suits optional parts. */
export type Content = Markup | string | number | undefined | false | readonly Content[];

function render(content: Content): string {
  if (content === undefined || content === false) return "";
  if (content instanceof Markup) return content.toString();
  if (typeof content === "object") return content.map(render).join("");
  return escapeMarkup(printable(String(content)));
}

/**
 * Each value becomes one line of text, safe in an element or a quoted attribute. Nested markup is kept as it is.
 * The tag is not named `html`, because Prettier would then change the white space of the templates.
 */
export function markup(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.reduce((text, part, index) => text + render(values[index - 1]) + part));
}

/** The items, with a line break between each two. */
export function lines(items: readonly Content[]): Markup {
  return new Markup(items.map(render).join("\n"));
}

/** A style sheet, whose quotes and `>` must not be escaped. It takes no strings, so no outside text can get in. */
export function styleSheet(parts: TemplateStringsArray, ...sheets: readonly Markup[]): Markup {
  return markup(parts, ...sheets);
}
