// What pySim-shell's `fsdump` prints: the files of a real card as JSON, without its keys.
import { AID_PREFIX } from "../../apdu/services.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { fromHex, hex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { ProblemList } from "../../io/problems.js";
import { membersOf, tryJson } from "../../subscribers/json.js";
import type { DumpedEntry } from "../dumped-files.js";
import type { WholeProfile } from "../profile.js";
import { pysimProfile } from "./pysim.js";

function bytesOf(given: unknown): Uint8Array {
  if (typeof given === "string") return fromHex(given, "its body");
  throw new InputError("bad-fsdump", "its body is not hex: run fsdump without --json");
}

/** A BER-TLV file has its values by their tags, in decimal. */
function bodyOf(given: unknown): DumpedEntry["body"] {
  if (given === undefined || given === null) return undefined;
  if (Array.isArray(given)) return given.map(bytesOf);
  const values = Object.entries(membersOf(given));
  if (typeof given !== "object" || !values.every(([tag]) => /^\d{1,8}$/.test(tag))) return bytesOf(given);
  return values.map(([tag, value]) => encodeTlv(Number(tag), bytesOf(value)));
}

function entryOf(path: string, value: unknown): DumpedEntry | undefined {
  const { fcp_raw: fcp, body, error } = membersOf(value);
  // 6A82 says that the real card has no such file either.
  if (membersOf(error).sw_actual === "6a82" && !fcp) return undefined;
  const isHex = typeof fcp === "string" && /^[\da-f]+$/i.test(fcp.trim());
  return { path, fcp: isHex ? fromHex(fcp, "its FCP") : undefined, body: bodyOf(body) };
}

/** `file` is the name for messages. */
export function parseFsdump(text: string, file: string): WholeProfile {
  // The shell prints its banner and its prompts around the document.
  const document = tryJson(text.slice(text.search(/\{\s*"/), text.lastIndexOf("}") + 1));
  const problems = new ProblemList(file);
  if (!document) problems.add("the dump", "it is cut short or is not JSON");
  const { files, aids, iccid } = membersOf(document);
  const entries = Object.entries(membersOf(files)).flatMap(
    ([path, value]) => problems.attempt(path, () => entryOf(path, value)) ?? [],
  );
  // The list of applications is whole even when the list of files is not.
  if (Object.keys(membersOf(aids)).some((aid) => aid.toLowerCase().startsWith(hex(AID_PREFIX.isim))))
    entries.push({ path: "MF/ADF.ISIM" });
  const profile = pysimProfile(entries, problems, "fsdump");
  if (text.includes("# Stopping early"))
    profile.files.note("pySim stopped early, so the dump lacks some files");
  return { ...profile, iccid: typeof iccid === "string" ? iccid.trim() : undefined };
}
