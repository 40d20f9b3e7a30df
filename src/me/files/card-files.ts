// The files, services and PINs of any card. The public class, which checks its arguments, is in api/card-files.ts.
import type { CardLink } from "../../apdu/card-link.js";
import { ADF, MF } from "../../apdu/catalogue/directories.js";
import { pathText, stepsTo } from "../../apdu/catalogue/paths.js";
import { SERVICE_TABLES } from "../../apdu/catalogue/service-tables.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import type { Application } from "../../apdu/services.js";
import { EMPTY, concat, equal, fromHex } from "../../core/bytes.js";
import { InputError, RefusedError, codeOf } from "../../core/errors.js";
import { Mutex } from "../../scheduling/mutex.js";
import { userPinOf } from "../card/pin.js";
import { CodeGuard, type CodeOptions, codeBlock, codeName, referenceOf } from "./codes.js";
import { type ListedFile, listed } from "./listing.js";
import { Navigator, type Selected } from "./navigator.js";
import {
  type PinAction,
  type PinRequest,
  type PinState,
  pinStates,
  presentationOf,
  selectFirst,
} from "./pins.js";
import { type CardOwner, type Path, declarationAt, parsePath, placeOf } from "./places.js";
import {
  type Service,
  type ServiceChanges,
  missingFileWarnings,
  serviceTableAt,
  servicesIn,
} from "./services.js";
import { type Parts, Transfer, checkTarget, hasRecords } from "./transfer.js";
import { Unlocker } from "./unlock.js";
import { type FileContent, type WriteOptions, contentOf, encodeParts } from "./values.js";
import { type ListOptions, type Walk, walkFrom } from "./walk.js";

/** What is about to be done to a card. `before` is absent if the file may not be read. */
export type CardChange =
  | { readonly type: "file"; readonly before?: FileContent; readonly after: FileContent }
  | { readonly type: "pin"; readonly action: PinAction; readonly name: string };

export interface CardFilesOptions extends CodeOptions {
  /** The application that a bare name, the services and the PINs belong to. It is the USIM by default. */
  readonly app?: Application;
  /** Asked before each change to a real card, and before any code is presented for it. */
  readonly confirm?: (change: CardChange) => boolean | Promise<boolean>;
  readonly onWarning?: (text: string) => void;
}

export class CardFiles {
  readonly navigator: Navigator;
  readonly transfer: Transfer;
  /** Where relative paths start. */
  directory: Path = [MF];
  readonly #guard: CodeGuard;
  readonly #owner: CardOwner | undefined;
  /** A card has one current file, so operations take turns. */
  readonly #mutex = new Mutex();
  #options: CardFilesOptions = {};

  /** With `owner`, the card's access rules do not hold, and no change needs confirming. */
  constructor(link: Pick<CardLink, "atr" | "transmit">, options: CardFilesOptions = {}, owner?: CardOwner) {
    this.configure(options);
    this.#owner = owner;
    this.navigator = new Navigator(
      owner ? { atr: link.atr, transmit: (command) => owner.transmit(command) } : link,
    );
    this.#guard = new CodeGuard(this.navigator.send);
    const unlocker = new Unlocker(this.navigator, this.#guard, () => this.#options);
    this.transfer = new Transfer(unlocker);
  }

  /** A code of the wrong form is refused before anything is sent. */
  configure(options: CardFilesOptions): void {
    for (const kind of ["pin", "pin2", "adm"] as const) {
      if (options[kind] !== undefined) codeBlock(kind, options[kind]);
    }
    this.#options = options;
  }

  /** The program may have reset the card or selected another application since the last operation. */
  #run<Result>(operation: () => Promise<Result>): Promise<Result> {
    return this.#mutex.run(() => {
      this.navigator.forget();
      return operation();
    });
  }

  resolve(path: string): Path {
    const { application } = placeOf(this.directory);
    const app = typeof application === "string" ? application : this.#options.app;
    return parsePath(path, { app, from: this.directory });
  }

  async *walk(path: Path, options: ListOptions & Pick<Walk, "onUnreachable">): AsyncGenerator<Selected> {
    const { navigator } = this;
    yield* walkFrom({ ...options, navigator, owner: this.#owner }, await navigator.select(path));
  }

  /** The whole tree below a directory. It only selects and reads. */
  list(path = ".", options: ListOptions = {}): Promise<ListedFile[]> {
    return this.#run(async () => {
      const files: ListedFile[] = [];
      const start = this.resolve(path);
      const onUnreachable = (_: string, reason: string): void => this.#options.onWarning?.(reason);
      for await (const file of this.walk(start, { ...options, onUnreachable })) {
        if (file.path !== start || file.fcp.structure !== "df") files.push(listed(file));
      }
      return files;
    });
  }

  /** A file's bytes and value, or those of one record. */
  read(path: string, record?: number): Promise<FileContent> {
    return this.#run(async () => {
      const file = await this.navigator.select(this.resolve(path));
      return contentOf(file, await this.transfer.read(file, record), record);
    });
  }

  /** The value of a file or of one record, by default the first. Null is blank. Content that does not decode rejects. */
  readValue(path: string, record?: number): Promise<unknown> {
    return this.#run(async () => {
      const file = await this.navigator.select(this.resolve(path));
      const bytes = concat(...(await this.transfer.read(file, record ?? (hasRecords(file) ? 1 : undefined))));
      const declaration = declarationAt(file.path);
      if (declaration) return declaration.decode(bytes);
      throw new InputError(
        "unknown-file",
        `${pathText(file.path)} is not a known file, so it has only bytes`,
      );
    });
  }

  /** Takes what `read` gives as `value`. Nothing is written unless all of it fits. */
  write(path: string, value: unknown, options: WriteOptions = {}): Promise<FileContent> {
    return this.#run(() => this.#write(this.resolve(path), value, options));
  }

  /** The application's services, after switching these on and off. */
  services({ on = [], off = [] }: ServiceChanges = {}): Promise<Service[]> {
    return this.#run(async () => {
      const both = on.find((number) => off.includes(number));
      if (both !== undefined) throw new InputError("bad-usage", `service ${both} cannot be both on and off`);
      const table = SERVICE_TABLES[this.application];
      const path = stepsTo(table.file);
      const [content] = await this.transfer.read(await this.navigator.select(path));
      if (on.length + off.length === 0) return servicesIn(table, content);
      const beyond = on.find((number) => number > 8 * content.length);
      if (beyond !== undefined) {
        const problem = `has room for ${8 * content.length} services, and none for service ${beyond}`;
        throw new InputError("bad-file-value", `${table.file.name} ${problem}`, {
          hint: "`simstrap card resize` enlarges a file of a card file.",
        });
      }
      const wanted = [...new Set([...table.available(content), ...on])].filter(
        (number) => !off.includes(number),
      );
      return servicesIn(table, fromHex((await this.#write(path, wanted, {})).hex ?? ""));
    });
  }

  /** The state of the application's codes. It spends no try. */
  pins(): Promise<PinState[]> {
    return this.#run(async () => pinStates(this.#guard, await this.#selectApplication()));
  }

  /** Verifies, changes, enables, disables or unblocks a code. The counter is read first, and the code is sent once. */
  pin(action: PinAction, request: PinRequest): Promise<void> {
    return this.#run(async () => {
      const reference = await this.referenceOf(request.code);
      const presentation = presentationOf(action, reference, request);
      if (action !== "verify") await this.#confirm({ type: "pin", action, name: codeName(reference) });
      await this.#guard.present({ ...presentation, useLastPinTry: this.#options.useLastPinTry });
    });
  }

  /** Selects the application, and gives the key reference that a code has in it. */
  async referenceOf(code = "pin"): Promise<number> {
    const named = referenceOf(code);
    const pin = userPinOf((await this.#selectApplication()).fcp);
    return /^pin$/i.test(code) ? (pin?.reference ?? KEY_REFERENCE.pin) : named;
  }

  get application(): Application {
    const { application } = placeOf(this.directory);
    return typeof application === "string" ? application : (this.#options.app ?? "usim");
  }

  #selectApplication(): Promise<Selected> {
    const path = stepsTo(ADF[this.application]);
    return this.#options.app
      ? this.navigator.select(path)
      : selectFirst(this.navigator, [path, stepsTo(ADF.isim)]);
  }

  async #confirm(change: CardChange): Promise<void> {
    const { confirm } = this.#options;
    if (this.#owner || !confirm || (await confirm(change)) === true) return;
    throw new RefusedError("write-not-confirmed", "the change was not confirmed, so the card is as it was");
  }

  async #write(path: Path, value: unknown, options: WriteOptions): Promise<FileContent> {
    const { record } = options;
    const file = await this.navigator.select(path);
    checkTarget(file, record);
    const before: Parts | undefined = await this.transfer.read(file, record).catch((error: unknown) => {
      // A file of keys may allow updating and never reading.
      if (codeOf(error) !== "access-denied") throw error;
      return undefined;
    });
    const parts = encodeParts(file, value, options, before);
    const after = contentOf(file, parts, record);
    if (before && equal(concat(...before), concat(...parts))) return after;
    await this.#confirm({ type: "file", before: before && contentOf(file, before, record), after });
    await this.transfer.write(file, parts, before, record);
    const table = serviceTableAt(path);
    const warnings = table
      ? await missingFileWarnings(this.navigator, table, before?.[0] ?? EMPTY, parts[0])
      : [];
    for (const warning of warnings) this.#options.onWarning?.(warning);
    return after;
  }
}
