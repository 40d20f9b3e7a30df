import { type Clock, systemClock } from "../core/clock.js";
import type { Trace } from "../core/trace.js";
import { Participants, VERSION, aboutFields } from "./about.js";
import { TraceDecoder } from "./decoder.js";
import type { Ending, Entry, Failure } from "./entry.js";
import { TraceFiles } from "./file.js";
import { BriefText } from "./formats/brief.js";
import { wantsColour } from "./formats/colour.js";
import { entryText } from "./formats/text.js";

interface TraceOptions {
  /** Writes each message to standard error: at 1 in about a line, and from 2 with its bytes and all its fields. */
  readonly verbose?: number;
  /** Each ends in .pcapng, .html or .jsonl. */
  readonly files?: readonly string[];
  readonly showSecrets?: boolean;
  /** The file's heading. It is not masked, so it must hold no secret. */
  readonly title?: string;
  readonly clock?: Clock;
}

/** What the events do not tell of a run. */
interface RunEnd {
  /** The user's name for the card. */
  readonly card?: string;
  readonly failure?: Failure;
}

interface OpenTrace {
  readonly trace: Trace;
  /** Completes the files. It rejects if one could not be written to its end. */
  close(end?: RunEnd): Promise<void>;
}

/** It rejects, before anything is traced, if a file cannot be made. */
// eslint-disable-next-line @typescript-eslint/require-await -- so that every failure is a rejection
export async function openTrace(options: TraceOptions): Promise<OpenTrace> {
  const { verbose = 0, showSecrets = false, title = "simstrap trace", clock = systemClock } = options;
  const files = new TraceFiles(options.files ?? [], title, showSecrets);
  const decoder = new TraceDecoder(showSecrets);
  const colour = wantsColour(process.stderr);
  const brief = new BriefText(colour, process.stderr.columns || undefined);
  const participants = new Participants();
  let started: number | undefined;
  const show = (entry: Entry): void => {
    // The command line prints warnings and errors itself, with or without -v.
    if (verbose === 0 || (entry.event.type === "note" && entry.event.level === "warn")) return;
    process.stderr.write(verbose === 1 ? brief.entry(entry) : entryText(entry, colour));
  };
  const note = (level: "info" | "warn", text: string): Entry =>
    decoder.decode({ type: "note", party: "ME", level, text }, clock());
  // An error may quote a peer, which may have echoed a key.
  const masked = (text: string): string => note("info", text).steps[0].title;
  const endingOf = ({ card, failure }: RunEnd): Ending => {
    started ??= clock();
    const about = { target: participants.servers, card: participants.card(card), started, version: VERSION };
    const facts = aboutFields(about).map(({ name, value }) => `${name}: ${value}`);
    const notes = [note("info", facts.join("; "))];
    if (!failure) return { about, notes };
    const [message, hint] = [failure.message, failure.hint].map(masked);
    notes.push(note("warn", `error: ${message}`), note("warn", `hint: ${hint}`));
    return { about, notes, failure: { ...failure, message, hint } };
  };
  return {
    trace(event) {
      const entry = decoder.decode(event, clock());
      started ??= entry.time;
      participants.add(entry);
      files.add(entry);
      show(entry);
    },
    close: (end) =>
      Promise.resolve().then(() => {
        const ending = end && endingOf(end);
        if (verbose === 1) process.stderr.write(brief.end());
        ending?.notes.forEach(show);
        files.close(ending);
      }),
  };
}
