// Finds Digest headers in a log, whole or as the separate fields that servers and Wireshark print.
import { fromBase64, hex } from "../../core/bytes.js";
import { type Parameters, parseAuthHeader } from "../../wire/digest/header.js";
import { explainAuthorization } from "./authorization.js";
import { explainChallenge } from "./challenge.js";
import { type Found, took } from "./explanation.js";
import type { AkaValue } from "./find-aka.js";
import { readNonce } from "./nonce.js";
import type { Line } from "./paste.js";

interface Header {
  readonly line: number;
  lastLine: number;
  parameters: Record<string, string | undefined>;
  /** It was put together from labelled fields, so one that is absent may just not have been logged. */
  fromFields: boolean;
  truncated?: boolean;
  readonly method?: string;
  readonly host?: string;
}

const PARAMETER =
  /^(?:username|realm|nonce|uri|response|algorithm|qop|nc|cnonce|opaque|auts|stale|domain|ck|ik|integrity-protected)\s*=/i;
const HEADER_START = /\bdigest\s+[\w-]+\s*=/i;
const TRUNCATED = /\[(?:truncated|\u2026)\]/i;
const REQUEST_LINE = /\b([A-Z]{3,12}) \S{1,2048} (?:HTTP|SIP)\/\d/;
const MAX_LINES_BETWEEN_FIELDS = 4;
const IDENTIFYING = ["realm", "nonce", "algorithm", "qop", "response", "auts"];
const MAX_HEADER_LINES = 60;

/** Wireshark's names for the parameters, and those of RADIUS and Diameter (RFC 5090), without their `Digest-`. */
const ALIASES: Readonly<Record<string, string | undefined>> = {
  noncecount: "nc",
  noncevalue: "nonce",
  cnoncevalue: "cnonce",
  authenticationtoken: "auts",
  impi: "username",
};
const FIELD =
  /(?<![a-z\d])(user[ _-]?name|impi|realm|c?nonce(?:[ _-]?(?:value|count))?|uri|response|algorithm|qop|nc|auts|authentication token|method)["']? {0,16}[:=](?: {0,16}(?:"([^"]{0,2048})"|'([^']{0,2048})'|\[([^\]]{0,2048})\])|(?: {1,16}(?![\w-]{1,16}=[^=\s]|[a-z]{1,16}=))?(auth(?:-int)?, ?auth(?:-int)?\b|[^\s,"]{0,2048}))/gi;

/** A header that was folded, or broken after a comma, is joined again. */
function unfolded(lines: readonly Line[]): Line[] {
  const joined: Line[] = [];
  let inHeader = false;
  let endsInComma = false;
  for (const line of lines) {
    const text = line.text.replace(/^[\s<>]+/, "");
    if ((inHeader || endsInComma) && PARAMETER.test(text)) {
      const last = joined[joined.length - 1];
      joined[joined.length - 1] = { number: last.number, text: `${last.text} ${text}` };
    } else {
      joined.push({ number: line.number, text });
      inHeader = /\bdigest\b/i.test(text) && !TRUNCATED.test(text);
    }
    endsInComma = text.endsWith(",");
  }
  return joined;
}

function wholeHeadersIn(text: string): Parameters[] {
  const start = text.search(HEADER_START);
  const bare = PARAMETER.test(text) && /,\s*\w+\s*=/.test(text);
  if (start === -1 && !bare) return [];
  // ngrep shows the end of a line as a full stop, and a log may put the header in brackets.
  const own = (start === -1 ? `Digest ${text}` : text.slice(start)).replace(/[.\]')>]$/, "");
  // The parser takes a header as it is on the wire, one character to a byte.
  return parseAuthHeader(Buffer.from(own).toString("latin1")).flatMap(({ scheme, parameters }) =>
    scheme === "digest" ? [parameters] : [],
  );
}

function fieldsIn(text: string): [name: string, value: string][] {
  return [...text.matchAll(FIELD)].flatMap(([, label, ...forms]): [string, string][] => {
    const key = label.toLowerCase().replace(/[ _-]/g, "");
    const [name, value] = [ALIASES[key] ?? key, forms.join("")];
    // Logs use these words for much else.
    if (name === "response" && !/^[\da-f]{32,64}$/i.test(value)) return [];
    if (name === "method" && !/^[A-Z]+$/.test(value)) return [];
    return [[name, value]];
  });
}

function continues(header: Header, number: number, [name, value]: readonly [string, string]): boolean {
  const { lastLine, fromFields, truncated = false } = header;
  const known = header.parameters[name];
  if (number - lastLine > MAX_LINES_BETWEEN_FIELDS) return false;
  if (known === undefined) return fromFields || truncated;
  return truncated ? value.startsWith(known) : value === known;
}

/** Adds a line's fields to the header that they continue, or begins another. */
function addFields(
  headers: Header[],
  { number, text }: Line,
  request: Pick<Header, "method" | "host">,
): void {
  const fields = fieldsIn(text);
  const last = headers.at(-1);
  let header = last && fields.every((field) => continues(last, number, field)) ? last : undefined;
  for (const [name, value] of fields) {
    if (!header || !continues(header, number, [name, value])) {
      header = { line: number, lastLine: number, parameters: {}, fromFields: true, ...request };
      headers.push(header);
    }
    if (header.parameters[name] !== value) header.fromFields = true;
    header.parameters[name] = value;
    header.lastLine = number;
  }
}

function headersIn(lines: readonly Line[]): Header[] {
  const headers: Header[] = [];
  let request: { line: number; method?: string; host?: string } = { line: 0 };
  for (const line of unfolded(lines)) {
    const { number, text } = line;
    const method = REQUEST_LINE.exec(text)?.[1];
    if (method !== undefined || number - request.line > MAX_HEADER_LINES) request = { line: number, method };
    request.host = /^host:\s*(\S+)$/i.exec(text)?.[1] ?? request.host;
    const context = { method: request.method, host: request.host };
    const whole = wholeHeadersIn(text);
    if (whole.length === 0) addFields(headers, line, context);
    for (const parameters of whole) {
      const truncated = TRUNCATED.test(text);
      headers.push({ line: number, lastLine: number, parameters, fromFields: false, truncated, ...context });
    }
  }
  return headers.filter(
    ({ fromFields, parameters: { nonce, response, realm } }) => !fromFields || (nonce && (response ?? realm)),
  );
}

const isAnswer = ({ parameters }: Header): boolean =>
  (parameters.username ?? parameters.response) !== undefined;

function foundHeader(header: Header, users: readonly string[]): Found {
  const { line, lastLine, parameters, fromFields, truncated, host } = header;
  const { username = "", nonce = "", auts = "", response } = parameters;
  const kind = isAnswer(header) ? "authorization" : "challenge";
  const taken = fromFields
    ? took(line, `the Digest fields ${Object.keys(parameters).join(", ")}`, "their labels", lastLine)
    : took(line, "a Digest header", "its form");
  const origin = { partial: fromFields || truncated, method: parameters.method ?? header.method, users };
  return {
    kind,
    line,
    // A proxy logs a header again after it has taken ck and ik out.
    identity: JSON.stringify([kind, ...IDENTIFYING.map((name) => parameters[name])]),
    covers: [
      username,
      ...[readNonce(nonce)?.challenge.autn, fromBase64(auts)].flatMap((one) => (one ? hex(one) : [])),
    ],
    // A first request only names the user.
    unsure: kind === "authorization" && !response && !nonce,
    explain: async (clues) => ({
      ...(kind === "challenge"
        ? await explainChallenge(parameters, clues, origin.partial)
        : await explainAuthorization(parameters, { ...clues, naf: clues.naf ?? host }, origin)),
      taken: [taken],
    }),
  };
}

/** An IMPI that was made of an IMSI (TS 23.003 13.3). A server may log it apart from the other fields. */
const IMPI = /\b\d{14,15}@[\w.-]{0,252}\w/g;
const MAX_USERS_TRIED = 8;

export function findDigest(lines: readonly Line[]): { found: Found[]; rands: AkaValue[] } {
  const headers = headersIn(lines);
  const users = [...new Set(lines.flatMap(({ text }) => text.match(IMPI) ?? []))].slice(-MAX_USERS_TRIED);
  const rands = headers.flatMap(({ line, parameters }): AkaValue[] => {
    const bytes = readNonce(parameters.nonce ?? "")?.challenge.rand;
    return bytes ? [{ name: "RAND", bytes, line, sign: "its place in the nonce" }] : [];
  });
  return { found: headers.map((header) => foundHeader(header, users)), rands };
}
