// Where a path leads on a card, and the interface through which a software card is its owner's.
import { type CardFile, type Directory, directory } from "../../apdu/catalogue/declare.js";
import { MF } from "../../apdu/catalogue/directories.js";
import { type PathContext, type Step, resolvePath } from "../../apdu/catalogue/paths.js";
import type { Application } from "../../apdu/services.js";
import { fromHex, fromUint, hex } from "../../core/bytes.js";

/** The steps from the MF to a file or a directory, both included. */
export type Path = readonly Step[];

export interface Place {
  /** The application that it is in, by its kind or by its AID. Without one, it is below the MF. */
  readonly application?: Application | Uint8Array;
  /** The identifiers below the MF or the application. */
  readonly ids: readonly number[];
}

/** What the owner of a software card can do, and the holder of a real card cannot. */
export interface CardOwner {
  /** Runs a command whatever the access rules say. */
  transmit(command: Uint8Array): Promise<Uint8Array>;
  aids(): Uint8Array[];
  /** The identifiers of all that a directory holds. */
  idsIn(place: Place): number[];
}

export const idText = (id: number): string => hex(fromUint(id, 2));

/** An application that the catalogue does not know is named by its AID. */
export function otherApplication(aid: Uint8Array): Directory {
  return directory({ name: `ADF_${hex(aid)}`, title: "Application", clause: "TS 102 221 8.1", in: MF });
}

const OTHER_APPLICATION = /^\/?(?:(?:MF|3f00)\/)?ADF[._]((?:[\da-f]{2}){5,16})(?:\/(.*))?$/i;

/** `resolvePath`, which also takes the names of `otherApplication`. */
export function parsePath(text: string, context: PathContext): Path {
  const [, aid, rest] = OTHER_APPLICATION.exec(text) ?? [];
  if (!aid) return resolvePath(text, context);
  return resolvePath(`./${rest ?? ""}`, { ...context, from: [MF, otherApplication(fromHex(aid))] });
}

export function placeOf(path: Path): Place {
  const ids = path.slice(1).flatMap((step) => (typeof step === "number" ? step : (step.id ?? [])));
  const top = path.at(1);
  if (typeof top !== "object" || top.structure !== "directory" || top.id !== undefined) return { ids };
  return { application: top.application ?? fromHex(top.name.replace("ADF_", "")), ids };
}

/** The catalogue's declaration of the file at a path. */
export function declarationAt(path: Path): CardFile | undefined {
  const step = path.at(-1);
  return typeof step === "object" && step.structure !== "directory" ? step : undefined;
}

/** A file that the catalogue does not know may hold anything. */
export const isSecret = (path: Path): boolean => declarationAt(path)?.secret ?? true;
