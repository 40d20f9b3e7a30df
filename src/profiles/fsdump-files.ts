// The `files` of a pySim dump, sorted into those that every software card has and those that it only stores.
import { ACCESS_MODE, decodeExpandedRules } from "../apdu/access-rules.js";
import type { Place } from "../apdu/catalogue/by-application.js";
import { decodeFcp } from "../apdu/fcp.js";
import { KEY_REFERENCE } from "../apdu/pin.js";
import { fromHex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { givenContent } from "../uicc/document/read-files.js";
import { basicFile, extraFileProblem, ruleRecordOf } from "../uicc/extra-files.js";
import type { FileNode } from "../uicc/files/tree.js";
import type { ExtraFile } from "../uicc/options.js";
import { membersOf } from "../subscribers/json.js";
import type { ProblemList } from "../io/problems.js";

type Body = ExtraFile["content"];

export interface DumpedFiles {
  /** Under the card's own names, such as `usim/EF_UST`. */
  readonly files: Record<string, Body>;
  readonly extraFiles: ExtraFile[];
  readonly warnings: string[];
}

const PLACES: Readonly<Record<string, Place>> = { MF: "mf", "MF/ADF.USIM": "usim", "MF/ADF.ISIM": "isim" };

function bodyOf(given: unknown): Body {
  const bytes = (part: unknown): Uint8Array => {
    if (typeof part === "string") return fromHex(part, "its body");
    throw new InputError("bad-fsdump", "its body is not hex: run fsdump without --json");
  };
  return Array.isArray(given) ? given.map(bytes) : bytes(given);
}

function fitting(file: FileNode, body: Body): Body {
  const fault = givenContent(file.structure, body);
  if (typeof fault === "string") throw new InputError("bad-fsdump", `it ${fault}`);
  return body;
}

/** A record of EF_ARR. A condition that an extra file cannot have reads as `never`. */
function accessOf(record: Uint8Array): ExtraFile["access"] {
  const rules = decodeExpandedRules(record);
  const [read, update] = [ACCESS_MODE.read, ACCESS_MODE.update].map((mode) => {
    const condition = rules.find(({ modes }) => modes & mode)?.condition;
    if (condition === "always") return condition;
    return (["pin", "adm"] as const).find((name) => KEY_REFERENCE[name] === condition) ?? "never";
  });
  return rules.length > 0 ? { read, update } : undefined;
}

/** Undefined for a file that the card cannot hold, or that the real card kept from its user. */
function extraFile(
  place: Place,
  entry: Record<string, unknown>,
  rules: Body | undefined,
): ExtraFile | undefined {
  if (typeof entry.fcp_raw !== "string") return undefined;
  const { id, sfi, structure, rules: pointer } = decodeFcp(fromHex(entry.fcp_raw, "its FCP"));
  if (id === undefined || !["transparent", "linear-fixed", "cyclic"].includes(structure)) return undefined;
  const rule =
    pointer && pointer.fileId === basicFile(`${place}/EF_ARR`)?.definition.id
      ? rules?.[pointer.record - 1]
      : undefined;
  const access = rule instanceof Uint8Array ? accessOf(rule) : undefined;
  if (access?.read === "adm" || access?.read === "never") return undefined;
  return {
    place,
    id,
    sfi,
    access: access && ruleRecordOf(access) ? access : undefined,
    content: bodyOf(entry.body),
  };
}

export function readDumpedFiles(entries: unknown, problems: ProblemList): DumpedFiles {
  const dumped: DumpedFiles = { files: {}, extraFiles: [], warnings: [] };
  const others: [path: string, place: Place, entry: Record<string, unknown>][] = [];
  const unread: string[] = [];
  let foreign = 0;
  for (const [path, value] of Object.entries(membersOf(entries))) {
    const entry = membersOf(value);
    const [, directory, word] = /^(MF.*)\/EF\.([^/]+)$/.exec(path.trim().toUpperCase()) ?? [];
    const place: Place | undefined = PLACES[directory];
    const name = `${place}/EF_${word}`;
    const file = basicFile(name);
    if (entry.body === undefined || entry.body === null) {
      // 6A82 says that the real card has no such file either.
      if (file && membersOf(entry.error).sw_actual !== "6a82") unread.push(name);
    } else if (file) problems.attempt(path, () => (dumped.files[name] = fitting(file, bodyOf(entry.body))));
    else {
      foreign++;
      // Some test cards show K in a file of their own, which the clone must not give out.
      if (place && !word.includes("AUTH_KEY")) others.push([path, place, entry]);
    }
  }
  for (const [path, place, entry] of others) {
    const extra = problems.attempt(path, () => extraFile(place, entry, dumped.files[`${place}/EF_ARR`]));
    if (!extra) continue;
    // A card may use an SFI that ours has given to another file.
    for (const candidate of [extra, { ...extra, sfi: undefined }]) {
      const content = givenContent(
        extra.content instanceof Uint8Array ? "transparent" : "linear-fixed",
        extra.content,
      );
      if (extraFileProblem(dumped.extraFiles, candidate) || typeof content === "string") continue;
      dumped.extraFiles.push(candidate);
      break;
    }
  }
  if (unread.length > 0) {
    dumped.warnings.push(
      `pySim could not read these files, so they are as on a new card: ${unread.join(", ")}`,
    );
  }
  if (foreign > dumped.extraFiles.length) {
    dumped.warnings.push(
      `files left out, such as those outside the MF, the USIM and the ISIM: ${foreign - dumped.extraFiles.length}`,
    );
  }
  return dumped;
}
