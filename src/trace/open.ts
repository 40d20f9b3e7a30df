import { type Clock, systemClock } from "../core/clock.js";
import type { Trace } from "../core/trace.js";
import { TraceDecoder } from "./decoder.js";
import { TraceFiles } from "./file.js";
import { wantsColour } from "./formats/colour.js";
import { entryText } from "./formats/text.js";

interface TraceOptions {
  /** Writes each message, decoded, to standard error. */
  readonly verbose?: boolean;
  /** Each ends in .pcapng, .html or .jsonl. */
  readonly files?: readonly string[];
  readonly showSecrets?: boolean;
  /** The file's heading. It is not masked, so it must hold no secret. */
  readonly title?: string;
  readonly clock?: Clock;
}

interface OpenTrace {
  readonly trace: Trace;
  /** Completes the files. It rejects if one could not be written to its end. */
  close(): Promise<void>;
}

/** It rejects, before anything is traced, if a file cannot be made. */
// eslint-disable-next-line @typescript-eslint/require-await -- so that every failure is a rejection
export async function openTrace(options: TraceOptions): Promise<OpenTrace> {
  const { verbose, showSecrets = false, title = "simstrap trace", clock = systemClock } = options;
  const files = new TraceFiles(options.files ?? [], title, showSecrets);
  const decoder = new TraceDecoder(showSecrets);
  const colour = wantsColour(process.stderr);
  return {
    trace(event) {
      const entry = decoder.decode(event, clock());
      files.add(entry);
      // The command line prints warnings itself, with or without -v.
      const isWarning = event.type === "note" && event.level === "warn";
      if (verbose && !isWarning) process.stderr.write(entryText(entry, colour));
    },
    close: () => Promise.resolve().then(() => files.close()),
  };
}
