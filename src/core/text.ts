/* eslint-disable no-control-regex */
const UNPRINTABLE = /[\u0000-\u001f\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Text from a card, a peer or a file, made safe for one line of a terminal or a log. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code.padStart(4, "0")}` : `\\x${code.padStart(2, "0")}`;
  });
}

/** One line of JSON, made safe for a terminal or a log. `JSON.stringify` escapes only the controls below U+0020. */
export function printableJson(json: string): string {
  return json.replace(
    UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A value that is not a secret, for a message: printable, cut short and in quotes. */
export function quote(text: string): string {
  return `"${printable(text.length > 120 ? `${text.slice(0, 120)}...` : text)}"`;
}

export const HIDDEN_KEY = "[hidden: it looks like a key]";

/** More digits than an ICCID has, and few enough to catch a key that lost some in pasting. */
const HEX_KEY = /(?:0x)?[0-9a-f](?:[ :]?(?:0x)?[0-9a-f]){23,}/gi;
const BASE64_KEY = /(?<![\w+/])[A-Za-z0-9+/]{43}=/g;

/** The parts of a typed value that may be a key. Hex in a path or a URL is taken for a name. */
export function keysIn(value: string): string[] {
  return value.match(BASE64_KEY) ?? (/[/\\]/.test(value) ? null : value.match(HEX_KEY)) ?? [];
}

/** Text for an element or a quoted attribute of XML or HTML. What XML 1.0 cannot hold is spelled out. */
export function escapeMarkup(text: string): string {
  if (/^[\w ./:=+@-]*$/.test(text)) return text;
  return text
    .replace(/[\u0000-\u0008\u000b\u000c\u000e-\u001f]/g, printable)
    .replace(/[\ufffe\uffff]/g, "\ufffd")
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
