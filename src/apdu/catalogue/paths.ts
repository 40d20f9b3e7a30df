// The paths by which people name a file or a directory.
import { InputError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { Application } from "../services.js";
import type { Directory, Entry } from "./declare.js";
import { ADF, ADF_ISIM, ADF_USIM, MF } from "./directories.js";
import { ENTRIES, childrenOf } from "./index.js";
import { isOnNewCard } from "./service-tables.js";

/** One level of a path: an entry of the catalogue, or the identifier of a file or directory that it does not know. */
export type Step = Entry | number;

/** The steps from the MF down to `entry`, both included. */
export function stepsTo(entry: Entry): Entry[] {
  return entry.parent ? [...stepsTo(entry.parent), entry] : [entry];
}

/** Such as `MF/ADF_USIM/EF_IMSI` or `MF/DF_TELECOM/6f99`. `resolvePath` reads it back. */
export function pathText(target: Entry | readonly Step[]): string {
  const steps = "structure" in target ? stepsTo(target) : target;
  return steps
    .map((step) => (typeof step === "number" ? step.toString(16).padStart(4, "0") : step.name))
    .join("/");
}

export interface PathContext {
  /** The application that `7fff` and a bare name mean. It is the USIM unless given. */
  readonly app?: Application;
  /** The current directory, where a relative path is looked for first. It is the MF unless given. */
  readonly from?: readonly Step[];
}

const FILE_ID = /^[0-9a-f]{4}$/i;
/** TS 102 221 8.3: the identifier that stands for the current application. */
const CURRENT_ADF = /^7fff$/i;

const plain = (name: string): string => name.toLowerCase().replace(/[._ -]/g, "");

/** The entries that `word` names: by their whole name, else without its `EF_` or `DF_`, else by identifier. */
function named(entries: readonly Entry[], word: string): Entry[] {
  const tests = [
    ({ name }: Entry) => plain(name) === plain(word),
    ({ name }: Entry) => plain(name.replace(/^(EF|A?DF)_/, "")) === plain(word),
    ({ id }: Entry) => FILE_ID.test(word) && id === parseInt(word, 16),
  ];
  return tests.map((test) => entries.filter(test)).find((found) => found.length > 0) ?? [];
}

function unknownFile(
  message: string,
  hint = "`simstrap card ls` lists the files. Name any other by its identifier, as in 3f00/7f10/6f3a.",
): InputError {
  return new InputError("unknown-file", message, { hint });
}

function childOf(parent: Step | undefined, word: string): Entry | undefined {
  const isDirectory = typeof parent === "object" && parent.structure === "directory";
  return isDirectory ? named(childrenOf(parent), word).at(0) : undefined;
}

/** Of several entries with one name, those that a new card holds come first, unless they are links. */
function likeliest(entries: readonly Entry[]): readonly Entry[] {
  const likely = entries.filter((entry) => isOnNewCard(entry) && !("linksTo" in entry && entry.linksTo));
  return likely.length > 0 ? likely : entries;
}

/** A name with no directory before it: in an application, under the MF, or wherever it is likeliest. */
function search(word: string, application: Directory): Entry | undefined {
  const near = [application, ADF_USIM, ADF_ISIM, MF].map((directory) => childOf(directory, word));
  const nearest = near.find((entry) => entry !== undefined);
  const found = nearest ? [nearest] : likeliest(named(ENTRIES, word));
  if (found.length <= 1) return found.at(0);
  throw unknownFile(
    `${quote(word)} is in several directories`,
    `Give one of ${found.map(pathText).join(", ")}.`,
  );
}

/**
 * The steps from the MF to what `path` names. Letter case does not matter, nor whether `.` or `_` is written.
 *
 * @example
 * resolvePath("MF/ADF.USIM/EF.IMSI"); // the same as "usim/EF_IMSI", "3f00/7fff/6f07" and "EF_IMSI"
 */
export function resolvePath(path: string, { app = "usim", from = [MF] }: PathContext = {}): Step[] {
  const words = path.split("/").filter((word) => word !== "");
  if (path === "") throw unknownFile("the path is empty");
  const isAbsolute = path.startsWith("/");
  let steps: Step[] = isAbsolute ? [MF] : [...from];
  for (const [i, word] of words.entries()) {
    const here = steps[steps.length - 1];
    if (typeof here === "object" && here.structure !== "directory") {
      throw unknownFile(`${pathText(steps)} is a file, and has nothing below it`);
    }
    if (word === ".") continue;
    if (word === "..") steps = steps.slice(0, Math.max(1, steps.length - 1));
    else if (CURRENT_ADF.test(word)) steps = stepsTo(ADF[app]);
    else if (i === 0 && named([MF], word).length > 0) steps = [MF];
    else {
      const entry = i === 0 && !isAbsolute ? firstStep(word, here, ADF[app]) : childOf(here, word);
      if (entry) steps = stepsTo(entry);
      else if (FILE_ID.test(word)) steps.push(parseInt(word, 16));
      else
        throw unknownFile(
          `no file or directory ${i === 0 ? "" : `in ${pathText(steps)} `}is called ${quote(word)}`,
        );
    }
  }
  return steps;
}

/** Below the MF, the current directory comes first, and an identifier means nothing outside it. */
function firstStep(word: string, here: Step, application: Directory): Entry | undefined {
  if (here === MF) return search(word, application);
  return childOf(here, word) ?? (FILE_ID.test(word) ? undefined : search(word, application));
}
