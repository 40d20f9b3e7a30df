// Finding a card's files. No command lists a directory, so each identifier is tried with SELECT.
import type { Directory } from "../../apdu/catalogue/declare.js";
import { ADF, MF } from "../../apdu/catalogue/directories.js";
import { childrenOf, entryById } from "../../apdu/catalogue/index.js";
import { type Step, pathText } from "../../apdu/catalogue/paths.js";
import { EF_PBR } from "../../apdu/catalogue/telecom/phonebook.js";
import { CURRENT_ADF_ID, readRecord } from "../../apdu/file-commands.js";
import { APPLICATIONS, applicationOf } from "../../apdu/services.js";
import { hex } from "../../core/bytes.js";
import { RefusedError, codeOf } from "../../core/errors.js";
import type { Navigator, Selected } from "./navigator.js";
import { type CardOwner, type Path, otherApplication, placeOf } from "./places.js";
import { decodePart } from "./values.js";

export interface ListOptions {
  /** Also tries the identifiers that the catalogue does not know, in the ranges that cards use. It takes minutes on a real card. */
  readonly scan?: boolean;
  /** Called before each file is tried. */
  readonly onProgress?: (path: string) => void;
}

export interface Walk extends ListOptions {
  readonly navigator: Navigator;
  readonly owner: CardOwner | undefined;
  /** Called for what the card neither selects nor denies having. */
  readonly onUnreachable: (path: string, reason: string) => void;
}

/** TS 51.011 6.2 gives these first bytes to the files of each level. sysmocom's cards use A5 and AF as well. */
const SCANNED = [0x2f, 0x4f, 0x5f, 0x6f, 0x7f, 0xa5, 0xaf];
/** A faulty card could answer every SELECT with a directory. */
const MAX_DEPTH = 8;

/** Whether the card refused one file, while others may still be read. A PIN that is wrong or missing stops all. */
export function concernsOneFile(error: unknown): error is RefusedError {
  const code = codeOf(error);
  return (
    error instanceof RefusedError &&
    (code === "card-refused" ||
      code === "access-denied" ||
      code === "malformed-card-data" ||
      code === "over-limit")
  );
}

/** The first USIM and the first ISIM have their names. */
async function applications({ navigator, owner }: Walk): Promise<Directory[]> {
  const listed = [...(await navigator.aids()), ...(owner?.aids() ?? [])];
  const aids = [...new Map(listed.map((aid) => [hex(aid), aid])).values()];
  const named = APPLICATIONS.map((type) => aids.find((aid) => applicationOf(aid) === type));
  return [ADF.usim, ADF.isim, ...aids.filter((aid) => !named.includes(aid)).map(otherApplication)];
}

/** The issuer chooses the identifiers of a phonebook's files, and EF_PBR lists them (TS 31.102 4.4.2.1). */
async function phonebookIds({ navigator }: Walk, path: Path): Promise<number[]> {
  const { recordCount = 0, recordLength = 0 } = (await navigator.find([...path, EF_PBR.id]))?.fcp ?? {};
  const ids: number[] = [];
  for (let record = 1; record <= recordCount; record++) {
    const { data } = await navigator.send(readRecord(record, Math.min(recordLength, 255)));
    const files = Object.values(decodePart(EF_PBR, data).value ?? {}).flat() as ({ id?: string } | null)[];
    ids.push(...files.flatMap((file) => (file?.id ? [parseInt(file.id, 16)] : [])));
  }
  return ids;
}

/** `like` is the directory of the catalogue whose identifiers are worth trying. */
async function idsIn(walk: Walk, path: Path, like: Directory | undefined): Promise<number[]> {
  if (walk.owner) return walk.owner.idsIn(placeOf(path));
  return [
    ...(like ? childrenOf(like).flatMap(({ id }) => id ?? []) : []),
    ...(like?.name === EF_PBR.parent.name ? await phonebookIds(walk, path) : []),
    ...(walk.scan
      ? SCANNED.flatMap((high) => Array.from({ length: 256 }, (_, low) => (high << 8) | low))
      : []),
  ].filter((id) => id !== CURRENT_ADF_ID);
}

/** A second USIM or ISIM has the identifiers of the first. */
function modelOf(path: Path): Directory | undefined {
  const { application, ids } = placeOf(path);
  const type = typeof application === "object" ? applicationOf(application) : application;
  let model: Directory | undefined = application ? type && ADF[type] : MF;
  for (const id of ids) {
    const entry: Step | undefined = model && entryById(model, id);
    model = entry?.structure === "directory" ? entry : undefined;
  }
  return model;
}

/** A file, or a directory and all below it. Each is selected at the moment when it is yielded. */
export async function* walkFrom(walk: Walk, start: Selected): AsyncGenerator<Selected> {
  yield start;
  const { path } = start;
  if (start.fcp.structure !== "df" || path.length >= MAX_DEPTH) return;
  const here = path.at(-1);
  const known = typeof here === "object" && here.structure === "directory" ? here : undefined;
  const ids = [...new Set(await idsIn(walk, path, modelOf(path)))].sort((a, b) => a - b);
  const children: Step[] = ids.map((id) => (known && entryById(known, id)) ?? id);
  const isDirectory = (step: Step): number =>
    Number(typeof step === "object" && step.structure === "directory");
  children.sort((a, b) => isDirectory(a) - isDirectory(b));
  for (const child of here === MF ? [...children, ...(await applications(walk))] : children) {
    const childPath = [...path, child];
    walk.onProgress?.(pathText(childPath));
    const found = await walk.navigator.find(childPath).catch((error: unknown) => {
      if (!concernsOneFile(error)) throw error;
      walk.onUnreachable(pathText(childPath), error.message);
    });
    if (found) yield* walkFrom(walk, found);
  }
}
