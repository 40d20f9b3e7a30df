import { statSync } from "node:fs";
import { basename } from "node:path";
import type { Command } from "commander";
import { readCapture } from "../../trace/capture/read.js";
import { TraceDecoder } from "../../trace/decoder.js";
import { attempt, counted } from "../../trace/entry.js";
import { TraceFiles } from "../../trace/file.js";
import { entryJson } from "../../trace/formats/jsonl.js";
import { wantsColour } from "../../trace/formats/colour.js";
import { entryText } from "../../trace/formats/text.js";
import { badUsage, repeated } from "../flags/values.js";
import { type OutputOptions, print } from "../runtime/output.js";
import { flushOut, writeOut } from "../runtime/standard-output.js";

interface Options extends OutputOptions {
  readonly trace?: string[];
  readonly showSecrets?: boolean;
}

function isSameFile(...paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => attempt(() => statSync(path, { bigint: true })));
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

async function run(capture: string, { json, trace, showSecrets = false }: Options): Promise<void> {
  if (trace?.some((path) => isSameFile(capture, path))) {
    throw badUsage("--trace names the capture itself, which would be overwritten", "Give it another name.");
  }
  const decoder = new TraceDecoder(showSecrets);
  const colour = wantsColour(process.stdout);
  let files: TraceFiles | undefined;
  let apdus = 0;
  try {
    for await (const { event, time } of readCapture(capture)) {
      const entry = decoder.decode(event, time);
      if (event.type === "apdu") apdus++;
      // Made at the first event, so that a wrong capture does not empty a file that is already there.
      if (trace !== undefined) (files ??= new TraceFiles(trace, basename(capture), showSecrets)).add(entry);
      else {
        writeOut(json ? entryJson(entry) : entryText(entry, colour));
        if (!(await flushOut())) return;
      }
    }
  } finally {
    files?.close();
  }
  if (!trace) return;
  const lines = trace.map((path) => `wrote ${counted(apdus, "APDU")} to ${path}`);
  print({ json }, { path: trace.at(-1), ...(trace.length > 1 && { paths: trace }), apdus }, lines);
}

export function define(command: Command): void {
  command
    .argument("<capture>", "GSMTAP in a pcap or pcapng file, or what scriptor printed")
    .option(
      "--trace <file>",
      "write a .html, .pcapng or .jsonl file instead of printing; may be repeated",
      repeated,
    )
    .option("--show-secrets", "show PINs, keys, and data that is not understood")
    .option("--json", "print one JSON object for each APDU")
    .action(run);
}
