import type { TLSSocket } from "node:tls";
import { InputError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { HeaderLines, Party } from "../../core/trace.js";
import { headerValue } from "../../wire/http.js";

export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  /** Called once the connection stands, because a GBA key can depend on it. `tls` is absent for plain HTTP. */
  readonly headers: (tls?: TLSSocket) => HeaderLines | Promise<HeaderLines>;
  readonly body?: Uint8Array;
  readonly peer: Party;
  /** For errors: completes "the BSF did not answer ...". */
  readonly step: string;
}

/** Its body must be read, streamed or discarded, once. */
export interface HttpResponse {
  readonly status: number;
  readonly reason: string;
  /** Once the body has been taken, with an Authentication-Info that came as a trailer. */
  readonly headers: HeaderLines;
  read(limitBytes: number): Promise<Uint8Array>;
  stream(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  discard(): Promise<void>;
}

export type ResponseHead = Pick<HttpResponse, "status" | "reason" | "headers">;

/** All that the ME's protocols need of HTTP. */
export interface HttpSender {
  send(request: HttpRequest): Promise<HttpResponse>;
}

/** A response whose body is already in memory. */
export function wholeResponse({ status, reason, headers }: ResponseHead, body: Uint8Array): HttpResponse {
  return {
    status,
    reason,
    headers,
    read: () => Promise.resolve(body),
    stream: () => [body],
    discard: () => Promise.resolve(),
  };
}

export function statusText({ status, reason }: Pick<HttpResponse, "status" | "reason">): string {
  return reason ? `${status} ${quote(reason).slice(1, -1)}` : String(status);
}

/** `what` names the URL in the error, which never shows a password. */
export function httpUrl(text: string | URL, what: string): URL {
  const url = URL.canParse(String(text)) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  const cause = String(text).includes("@") ? "it is malformed or holds a user name" : quote(String(text));
  throw new InputError("bad-url", `${what} is not a plain http:// or https:// URL: ${cause}`, {
    hint: "For example: https://naf.example/path",
  });
}

/** The target of a request line, which Digest's `uri` repeats. */
export function requestTarget({ pathname, search }: URL): string {
  return pathname + search;
}

/** RFC 9110 5.5 */
export function isFieldText(text: string): boolean {
  return !/[^\t\x20-\x7e\x80-\xff]/.test(text);
}

/** RFC 9110 5.1 */
export function isFieldName(text: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(text);
}

export function statusFlaw(status: number): string | undefined {
  return status < 200 || status > 599 ? `there is no final status ${status}` : undefined;
}

/** RFC 7616 3.5: rspauth covers the body, so a server may send it afterwards. No other trailer counts as a header. */
export function withTrailer(headers: HeaderLines, trailers: HeaderLines): HeaderLines {
  const info = headerValue(trailers, "authentication-info");
  return info !== undefined && isFieldText(info) ? [...headers, ["Authentication-Info", info]] : headers;
}

export function checkHeaders(headers: HeaderLines): HeaderLines {
  for (const [name, value] of headers) {
    const hint = "A header is `Name: value`, on one line.";
    // A malformed line may be all value, and values can be secrets, so neither is quoted.
    if (!isFieldName(name)) throw new InputError("bad-header", "a header's name is not valid", { hint });
    if (!isFieldText(value)) {
      throw new InputError("bad-header", `the header ${name} holds a character that HTTP does not allow`, {
        hint,
      });
    }
  }
  return headers;
}
