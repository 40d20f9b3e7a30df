// What pySim-shell's `export` prints: a script that rewrites a card, with each file's FCP in a comment.
import { decodeFcp } from "../../apdu/fcp.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { fromHex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { ProblemList } from "../../io/problems.js";
import { numberedLines } from "../../io/user-text.js";
import { type DumpedEntry, NOT_USABLE, unlessMalformed } from "../dumped-files.js";
import type { WholeProfile } from "../profile.js";
import { pysimProfile } from "./pysim.js";

/** The lines about one file. */
interface Block {
  readonly path: string;
  readonly id?: number;
  fcp?: Uint8Array;
  binary?: Uint8Array;
  /** The records, or the objects of a BER-TLV file. */
  list?: Uint8Array[];
  /** The status word with which the card refused pySim. */
  refusal?: string;
}

const DIRECTORY = /^#\s*directory:\s*(\S+)\s*\((\S*)\)/i;

export const isExportScript = (start: string): boolean => /^\s*#\s*directory:\s*MF\b/im.test(start);

const refuse = (problem: string): InputError => new InputError("bad-fsdump", problem);

function readComment(block: Block, line: string): void {
  const fcp = /^#\s*RAW FCP Template:\s*(\S+)$/i.exec(line)?.[1];
  if (fcp !== undefined && fcp !== "None") block.fcp = fromHex(fcp, "the FCP");
  if (/^#\s*empty file, no tags/i.test(line)) block.list = [];
  if (/^#\s*bad file:/i.test(line)) block.refusal = /\bgot ([\da-f]{4})/i.exec(line)?.[1].toLowerCase() ?? "";
}

/** False for a command that does not fill a file. */
function readCommand(block: Block, [command, ...words]: readonly string[]): boolean {
  const [first = "", ...rest] = words;
  if (command === "update_binary") block.binary = fromHex(words.join(""), "the content");
  else if (command === "update_record") {
    const records = (block.list ??= []);
    if (Number(first) !== records.length + 1) throw refuse(`record ${records.length + 1} must come next`);
    records.push(fromHex(rest.join(""), "the record"));
  } else if (command === "delete_all") block.list = [];
  else if (command === "set_data") {
    if (!/^(0x[\da-f]{1,6}|\d{1,7})$/i.test(first)) throw refuse("set_data needs a tag");
    (block.list ??= []).push(encodeTlv(Number(first), fromHex(rest.join(""), "the value")));
  } else if (/^update_(binary|record)_decoded$/.test(command)) {
    throw refuse("its content is not hex: run export without its option for JSON");
  } else return command === "select";
  return true;
}

function entryOf({ path, id, fcp, binary, list, refusal }: Block): DumpedEntry {
  if (refusal !== undefined) return { path, id, fcp };
  const { size, recordCount } = (fcp && unlessMalformed(() => decodeFcp(fcp))) ?? {};
  if (binary && size !== undefined && binary.length !== size)
    throw refuse(`it has ${binary.length} bytes, and its FCP says ${size}`);
  if (list && recordCount && list.length !== recordCount)
    throw refuse(`it has ${list.length} records, and its FCP says ${recordCount}`);
  return { path, id, fcp, body: binary ?? list };
}

/** `file` is the name for messages. */
export function parseExportScript(text: string, file: string): WholeProfile {
  const problems = new ProblemList(file);
  const blocks: Block[] = [];
  const skipped = new Set<string>();
  for (const [number, whole] of numberedLines(text)) {
    const line = whole.trim();
    const heading = DIRECTORY.exec(line);
    const block = blocks.at(-1);
    if (heading) {
      const id = /\/([\da-f]{4})$/i.exec(heading[2])?.[1];
      blocks.push({ path: heading[1], id: id === undefined ? undefined : parseInt(id, 16) });
    } else if (block && line.startsWith("#"))
      problems.attempt(`line ${number}`, () => readComment(block, line));
    else if (block && /^[a-z]+(_|\s|$)/.test(line)) {
      if (problems.attempt(`line ${number}`, () => readCommand(block, line.split(/\s+/))) === false)
        skipped.add(block.path);
    }
  }
  const entries = blocks
    .filter(({ fcp, refusal }) => fcp !== undefined || refusal !== "6a82")
    .flatMap((block) => problems.attempt(block.path, () => entryOf(block)) ?? []);
  const profile = pysimProfile(entries, problems, "export");
  for (const path of skipped) {
    if (entries.some((entry) => entry.path === path && !entry.fcp)) profile.files.note(NOT_USABLE, path);
    else profile.files.note("commands that fill no file were skipped in", path);
  }
  if (!/^\s*#\s*total files visited/im.test(text))
    profile.files.note("the script does not end with pySim's summary, so it may lack some files");
  return profile;
}
