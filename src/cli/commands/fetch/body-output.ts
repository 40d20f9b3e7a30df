// Where the body of a fetched response goes.
import { isUtf8 } from "node:buffer";
import { createWriteStream, rmSync, statSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import {
  createExclusive,
  discardAbandoned,
  followLinks,
  replaceFile,
  temporaryPath,
  writeFailure,
} from "../../../io/atomic-file.js";
import { base64, fromUtf8 } from "../../../core/bytes.js";
import { SimstrapError } from "../../../core/errors.js";
import { printable } from "../../../core/text.js";
import type { HttpResponse } from "../../../me/http/messages.js";
import { flushOut, writeOut } from "../../runtime/standard-output.js";

const forTerminal = (text: string): string => text.replaceAll("\r", "").replace(/[^\t\n]+/g, printable);

/** A terminal gets the text with its control characters spelled out; a pipe gets the exact bytes. */
export async function printBody(response: HttpResponse): Promise<void> {
  const decoder = new TextDecoder();
  for await (const chunk of response.stream()) {
    writeOut(process.stdout.isTTY ? forTerminal(decoder.decode(chunk, { stream: true })) : chunk);
    if (!(await flushOut())) return;
  }
}

/** A file is replaced only when the whole body has come. */
export async function saveBody(response: HttpResponse, path: string): Promise<void> {
  // It cannot be opened by name when it is a socket, as under child_process.spawn.
  if (path === "/dev/stdout") return printBody(response);
  let partial: string | undefined;
  try {
    const { target, stats } = followLinks(path);
    // A device or a pipe is written in place.
    partial =
      statSync(path, { throwIfNoEntry: false })?.isFile() === false
        ? undefined
        : temporaryPath(target, process.pid);
    // A stream that opens its own file may create it after a failure has been cleaned up.
    const fd = partial ? createExclusive(partial, stats?.mode ?? 0o666) : undefined;
    await pipeline(response.stream(), createWriteStream(path, { fd, flush: fd !== undefined }));
    if (!partial) return;
    replaceFile(partial, target);
    discardAbandoned(target);
  } catch (error) {
    if (partial) rmSync(partial, { force: true });
    throw error instanceof SimstrapError ? error : writeFailure(path, error);
  }
}

/** For --json: text as it is, and anything else in base64. */
export function bodyFields(body: Uint8Array): { body: string } | { bodyBase64: string } {
  return isUtf8(body) ? { body: fromUtf8(body) } : { bodyBase64: base64(body) };
}
