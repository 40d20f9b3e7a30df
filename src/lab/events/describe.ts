// An event in words, for the log and the live page. Nothing that is returned here holds a secret.
import { STATUS_CODES } from "node:http";
import { unescape } from "node:querystring";
import type { HeaderLines, Party } from "../../core/trace.js";
import type { HttpExchange } from "../../network/http/server.js";
import type { HttpEvent } from "../../trace/http/mask.js";
import { headerLines } from "../../wire/http.js";
import type { OutcomeEvent } from "./stream.js";

const MAX_TEXT = 300;

/** A peer chooses how long its identity or its path is. */
export const shortened = (text: string, length = MAX_TEXT): string =>
  text.length > length ? `${text.slice(0, length)}...` : text;

/** TS 24.623 5.3.1 puts the barring password into the user's URI, as `sip:USER:PASSWORD@HOST`. */
const URI_PASSWORD = /((?:sips?:|\/\/)[^/@:]*:)[^@]*(?=@|$)/gi;

/** The path of a request, without its query or a password. */
function shownPath(target: string): string {
  const [path] = target.replace(/^https?:\/\/[^/]*/i, "").split("?", 1);
  return shortened(unescape(path).replace(URI_PASSWORD, "$1***"));
}

/** As in `GET /whoami`. */
export const requestLine = ({ method, target }: HttpExchange): string => `${method} ${shownPath(target)}`;

/** An XCAP path fills several lines. Its document and the last step of its node selector say enough. */
const withShortXcapPath = (line: string): string =>
  line.replace(/\/simservs\.ngn\.etsi\.org\/users\/[^/]+/, "...").replace(/\/~~\/.*(?=\/)/, "/...");

/** What was asked and what the client was told, or the cause of a failure. */
export function detailOf({ http, reason, operation }: OutcomeEvent): string {
  // Every request on Ub is the same.
  const request =
    http && operation !== "ub" ? `${withShortXcapPath(requestLine(http))} ${http.status}` : undefined;
  return [request, reason].filter(Boolean).join(": ");
}

/** The user part of an IMPI that was made from an IMSI says all. */
export const shortSubject = (subject: string): string =>
  shortened(subject.replace(/(?<=^\d{6,15})@ims\.mnc\d{3}\.mcc\d{3}\.3gppnetwork\.org$/, ""), 100);

const HARMLESS_HEADER =
  /^(host|user-agent|server|content-type|content-length|etag|if-(none-)?match|allow|www-authenticate)$/i;
/** The parameters of Digest that neither repeat the URL nor prove a key. */
const HARMLESS_PARAMETER = /\b(username|realm|nonce|qop|nc|cnonce|algorithm|opaque|auts)=("[^"]*"|[^\s,]*)/gi;

/** Only the headers that are known to be harmless. */
function shownHeaders(headers: HeaderLines): HeaderLines {
  return headers.flatMap(([name, value]): HeaderLines => {
    if (HARMLESS_HEADER.test(name)) return [[name, shortened(value)]];
    if (!/^authorization$/i.test(name) || !/^Digest\s/i.test(value)) return [];
    const parameters = [...(value.match(HARMLESS_PARAMETER) ?? [])];
    if (/\bresponse="?\w/i.test(value)) parameters.push('response="(hidden)"');
    return [[name, shortened(`Digest ${parameters.join(", ")}`, 4 * MAX_TEXT)]];
  });
}

/** The request and its response as a trace has them, without bodies, queries or proofs of a key. */
export function shownExchange(party: Party, http: HttpExchange): [HttpEvent, HttpEvent] {
  const { method, status } = http;
  const url = shownPath(http.target);
  const reason = STATUS_CODES[status] ?? "";
  return [
    {
      type: "http-request",
      from: "ME",
      to: party,
      method,
      url,
      headers: shownHeaders(headerLines(http.rawHeaders)),
    },
    {
      type: "http-response",
      from: party,
      to: "ME",
      url,
      status,
      reason,
      headers: shownHeaders(http.replyHeaders),
    },
  ];
}
