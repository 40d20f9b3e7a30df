import { Readable } from "node:stream";
import { printable } from "../../core/text.js";
import type { Arrival } from "./redirects.js";

/** A NAF's response, as the global `fetch` would return it. */
export async function toResponse({ response, url }: Arrival): Promise<Response> {
  const { status, reason, headers } = response;
  const empty = [204, 205, 304].includes(status);
  if (empty) await response.discard();
  const body = empty
    ? null
    : (Readable.toWeb(Readable.from(response.stream())) as ReadableStream<Uint8Array>);
  const answer = new Response(body, {
    status,
    statusText: printable(reason),
    headers: headers.map(([name, value]) => [name, value]),
  });
  return Object.defineProperty(answer, "url", { value: url.href });
}
