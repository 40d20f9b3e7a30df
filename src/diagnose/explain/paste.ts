// Turns text that was copied from a log, a capture or a terminal into plain lines.
import { fromHex } from "../../core/bytes.js";
import { withoutPasteMarks } from "../../io/user-text.js";
import { attempt } from "../../trace/entry.js";

export const MAX_PASTE_BYTES = 4 * 1024 * 1024;

export interface Line {
  /** In the paste, from 1. */
  readonly number: number;
  readonly text: string;
}

const LABEL = /^(?:nonce|auts|autn|b-?tid|username|sw|sw1sw2|status|[cr]?-?apdu|code)(?:\s*[:=]\s*|\s+)/i;

/** JSON logs escape quotes, XML and web pages use entities, and Wireshark and syslog spell the line ends out. */
function unescaped(text: string): string[] {
  const plain = text
    .replace(/[\u201c\u201d]|&quot;/g, '"')
    .replaceAll("\u00a0", " ")
    .replace(/\\u00(2b|3c|3d|3e|40)/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  const isJson = /=\\"|^\s*\{"/.test(plain);
  return (isJson ? plain.replace(/\\"/g, '"').replaceAll("\\t", " ") : plain)
    .replaceAll("\\/", "/")
    .split(isJson ? /(?:\\r)?\\n/ : /\\r\\n|(?:#015)?#012/);
}

/** The lines that are not empty. */
export function linesOf(paste: string): Line[] {
  return withoutPasteMarks(paste)
    .split(/\r\n?|\n/)
    .flatMap((raw, index) => unescaped(raw).map((text) => ({ number: index + 1, text: text.trim() })))
    .filter(({ text }) => text !== "");
}

/** A line without the marks of `curl -v`, a label such as `AUTS:` and quotes. */
export function bareValue({ text }: Line): string {
  return text
    .replace(/^[\s<>]+/, "")
    .replace(LABEL, "")
    .replace(/^["'`]|["'`]?,?$/g, "");
}

export function hexIn(value: string): Uint8Array | undefined {
  const bytes = attempt(() => fromHex(value.replaceAll(",", " ")));
  return bytes?.length ? bytes : undefined;
}
