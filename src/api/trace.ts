// The trace that a program sees. Its events are masked before they leave, so printing or storing one leaks no key.
import { argumentsOf } from "../core/checked.js";
import { listOf, options, text, wrongType } from "../core/checks.js";
import type { Arrow, HttpMessage, Party, Trace } from "../core/trace.js";
import type { Entry } from "../trace/entry.js";

/** A message in words: its name, a few words beside it, and its parts. */
export interface TraceMeaning {
  readonly title: string;
  readonly summary: string;
  readonly fields: readonly { readonly name: string; readonly value: string; readonly secret?: boolean }[];
}

interface ShownHttp extends Omit<HttpMessage, "body"> {
  /** A body that is text. Any other is in `bodyBase64`, and a streamed one in neither. */
  readonly body?: string;
  readonly bodyBase64?: string;
  readonly decoded: TraceMeaning;
}

/** One line of a `.jsonl` trace. Bytes are in hex, with `**` for each byte of a secret. `time` is in ISO 8601. */
export type TraceEvent = { readonly version: 1; readonly time: string } & (
  | { readonly type: "atr"; readonly atr: string }
  | {
      readonly type: "apdu";
      readonly command: string;
      readonly data: string;
      readonly sw: string;
      readonly decoded: { readonly command: TraceMeaning; readonly response: TraceMeaning };
    }
  | (ShownHttp & { readonly type: "http-request"; readonly method: string })
  | (ShownHttp & { readonly type: "http-response"; readonly status: number; readonly reason: string })
  | (Arrow & { readonly type: "message"; readonly name: string; readonly fields: TraceMeaning["fields"] })
  | { readonly type: "note"; readonly party: Party; readonly level: "info" | "warn"; readonly text: string }
);

/** What the formats need of each event. It is masked too. */
const entries = new WeakMap<TraceEvent, Entry>();

/** @internal The decoders are loaded only for a program that listens. */
export async function maskedTrace(listener: (event: TraceEvent) => void): Promise<Trace> {
  const { TraceDecoder } = await import("../trace/decoder.js");
  const { entryJson } = await import("../trace/formats/jsonl.js");
  const decoder = new TraceDecoder();
  return (raw) => {
    const entry = decoder.decode(raw, Date.now());
    const event = JSON.parse(entryJson(entry)) as TraceEvent;
    entries.set(event, entry);
    listener(event);
  };
}

const writeArguments = argumentsOf("writeTrace", {
  path: text,
  events: listOf((event, name) => {
    if (entries.has(event as TraceEvent)) return event;
    throw wrongType(name, "an event from onTrace", event, "Keep the events themselves, and not copies.");
  }),
  options: options({ title: text }),
});

/**
 * Writes the events of `onTrace` to a file. Its name ends in .html, .pcapng or .jsonl, which chooses the format.
 *
 * @example
 * const events: TraceEvent[] = [];
 * await new MobileEquipment(card, { bsf, onTrace: (event) => events.push(event) }).bootstrap();
 * await writeTrace("bootstrap.html", events);
 */
export async function writeTrace(
  path: string,
  events: readonly TraceEvent[],
  options?: { readonly title?: string },
): Promise<void> {
  [path, events, options] = writeArguments(path, events, options);
  const { TraceFiles } = await import("../trace/file.js");
  const file = new TraceFiles([path], options?.title ?? "simstrap trace", false);
  for (const event of events) file.add(entries.get(event)!);
  file.close();
}
