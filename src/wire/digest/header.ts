// The syntax of WWW-Authenticate, Authorization and Authentication-Info (RFC 9110 11, RFC 7616 3).
// Header text is one character per byte, as Node hands it over; parameter values are UTF-8.
import { InputError } from "../../core/errors.js";
import { rememberLast } from "../../core/remember.js";
import { quote } from "../../core/text.js";

/** Parameters by their lower-case name. */
export type Parameters = Readonly<Record<string, string | undefined>>;

export interface AuthHeader {
  /** In lower case; empty for Authentication-Info, which has no scheme. */
  readonly scheme: string;
  readonly parameters: Parameters;
}

// A word, or a parameter with a quoted or bare value. Peers put spaces around "=" and base64 in bare values.
const ITEM = /[\s,]*([^\s,="]+)(?:\s*=\s*(?:"([^"\\]*(?:\\.[^"\\]*)*)"|([^\s,"]*)))?/sy;
const NOT_ASCII = /[^\x20-\x7e]/;
/** Parameters inherit no name. An object with no prototype at all would be a slow one. */
const NO_NAMES = Object.create(null) as object;

function decodeValue(text: string): string {
  const value = text.includes("\\") ? text.replace(/\\(.)/gs, "$1") : text;
  return NOT_ASCII.test(value) ? Buffer.from(value, "latin1").toString("utf8") : value;
}

/** Each scheme in a header with its parameters. It stops at broken syntax; of a repeated name, the first counts. */
export function parseAuthHeader(header: string): AuthHeader[] {
  const found: AuthHeader[] = [];
  let parameters: Record<string, string> | undefined;
  const begin = (scheme: string): Record<string, string> => {
    const fresh = Object.create(NO_NAMES) as Record<string, string>;
    found.push({ scheme, parameters: fresh });
    return fresh;
  };
  ITEM.lastIndex = 0;
  for (let match = ITEM.exec(header); match; match = ITEM.exec(header)) {
    const name = match[1].toLowerCase();
    const value = (match[2] ?? match[3]) as string | undefined;
    if (value === undefined) parameters = begin(name);
    else (parameters ??= begin(""))[name] ??= decodeValue(value);
  }
  return found;
}

/** RFC 5987 3.2 */
function decodeExtended(value: string): string | undefined {
  const encoded = /^UTF-8'[\w-]*'(.*)$/i.exec(value)?.[1];
  try {
    return encoded && decodeURIComponent(encoded);
  } catch {
    return undefined;
  }
}

/**
 * The parameters of the Digest credentials in an Authorization header.
 * A `username*` (RFC 7616 3.4) becomes `username`, unless it is malformed or there are both.
 */
export function parseAuthorization(header: string | undefined): Parameters | undefined {
  const [first] = parseAuthHeader(header ?? "");
  if (first?.scheme !== "digest") return undefined;
  const { parameters } = first;
  const extended = parameters["username*"];
  const username = extended && parameters.username === undefined ? decodeExtended(extended) : undefined;
  return username ? { ...parameters, username, "username*": undefined } : parameters;
}

export function parseAuthenticationInfo(header: string | undefined): Parameters {
  return parseAuthHeader(header ?? "")[0]?.parameters ?? {};
}

function quoted(name: string, value: string): string {
  if (/^[\x20\x21\x23-\x5b\x5d-\x7e]*$/.test(value)) return `"${value}"`;
  if (/(?!\t)\p{Cc}/u.test(value)) {
    throw new InputError("bad-header", `the ${name} ${quote(value)} holds a control character`);
  }
  return `"${Buffer.from(value.replace(/["\\]/g, "\\$&")).toString("latin1")}"`;
}

function format(parameters: Parameters, bare: readonly string[]): string {
  let text = "";
  for (const name in parameters) {
    const value = parameters[name];
    if (value === undefined) continue;
    const shown = bare.includes(name) && /^[\w.-]+$/.test(value) ? value : quoted(name, value);
    text += `${text && ", "}${name}=${shown}`;
  }
  return text;
}

export function formatChallenge(parameters: Parameters): string {
  return `Digest ${format(parameters, ["algorithm", "stale", "userhash"])}`;
}

export function formatAuthorization(parameters: Parameters): string {
  return `Digest ${format(parameters, ["algorithm", "qop", "nc", "userhash"])}`;
}

export function formatAuthenticationInfo(parameters: Parameters): string {
  return format(parameters, ["qop", "nc"]);
}

const productsOf = rememberLast((header: string) =>
  header.split(/[\s;,()]+/).map((product) => product.split("/")[0].toLowerCase()),
);

/** Whether a User-Agent or Server header holds this product token. */
export function hasProductToken(header: string | undefined, token: string): boolean {
  return productsOf(header ?? "").includes(token.toLowerCase());
}
