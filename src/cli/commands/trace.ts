import { statSync } from "node:fs";
import { basename } from "node:path";
import type { Command } from "commander";
import { toBuffer } from "../../core/bytes.js";
import type { TraceEvent } from "../../core/trace.js";
import type { CaptureCheck } from "../../diagnose/capture/check.js";
import type { Outcome } from "../../diagnose/capture/stories.js";
import { STANDARD_INPUT } from "../../io/user-text.js";
import type { ReadOptions } from "../../subscribers/read.js";
import { readCapture } from "../../trace/capture/read.js";
import { TraceDecoder } from "../../trace/decoder.js";
import { attempt, counted } from "../../trace/entry.js";
import { TraceFiles } from "../../trace/file.js";
import { entryJson } from "../../trace/formats/jsonl.js";
import { wantsColour } from "../../trace/formats/colour.js";
import { entryText } from "../../trace/formats/text.js";
import { addSubscriberFileOptions } from "../flags/subscriber-file.js";
import { badUsage, repeated } from "../flags/values.js";
import { type OutputOptions, print, warn } from "../runtime/output.js";
import { flushOut, writeOut } from "../runtime/standard-output.js";

interface Options extends OutputOptions, ReadOptions {
  readonly trace?: string[];
  readonly subscribers?: string;
  readonly showSecrets?: boolean;
}

function isSameFile(...paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => attempt(() => statSync(path, { bigint: true })));
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

async function checkerFor(path: string, options: Options): Promise<CaptureCheck> {
  const [{ readSubscribers }, { CaptureCheck }] = await Promise.all([
    import("../../subscribers/read.js"),
    import("../../diagnose/capture/check.js"),
  ]);
  const { subscribers, warnings } = await readSubscribers(path, options);
  warnings.forEach(warn);
  return new CaptureCheck(subscribers);
}

/** A hidden byte of our own traces is read as 2A. */
function wasMasked(event: TraceEvent): boolean {
  const parts =
    event.type === "apdu"
      ? [event.command, event.response]
      : event.type === "message"
        ? [event.diameter]
        : [];
  return parts.some((bytes) => bytes && toBuffer(bytes).includes("********"));
}

function outcomeLines({ operation, subject, result, reason }: Outcome): string[] {
  const sentences = reason?.split(/(?<=\.) (?=[A-Z])/) ?? [];
  return [
    `${result.padEnd(9)}  ${operation}, ${subject}`,
    ...sentences.map((sentence) => `${" ".repeat(11)}${sentence}`),
  ];
}

async function run(argument: string, options: Options): Promise<void> {
  const { json, trace, subscribers, showSecrets = false } = options;
  const capture = argument === "-" ? STANDARD_INPUT : argument;
  if (trace?.some((path) => isSameFile(capture, path))) {
    throw badUsage("--trace names the capture itself, which would be overwritten", "Give it another name.");
  }
  const checker = subscribers === undefined ? undefined : await checkerFor(subscribers, options);
  const decoder = new TraceDecoder(showSecrets);
  const colour = wantsColour(process.stdout);
  let files: TraceFiles | undefined;
  let outcomes: Outcome[] | undefined;
  let [apdus, messages] = [0, 0];
  let mayWarn = showSecrets;
  const show = (event: TraceEvent, time?: number): void => {
    const entry = decoder.decode(event, time);
    // Made at the first event, so that a wrong capture does not empty a file that is already there.
    if (trace !== undefined) (files ??= new TraceFiles(trace, basename(capture), showSecrets)).add(entry);
    else writeOut(json ? entryJson(entry) : entryText(entry, colour));
  };
  try {
    for await (const captured of readCapture(capture)) {
      const { event, time } = captured;
      if (event.type === "apdu") apdus++;
      else if ("from" in event) messages++;
      if (mayWarn && wasMasked(event)) {
        mayWarn = false;
        warn("this trace was written with its secrets hidden, and each hidden byte is shown as 2a");
      }
      for (const each of [event, ...(checker?.check(captured) ?? [])]) show(each, time);
      // The exit status depends on the checks, so they go on when nobody reads the output.
      if (!(await flushOut()) && !checker) return;
    }
  } finally {
    // What was read of a damaged capture is judged too.
    try {
      outcomes = checker?.outcomes;
      if (trace ?? json) outcomes?.forEach((outcome) => show(outcome));
      if (!json && outcomes?.length)
        print({}, undefined, [...(trace ? [] : [""]), ...outcomes.flatMap(outcomeLines)]);
    } finally {
      files?.close();
    }
  }
  if (outcomes?.length === 0) warn("the capture has no challenge or response to check");
  if (outcomes?.some(({ result }) => result === "failed" || result === "mismatch")) process.exitCode = 1;
  if (!trace) return;
  const written = [
    (apdus > 0 || messages === 0) && counted(apdus, "APDU"),
    messages > 0 && counted(messages, "message"),
  ];
  const lines = trace.map((path) => `wrote ${written.filter(Boolean).join(" and ")} to ${path}`);
  const paths = trace.length > 1 ? trace : undefined;
  print({ json }, { path: trace.at(-1), paths, apdus, messages: messages || undefined, outcomes }, lines);
}

export function define(command: Command): void {
  command
    .argument("<capture>", "a pcap or pcapng file, or a log of APDUs; - for standard input")
    .option("--subscribers <file>", "check each challenge and response with these keys, and say what failed")
    .option(
      "--trace <file>",
      "write a .html, .pcapng or .jsonl file instead of printing; may be repeated",
      repeated,
    );
  addSubscriberFileOptions(command)
    .option("--show-secrets", "show PINs, keys, and data that is not understood")
    .option("--json", "print one JSON object for each event")
    .action(run);
}
