import type { IncomingMessage } from "node:http";
import { EMPTY } from "../core/bytes.js";
import { RefusedError } from "../core/errors.js";
import { overLimit, sizeText } from "../core/limits.js";
import type { HeaderLines } from "../core/trace.js";

/** Pairs up Node's `rawHeaders`. */
export function headerLines(raw: readonly string[]): HeaderLines {
  const lines: [string, string][] = [];
  for (let i = 0; i < raw.length; i += 2) lines.push([raw[i], raw[i + 1]]);
  return lines;
}

/** A header's value, with repeated lines joined by commas. `name` is in lower case. */
export function headerValue(lines: HeaderLines, name: string): string | undefined {
  let joined: string | undefined;
  for (const [candidate, value] of lines) {
    if (candidate.length !== name.length || candidate.toLowerCase() !== name) continue;
    joined = joined === undefined ? value : `${joined}, ${value}`;
  }
  return joined;
}

/** The whole body of a request or a response. `what` names it when it is over the limit. */
export function readBody(message: IncomingMessage, limitBytes: number, what: string): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const refuse = (): void => reject(overLimit(RefusedError, what, sizeText(limitBytes)));
    if (message.method !== "HEAD" && Number(message.headers["content-length"]) > limitBytes) return refuse();
    if (message.destroyed) return reject(message.errored ?? new Error("the connection has closed"));
    const chunks: Buffer[] = [];
    let length = 0;
    message.on("data", (chunk: Buffer) => {
      length += chunk.length;
      if (length <= limitBytes) return void chunks.push(chunk);
      message.pause();
      refuse();
    });
    message.on("end", () => resolve(chunks.length > 1 ? Buffer.concat(chunks) : (chunks[0] ?? EMPTY)));
    message.on("error", reject);
  });
}
