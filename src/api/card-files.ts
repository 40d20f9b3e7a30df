// The files of any card, behind checks of the arguments. The catalogue is loaded at the first call.
import type { CardLink } from "../apdu/card-link.js";
import { argumentsOf, unchecked } from "../core/checked.js";
import {
  boolean,
  callback,
  listOf,
  oneOf,
  optional,
  options,
  shape,
  text,
  wholeUpTo,
} from "../core/checks.js";
import { WatchedLink } from "../me/card/watched-link.js";
import type { CardFiles as UncheckedFiles, CardFilesOptions } from "../me/files/card-files.js";
import type { FileValue } from "../me/files/file-values.js";
import type { ListedFile } from "../me/files/listing.js";
import type { PinAction, PinRequest, PinState } from "../me/files/pins.js";
import type { Service, ServiceChanges } from "../me/files/services.js";
import type { FileContent, WriteOptions } from "../me/files/values.js";
import type { ListOptions } from "../me/files/walk.js";
import { ownerOf } from "../readers/card-owner.js";
import { type Uicc, anyCard } from "./card.js";

const record = optional(wholeUpTo(0xff));
const numbers = listOf(wholeUpTo(0xffff));

const CHECK = {
  new: argumentsOf("new CardFiles", {
    card: anyCard,
    options: options<CardFilesOptions>({
      app: oneOf("usim", "isim"),
      pin: text,
      pin2: text,
      adm: text,
      useLastPinTry: boolean,
      confirm: callback,
      onWarning: callback,
    }),
  }),
  list: argumentsOf("CardFiles.list", {
    path: optional(text),
    options: options<ListOptions>({ scan: boolean, onProgress: callback }),
  }),
  read: argumentsOf("CardFiles.read", { path: text, record }),
  readValue: argumentsOf("CardFiles.readValue", { path: text, record }),
  // The file's codec checks the value.
  write: argumentsOf("CardFiles.write", {
    path: text,
    value: unchecked,
    options: options<WriteOptions>({ record, hex: boolean }),
  }),
  services: argumentsOf("CardFiles.services", {
    changes: options<ServiceChanges>({ on: numbers, off: numbers }),
  }),
  pin: argumentsOf("CardFiles.pin", {
    action: oneOf("verify", "change", "enable", "disable", "unblock"),
    request: shape<PinRequest>({ code: optional(text), value: text, newValue: optional(text) }),
  }),
};

/**
 * Lists, reads and writes the files of any card, and handles its services and PINs. A software card needs no code.
 * A path is written as on the command line: `EF_IMSI`, `isim/EF_IMPU` or `3f00/7f10/6f3a`.
 *
 * @example
 * const files = new CardFiles(await openCard("card.json"));
 * await files.write("EF_SPN", { display: [], name: "Lab" });
 * const imsi = await files.readValue("EF_IMSI");
 */
export class CardFiles {
  readonly #open: () => Promise<UncheckedFiles>;
  #files: Promise<UncheckedFiles> | undefined;

  constructor(card: CardLink | Uicc, options?: CardFilesOptions) {
    const [link, given] = CHECK.new(card as CardLink, options);
    this.#open = async () =>
      new (await import("../me/files/card-files.js")).CardFiles(new WatchedLink(link), given, ownerOf(link));
  }

  /** The whole tree below a directory, by default the MF. It writes nothing. */
  async list(path?: string, options?: ListOptions): Promise<ListedFile[]> {
    const given = CHECK.list(path, options);
    return this.#use((files) => files.list(...given));
  }

  /** A file's bytes and its value, or those of one record. */
  async read(path: string, record?: number): Promise<FileContent> {
    const given = CHECK.read(path, record);
    return this.#use((files) => files.read(...given));
  }

  /** The typed value of a file or of one record, by default the first. Null is blank. Malformed content rejects. */
  async readValue<Path extends string>(path: Path, record?: number): Promise<FileValue<Path> | null> {
    const given = CHECK.readValue(path, record);
    return this.#use((files) => files.readValue(...given)) as Promise<FileValue<Path> | null>;
  }

  /** Takes what `read` gives as `value`, or bytes in hex. Nothing is written unless all of it fits. */
  write(
    path: string,
    value: string | readonly string[],
    options: WriteOptions & { hex: true },
  ): Promise<FileContent>;
  write<Path extends string>(
    path: Path,
    value: FileValue<Path> | null | readonly (FileValue<Path> | null)[],
    options?: WriteOptions,
  ): Promise<FileContent>;
  async write(path: string, value: unknown, options?: WriteOptions): Promise<FileContent> {
    const given = CHECK.write(path, value, options);
    return this.#use((files) => files.write(...given));
  }

  /** The application's services, after switching some on or off. */
  async services(changes?: ServiceChanges): Promise<Service[]> {
    const given = CHECK.services(changes);
    return this.#use((files) => files.services(...given));
  }

  /** The state of the application's codes. It spends no try. */
  pins(): Promise<PinState[]> {
    return this.#use((files) => files.pins());
  }

  /** Verifies, changes, enables, disables or unblocks a code. Its counter is read first, and it is sent once. */
  async pin(action: PinAction, request: PinRequest): Promise<void> {
    const given = CHECK.pin(action, request);
    return this.#use((files) => files.pin(...given));
  }

  async #use<Result>(action: (files: UncheckedFiles) => Promise<Result>): Promise<Result> {
    return action(await (this.#files ??= this.#open()));
  }
}
