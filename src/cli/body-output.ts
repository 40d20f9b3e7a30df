// Where the body of a fetched response goes.
import { isUtf8 } from "node:buffer";
import { once } from "node:events";
import { createWriteStream, renameSync, rmSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createExclusive, followLinks, temporaryPath, writeFailure } from "../core/atomic-file.js";
import { base64, fromUtf8 } from "../core/bytes.js";
import { SimstrapError } from "../core/errors.js";
import { printable } from "../core/text.js";
import type { HttpResponse } from "../me/http/messages.js";

const forTerminal = (text: string): string => text.replaceAll("\r", "").replace(/[^\t\n]+/g, printable);

/** A terminal gets the text with its control characters spelled out; a pipe gets the exact bytes. */
export async function printBody(response: HttpResponse): Promise<void> {
  const { stdout } = process;
  const decoder = new TextDecoder();
  for await (const chunk of response.stream()) {
    const shown = stdout.isTTY ? forTerminal(decoder.decode(chunk, { stream: true })) : chunk;
    if (!stdout.write(shown)) await once(stdout, "drain");
  }
}

/** A file is replaced only when the whole body has come. */
export async function saveBody(response: HttpResponse, path: string): Promise<void> {
  let partial: string | undefined;
  try {
    const { target, stats } = followLinks(path);
    // A device or a pipe is written in place.
    partial = stats && !stats.isFile() ? undefined : temporaryPath(target, process.pid);
    // A stream that opens its own file may create it after a failure has been cleaned up.
    const fd = partial ? createExclusive(partial, stats?.mode ?? 0o666) : undefined;
    await pipeline(response.stream(), createWriteStream(path, { fd, flush: fd !== undefined }));
    if (partial) renameSync(partial, target);
  } catch (error) {
    if (partial) rmSync(partial, { force: true });
    throw error instanceof SimstrapError ? error : writeFailure(path, error);
  }
}

/** For --json: text as it is, and anything else in base64. */
export function bodyFields(body: Uint8Array): { body: string } | { bodyBase64: string } {
  return isUtf8(body) ? { body: fromUtf8(body) } : { bodyBase64: base64(body) };
}
