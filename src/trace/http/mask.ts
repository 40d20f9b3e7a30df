// Hides the secrets of an HTTP message. Patterns do it, not parsers, so that a broken body is masked too.
// All text here has one character per byte.
import { isUtf8 } from "node:buffer";
import { toBuffer } from "../../core/bytes.js";
import type { HeaderLines, TraceEvent } from "../../core/trace.js";
import { type Secrets, stars } from "../secrets.js";

export type HttpEvent = Extract<TraceEvent, { type: "http-request" | "http-response" }>;

/** Ks_local (TS 33.110 annex E), the key material of Nbsp, web GBA's token, and the usual names of credentials. */
const NAME =
  "(?:[\\w.-]{0,40}(?:token|secret|password|passwd|key_?material|api[_-]?key)|ks_?(?:local|[a-z_]{0,5}naf|ext|int)?" +
  "|key|pass|pwd|pin|puk|ck|ik|kc|ki|opc|x?res|sres|cookie|authorization)";

/** TS 24.623 5.3.1.2.1: the user in an XCAP path may hold a barring password. Digest's `uri` repeats the path. */
const BARRING_PASSWORD = /(\/users\/sips?(?::|%3a)[^\s/:@"]{1,200}?(?::|%3a))([^\s/@"]{1,200}?)(?=@|%40)/gi;

const withoutBarringPassword = (text: string): string =>
  text.replace(BARRING_PASSWORD, (_, kept: string, password: string) => kept + stars(password));

/** In each pattern, the first group is kept and the second is hidden. */
const NAMED_VALUES = [
  // An XML element, up to its end tag or, without one, the end of the body.
  `(<(?:[\\w.-]{1,40}:)?(?<name>${NAME})(?:\\s[^<>]{0,400})?(?<!/)>)(?<value>[^]*?)(?=</(?:[\\w.-]{1,40}:)?\\k<name>\\s{0,40}>|$)`,
  // A JSON member or an XML attribute.
  `((?<![\\w.-])${NAME}"?\\s{0,40}[:=]\\s{0,40}")(?<value>[^]*?)(?=(?<!\\\\)"|$)`,
  `("${NAME}"\\s{0,40}:\\s{0,40})(?<value>\\d+|\\[[^\\]]*)`,
  // A query or a form, plain or multipart.
  `((?:^|[?&#;])${NAME}=)(?<value>[^&#\\s]*)`,
  `(name="${NAME}"\\r?\\n(?:[^\\r\\n]{1,200}\\r?\\n){0,4}\\r?\\n)(?<value>[^\\r\\n]*)`,
  // Credentials that a body repeats, and those in a URL.
  "(\\b(?:Basic|Bearer) )(?!realm=)(?<value>[\\w+/.~=-]{16,})",
  "(://)(?<value>[^/?#\\s\"'<>]*)(?=@)",
].map((pattern) => new RegExp(pattern, "gi"));

/** 256 bits in hex or base64, the size of every GBA key. A page may send its token under any name. */
const KEY_SHAPES = [
  /(?<![0-9a-f])[0-9a-f]{64}(?![0-9a-f])/gi,
  /(?<![\w+/]{20})(?:[A-Za-z0-9+/]|%2[BFbf]|\\\/){43}(?==(?![\w"'])|=["'](?![\w/])|%3[Dd])/g,
  /(?<![\w-])[\w-]{43}(?![\w.@-])/g,
];

const SECRET_HEADER = new RegExp(`^(?:x-)?${NAME}$`, "i");
const DIGEST_HEADER = /^(?:(?:www|proxy)-authenticate|(?:proxy-)?authentication-info)$/i;
/** Certificates and the requests for them. */
const PUBLIC_TYPE = /^application\/(?:x-)?(?:x509|pkix|pkcs(?:7|10))/i;
/** TS 24.109 6.2.2: the whole body of the answer is the code. */
const WIM_CODE_REQUEST = /\/wim-auth-code(?:\?|$)/;
/** Searching a larger body would delay the exchange that is being traced. */
const MAX_SEARCHED_BYTES = 1024 * 1024;

export function headerValue(headers: HeaderLines, wanted: string): string | undefined {
  return headers.find(([name]) => name.toLowerCase() === wanted)?.[1];
}

export function isText(body: Uint8Array): boolean {
  return isUtf8(body) && !body.includes(0);
}

function maskText(text: string, secrets: Secrets): string {
  let shown = withoutBarringPassword(secrets.text(text));
  for (const pattern of NAMED_VALUES) {
    shown = shown.replace(pattern, (whole: string, kept: string) => {
      const value = whole.slice(kept.length);
      if (/^[0-9a-f]{32,}$|^[\w+/]{43}=$/i.test(value.trim())) secrets.remember(value.trim());
      return kept + stars(value);
    });
  }
  return secrets.text(KEY_SHAPES.reduce((rest, shape) => rest.replace(shape, stars), shown));
}

function maskHeader(name: string, value: string, secrets: Secrets): string {
  if (/^(?:proxy-)?authorization$/i.test(name)) {
    if (/^\s*Digest\s/i.test(value)) return withoutBarringPassword(secrets.text(value));
    const [scheme = ""] = /^(?:Basic|Bearer|Negotiate|NTLM) /i.exec(value) ?? [];
    secrets.remember(value.slice(scheme.length));
    return scheme + stars(value.slice(scheme.length));
  }
  if (/^(?:set-)?cookie2?$/i.test(name)) {
    const masked = value.split(";").map((cookie) => {
      const [label = ""] = /^\s*[\w.-]{1,20}=(?=[^=])/.exec(cookie) ?? [];
      return label + stars(cookie.slice(label.length));
    });
    return masked.join(";");
  }
  if (SECRET_HEADER.test(name)) return stars(value);
  // Nonces and digests look like keys, but they are not secret and the reader needs them.
  return DIGEST_HEADER.test(name) ? secrets.text(value) : maskText(value, secrets);
}

/** Whether the patterns can be trusted to find what is secret in this body. */
function isSearchable(event: HttpEvent, body: Uint8Array, text: string): boolean {
  const grantsKey = event.type === "http-response" && event.from === "Key Center" && event.status < 300;
  return isText(body) && (!grantsKey || /<(?:[\w.-]{1,40}:)?KSLOCAL\s*>/i.test(text));
}

function maskBody(event: HttpEvent, body: Uint8Array, secrets: Secrets): Uint8Array {
  const hidden = (): Uint8Array => Buffer.alloc(body.length, "*");
  if (body.length > MAX_SEARCHED_BYTES) return hidden();
  if (event.type === "http-response" && event.status < 300 && WIM_CODE_REQUEST.test(event.url))
    return hidden();
  const text = toBuffer(body).toString("latin1");
  if (PUBLIC_TYPE.test(headerValue(event.headers, "content-type") ?? "")) {
    return Buffer.from(secrets.text(text), "latin1");
  }
  return isSearchable(event, body, text) ? Buffer.from(maskText(text, secrets), "latin1") : hidden();
}

export function maskHttp(event: HttpEvent, secrets: Secrets): HttpEvent {
  if (secrets.shown) return event;
  const masked = {
    body: event.body && maskBody(event, event.body, secrets),
    headers: event.headers.map(([name, value]) => [name, maskHeader(name, value, secrets)] as const),
    url: maskText(event.url, secrets),
  };
  return event.type === "http-request"
    ? { ...event, ...masked }
    : { ...event, ...masked, reason: maskText(event.reason, secrets) };
}
