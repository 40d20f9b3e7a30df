// Finds the headers and values in text that was copied from a log, a capture or a terminal.
import { fromHex } from "../../core/bytes.js";
import { withoutPasteMarks } from "../../io/user-text.js";
import { attempt } from "../../trace/entry.js";
import { type Parameters, parseAuthHeader } from "../../wire/digest/header.js";

export interface Paste {
  /** The parameters of each Digest header, in their order. */
  readonly headers: readonly Parameters[];
  readonly method?: string;
  readonly host?: string;
  /** The lines, without labels such as `AUTS:` and without quotes. */
  readonly values: readonly string[];
}

const LABEL = /^(?:nonce|auts|autn|b-?tid|username|sw|sw1sw2|status|[cr]?-?apdu|code)(?:\s*[:=]\s*|\s+)/i;
const PARAMETER =
  /^(?:username|realm|nonce|uri|response|algorithm|qop|nc|cnonce|opaque|auts|stale|domain)\s*=/i;

/** A header that was folded, or broken after a comma, is joined again. */
function linesOf(text: string): string[] {
  const plain = withoutPasteMarks(text).replace(/[\u201c\u201d]/g, '"');
  // In a JSON log every quote is escaped, and Wireshark spells the line ends out.
  const unescaped = /=\\"/.test(plain) ? plain.replace(/\\(["/])/g, "$1") : plain;
  const lines: string[] = [];
  for (const raw of unescaped.split(/\r?\n|\\r\\n/)) {
    const line = raw.replace(/^[\s<>]+/, "").trim();
    if (PARAMETER.test(line) && /\bdigest\b|,$/i.test(lines.at(-1) ?? ""))
      lines.push(`${lines.pop()} ${line}`);
    else if (line !== "") lines.push(line);
  }
  return lines;
}

function headersIn(line: string): Parameters[] {
  const start = line.search(/\bdigest\s+[\w-]+\s*=/i);
  const bare = PARAMETER.test(line) && /,\s*\w+\s*=/.test(line);
  if (start === -1 && !bare) return [];
  // The parser takes a header as it is on the wire, one character to a byte.
  const header = Buffer.from(start === -1 ? `Digest ${line}` : line.slice(start)).toString("latin1");
  return parseAuthHeader(header).flatMap(({ scheme, parameters }) =>
    scheme === "digest" ? [parameters] : [],
  );
}

export function readPaste(text: string): Paste {
  const lines = linesOf(text);
  const last = (form: RegExp): string | undefined =>
    lines.flatMap((line) => form.exec(line)?.[1] ?? []).at(-1);
  return {
    headers: lines.flatMap(headersIn),
    method: last(/^([A-Z]+) \S+ (?:HTTP|SIP)\//),
    host: last(/^host:\s*(\S+)$/i),
    values: lines.map((line) => line.replace(LABEL, "").replace(/^["'`]|["'`]?,?$/g, "")),
  };
}

export function hexIn(value: string): Uint8Array | undefined {
  const bytes = attempt(() => fromHex(value.replaceAll(",", " ")));
  return bytes?.length ? bytes : undefined;
}
