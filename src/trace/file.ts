import { closeSync, fchmodSync, fstatSync, openSync, writeFileSync } from "node:fs";
import { extname, resolve } from "node:path";
import { InputError, messageOf } from "../core/errors.js";
import { option } from "../core/option-names.js";
import { printable, quote } from "../core/text.js";
import type { Ending, Entry, Format } from "./entry.js";
import { html } from "./formats/html.js";
import { jsonl } from "./formats/jsonl.js";
import { wireshark } from "./formats/wireshark.js";

const FORMATS = new Map<string, (title: string, showSecrets: boolean) => Format>([
  [".pcapng", wireshark],
  [".html", html],
  [".jsonl", jsonl],
]);

function unwritable(path: string, cause: unknown): InputError {
  const reason = printable(messageOf(cause).replace(/^\w+: |, \w+(?: '.*')?$/gs, ""));
  return new InputError("trace-unwritable", `cannot write the trace ${quote(path)}: ${reason}`, {
    hint: `Give ${option("trace")} a file in a folder that exists, has room, and that you may write to.`,
    cause,
  });
}

function formatOf(path: string): (title: string, showSecrets: boolean) => Format {
  const format = FORMATS.get(extname(path).toLowerCase());
  if (format) return format;
  throw new InputError("trace-format", `the name ${quote(path)} does not say which kind of trace to write`, {
    hint: "End it in .pcapng for Wireshark, .html for a browser or .jsonl for scripts.",
  });
}

/** A trace file, in the format that its name asks for. Each entry is written at once, so none piles up in memory. */
class TraceFile {
  readonly #path: string;
  readonly #format: Format;
  #descriptor: number | undefined;
  #failure: InputError | undefined;

  constructor(path: string, title: string, showSecrets: boolean) {
    this.#path = path;
    this.#format = formatOf(path)(title, showSecrets);
    try {
      this.#descriptor = openSync(path, "w", 0o600);
      // A file that was already there keeps its mode otherwise.
      if (fstatSync(this.#descriptor).isFile()) fchmodSync(this.#descriptor, 0o600);
      writeFileSync(this.#descriptor, this.#format.head ?? "");
    } catch (error) {
      if (this.#descriptor !== undefined) closeSync(this.#descriptor);
      throw unwritable(path, error);
    }
  }

  /** A write error is reported only by `close`, so that a full disk does not interrupt an exchange with a card. */
  add(entry: Entry): void {
    this.#write(() => this.#format.entry(entry));
  }

  /** Returns the failure that cut the file short, if there was one. */
  close(ending?: Ending): InputError | undefined {
    if (this.#descriptor === undefined) return undefined;
    if (!this.#format.tail) ending?.notes.forEach((note) => this.add(note));
    this.#write(() => this.#format.tail?.(ending) ?? "");
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
    return this.#failure;
  }

  #write(piece: () => string | Uint8Array): void {
    if (this.#descriptor === undefined || this.#failure) return;
    try {
      writeFileSync(this.#descriptor, piece());
    } catch (error) {
      this.#failure = unwritable(this.#path, error);
    }
  }
}

/** The same trace in each of several files. */
export class TraceFiles {
  readonly #files: TraceFile[] = [];

  constructor(paths: readonly string[], title: string, showSecrets: boolean) {
    // Every name is checked before any file is opened, since opening a file erases it.
    paths.forEach(formatOf);
    const distinct = new Map(paths.map((path) => [resolve(path), path]));
    try {
      for (const path of distinct.values()) this.#files.push(new TraceFile(path, title, showSecrets));
    } catch (error) {
      for (const file of this.#files) file.close();
      throw error;
    }
  }

  add(entry: Entry): void {
    for (const file of this.#files) file.add(entry);
  }

  /** Completes every file that it can, and then throws the first failure. */
  close(ending?: Ending): void {
    const failure = this.#files.map((file) => file.close(ending)).find(Boolean);
    if (failure) throw failure;
  }
}
