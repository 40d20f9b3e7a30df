import { closeSync, fchmodSync, fstatSync, openSync, writeFileSync } from "node:fs";
import { extname } from "node:path";
import { InputError, messageOf } from "../core/errors.js";
import { printable, quote } from "../core/text.js";
import type { Entry, Format } from "./entry.js";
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
    hint: "Give --trace a file in a folder that exists, has room, and that you may write to.",
    cause,
  });
}

/** A trace file, in the format that its name asks for. Each entry is written at once, so none piles up in memory. */
export class TraceFile {
  readonly #path: string;
  readonly #format: Format;
  #descriptor: number | undefined;
  #failure: InputError | undefined;

  constructor(path: string, title: string, showSecrets: boolean) {
    const format = FORMATS.get(extname(path).toLowerCase());
    if (!format) {
      throw new InputError(
        "trace-format",
        `the name ${quote(path)} does not say which kind of trace to write`,
        {
          hint: "End it in .pcapng for Wireshark, .html for a browser or .jsonl for scripts.",
        },
      );
    }
    this.#path = path;
    this.#format = format(title, showSecrets);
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

  /** A full disk must not break off an exchange with a card, so the failure waits for `close`. */
  add(entry: Entry): void {
    this.#write(() => this.#format.entry(entry));
  }

  close(): void {
    if (this.#descriptor === undefined) return;
    this.#write(() => this.#format.tail?.() ?? "");
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
    if (this.#failure) throw this.#failure;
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
