// Reads text files in the encodings and line ends that users save them in. Every reader of a user's file starts
// here.
import { isUtf8 } from "node:buffer";
import { createReadStream, fstatSync } from "node:fs";
import { open } from "node:fs/promises";
import { stripVTControlCharacters } from "node:util";
import { toBuffer } from "../core/bytes.js";
import { InputError, SimstrapError, codeOf, messageOf } from "../core/errors.js";
import { overLimit, sizeText } from "../core/limits.js";
import { quote } from "../core/text.js";

export interface UserFile {
  /** For messages: "the card file". */
  readonly what: string;
  readonly limitBytes: number;
}

/** Bytes 80 to 9F of Windows-1252; the rest equals Latin-1. Some versions of Node decode it all as Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** The bytes that were decoded as this text, if Windows-1252 has all of its characters. */
export function windows1252Bytes(text: string): Uint8Array | undefined {
  const codes = Array.from(text, (char) =>
    WINDOWS_1252.includes(char) ? 0x80 + WINDOWS_1252.indexOf(char) : char.charCodeAt(0),
  );
  return codes.every((code) => code < 0x100) ? Uint8Array.from(codes) : undefined;
}

/** Without a BOM, UTF-16 shows in the zero half of each ASCII character. */
export function utf16Order(bytes: Uint8Array): "le" | "be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "be";
  const pairs = Math.min(bytes.length >> 1, 512);
  let lead = 0;
  for (let i = 0; i < pairs; i++) lead += Number(bytes[2 * i + 1] === 0) - Number(bytes[2 * i] === 0);
  if (Math.abs(lead) * 2 <= pairs) return undefined;
  return lead > 0 ? "le" : "be";
}

const PIECE_LENGTH = 64 * 1024;

/** Transforms a text in pieces, never splitting a CRLF. V8 crashes on a single `replace` with 100 million matches. */
function inPieces(text: string, change: (piece: string) => string): string {
  const pieces: string[] = [];
  for (let start = 0, end; start < text.length; start = end) {
    end = start + PIECE_LENGTH;
    end += /^\r?\n/.exec(text.slice(end, end + 2))?.[0].length ?? 0;
    pieces.push(change(text.slice(start, end)));
  }
  return pieces.join("");
}

function decode(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order) {
    const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
    return (order === "be" ? units.swap16() : units).toString("utf16le");
  }
  const buffer = toBuffer(bytes);
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  if (marked || isUtf8(buffer)) return buffer.toString("utf8");
  return inPieces(buffer.toString("latin1"), (piece) =>
    piece.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]),
  );
}

/**
 * The text of a file in UTF-8, UTF-16 or Windows-1252, with LF line ends and no BOM.
 * Files joined with `cat` have a BOM at the start of a later line too.
 */
export function decodeUserText(bytes: Uint8Array): string {
  const saved = decode(bytes);
  const text = saved.includes("\r")
    ? inPieces(saved, (piece) => piece.split(/\r\r\n|\r\n?/).join("\n"))
    : saved;
  return text.replace(/^\ufeff+/gm, "");
}

function unreadable(error: unknown, file: string): InputError {
  switch (codeOf(error)) {
    case "ENOENT":
    case "ENOTDIR":
      return new InputError("file-not-found", `${file} does not exist`, { hint: "Check the path." });
    case "EISDIR":
      return new InputError("file-unreadable", `${file} is a folder`, { hint: "Name a file in it." });
    case "EACCES":
    case "EPERM":
      return new InputError("file-unreadable", `there is no permission to read ${file}`, {
        hint: "Check its owner and its mode.",
      });
    default:
      return new InputError("file-unreadable", `cannot read ${file}: ${messageOf(error)}`, { cause: error });
  }
}

const CHUNK_BYTES = 64 * 1024;

/** This path is never opened: that fails on Windows, and for the socket that child_process.spawn gives a child. */
export const STANDARD_INPUT = "/dev/stdin";

async function readStandardInput(file: string, limitBytes: number): Promise<Uint8Array> {
  // Node would read a folder as empty.
  if (fstatSync(0).isDirectory()) throw unreadable({ code: "EISDIR" }, file);
  const chunks: Buffer[] = [];
  let total = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    total += chunk.length;
    if (total > limitBytes) throw overLimit(InputError, file, sizeText(limitBytes));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads a whole file or pipe, and stops as soon as it is over the limit. */
export async function readUserFile(path: string, { what, limitBytes }: UserFile): Promise<Uint8Array> {
  const file = `${what} ${path === STANDARD_INPUT ? "on standard input" : quote(path)}`;
  try {
    if (path === STANDARD_INPUT) return await readStandardInput(file, limitBytes);
    const handle = await open(path, "r");
    try {
      const stats = await handle.stat();
      const size = stats.isFile() ? stats.size : 0;
      const chunks: Buffer[] = [];
      for (let total = 0; Math.max(size, total) <= limitBytes;) {
        const chunk = Buffer.allocUnsafeSlow(Math.max(size - total, CHUNK_BYTES));
        const { bytesRead } = await handle.read(chunk, 0, chunk.length, null);
        if (bytesRead === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
        // A pipe may give a few bytes at a time, and a view of them would keep the whole chunk alive.
        const read = chunk.subarray(0, bytesRead);
        chunks.push(bytesRead < CHUNK_BYTES ? Buffer.from(read) : read);
        total += bytesRead;
      }
      throw overLimit(InputError, file, sizeText(limitBytes));
    } finally {
      await handle.close();
    }
  } catch (error) {
    throw error instanceof SimstrapError ? error : unreadable(error, file);
  }
}

/** The pieces of a file or a pipe, as they arrive. The caller limits what it holds of them. */
export async function* userFileChunks(path: string, what: string): AsyncGenerator<Uint8Array> {
  const isInput = path === STANDARD_INPUT;
  const file = `${what} ${isInput ? "on standard input" : quote(path)}`;
  if (isInput && fstatSync(0).isDirectory()) throw unreadable({ code: "EISDIR" }, file);
  try {
    yield* (isInput ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>;
  } catch (error) {
    throw unreadable(error, file);
  }
}

export async function readUserText(path: string, file: UserFile): Promise<string> {
  return decodeUserText(await readUserFile(path, file));
}

/** Each line with its number, from 1. Unlike `split`, it holds one line at a time. */
export function* numberedLines(text: string): Generator<[number: number, line: string]> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const found = text.indexOf("\n", start);
    const end = found === -1 ? text.length : found;
    yield [number, text.slice(start, end)];
    start = end + 1;
  }
}

/** Drops what comes along from a terminal or a web page: colour codes and Markdown's fences. Lines keep their numbers. */
export function withoutPasteMarks(text: string): string {
  const plain = text.includes("\x1b") ? stripVTControlCharacters(text) : text;
  return plain.includes("```") ? plain.replace(/^```\w*$/gm, "") : plain;
}
