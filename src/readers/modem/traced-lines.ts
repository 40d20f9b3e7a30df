// AT lines as notes in a trace. A note holds no secret, so what may be one is hidden here, in every trace. The
// APDUs are events of their own, where the tracer shows all that it knows to be harmless.
import type { Trace } from "../../core/trace.js";

const MAX_SHOWN_CHARACTERS = 600;

/** The start and the end of a command or an answer that are harmless. The first that fits is used. */
const HARMLESS: readonly (readonly [start: RegExp, end?: RegExp])[] = [
  // An APDU's header and a status word.
  [/^(?:AT)? *\+(?:CSIM *=|CGLA *= *\d+ *,) *\d+ *, *"?[\da-f]{0,10}/i],
  [/^\+(?:CSIM|CGLA): *\d+,/, /[\da-f]{4}"?$/i],
  // Everything before the data, and a path.
  [/^(?:AT)? *\+(?:CRSM *=|CRLA *= *\d+ *,)(?: *\d* *(?:,|$)){0,5}/i, /(?<=,)"?(?:[357]F[\dA-F]{2})+"?$/i],
  [/^\+(?:CRSM|CRLA): *\d+, *\d+/],
  [/^(?:AT)? *\+(?:CCHO|CCHC|CUAD|CME ERROR|CSCS|CCID|CGSN|CPOL|CUSATE2|CUSATR|CUSATW)\b[^+]*$/i],
];
/** A PIN has at least four digits, and a key more. */
const POSSIBLE_SECRET = /[\da-f]{4,}/gi;
/** A command's name, or a final result. */
const NAME = /^(?:AT)? *[+^*$%]?[a-z]*/i;
/** A session, an IMSI, an IMEI or an ICCID, which come with no name. */
const BARE_NUMBER = /^\d{1,20}$/;

function withoutSecrets(text: string): string {
  const [start, end] = HARMLESS.find(([pattern]) => pattern.test(text)) ?? [];
  const head = (start ?? (/^[\da-f]+$/i.test(text) ? /^/ : NAME)).exec(text)?.[0] ?? "";
  const rest = text.slice(head.length);
  const tail = end?.exec(rest)?.[0] ?? "";
  const middle = rest.slice(0, rest.length - tail.length);
  // Spaces may stand anywhere in a command, so they do not end a run of digits.
  const hidden = start ? /[\da-f]+/gi : /^ *=/.test(middle) ? /[\da-f](?: *[\da-f]){3,}/gi : POSSIBLE_SECRET;
  return head + middle.replace(hidden, (digits) => "*".repeat(digits.length)) + tail;
}

export function traceLine(trace: Trace | undefined, kind: "command" | "answer", line: string): void {
  if (!trace) return;
  const isCut = line.length > MAX_SHOWN_CHARACTERS;
  const start = isCut ? `${line.slice(0, MAX_SHOWN_CHARACTERS)}...` : line;
  const shown =
    kind === "answer" && BARE_NUMBER.test(start) ? start : start.split(";").map(withoutSecrets).join(";");
  const text = `${kind === "command" ? "to" : "from"} the modem: ${shown}`;
  trace({ type: "note", party: "ME", level: "info", text });
}
