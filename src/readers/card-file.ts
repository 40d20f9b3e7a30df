// A software card that lives in a file.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { followLinks, writeFileAtomic } from "../io/atomic-file.js";
import { fromUtf8 } from "../core/bytes.js";
import type { CardLink } from "../apdu/card-link.js";
import { InputError } from "../core/errors.js";
import { type FileLock, lockFile } from "../io/file-lock.js";
import { LIMITS } from "../core/limits.js";
import { quote } from "../core/text.js";
import { readUserText } from "../io/user-text.js";
import { impiOf } from "../uicc/state.js";
import type { CardOptions, CardSubscriber } from "../uicc/options.js";
import { Uicc } from "../uicc/uicc.js";
import { SoftwareCardLink } from "./software-card.js";
import { linkClosed } from "./waits.js";

export interface CreatedCard {
  readonly path: string;
  readonly imsi: string;
  readonly iccid: string;
  readonly impi: string;
}

function isWhole(content: Uint8Array): boolean {
  try {
    Uicc.parse(fromUtf8(content));
    return true;
  } catch {
    return false;
  }
}

/** Without `overwrite`, a file that exists is refused. A card that is in use is never replaced. */
export async function createCardFile(
  path: string,
  subscriber: CardSubscriber,
  { overwrite = false, ...options }: CardOptions & { readonly overwrite?: boolean } = {},
  addApplications = (uicc: Uicc): Uicc => uicc,
): Promise<CreatedCard> {
  const uicc = addApplications(new Uicc(subscriber, options));
  const lock = await lockFile(path, { isWhole });
  try {
    writeFileAtomic(path, uicc.serialize(), { overwrite });
  } finally {
    lock.release();
  }
  const { profile } = uicc.state;
  return { path, imsi: profile.imsi, iccid: profile.iccid, impi: impiOf(profile) };
}

/** The lock, or why the folder cannot hold one. Such a card still answers what needs no write. */
type Permission = FileLock | InputError;

class CardFileLink extends SoftwareCardLink {
  readonly #path: string;
  readonly #permission: Permission;
  #stored: string;
  #closed = false;

  constructor(path: string, text: string, uicc: Uicc, permission: Permission) {
    super(uicc);
    this.#path = path;
    this.#stored = text;
    this.#permission = permission;
  }

  override transmit(command: Uint8Array): Promise<Uint8Array> {
    return new Promise((settle) => {
      if (this.#closed) throw linkClosed();
      const { revision } = this.uicc.state;
      const response = this.uicc.process(command);
      if (this.uicc.state.revision !== revision) this.#store();
      settle(response);
    });
  }

  replace(uicc: Uicc): void {
    if (this.#closed) throw linkClosed();
    this.uicc = uicc;
    this.#store();
  }

  override close(): Promise<void> {
    this.#closed = true;
    if (!(this.#permission instanceof InputError)) this.#permission.release();
    return Promise.resolve();
  }

  #store(): void {
    try {
      if (this.#permission instanceof InputError) throw this.#permission;
      const text = this.uicc.serialize();
      writeFileAtomic(this.#path, text, { recoverable: true });
      this.#stored = text;
    } catch (error) {
      // As if the power had failed before the write: the response is lost, and so is whatever it granted.
      this.uicc = Uicc.parse(this.#stored);
      throw error;
    }
  }
}

/**
 * Locks a card file until the link is closed. Each change is on disk before the response that depends on it is
 * returned. `waitMs` is how long to wait for another process to let go of the card.
 */
export async function openCardFile(
  path: string,
  { waitMs = 0 }: { waitMs?: number } = {},
): Promise<CardLink> {
  const permission = await lockFile(path, { waitMs, isWhole }).catch((error: unknown) => {
    if (error instanceof InputError) return error;
    throw error;
  });
  try {
    const name = `the card file ${quote(path)}`;
    if (isSpecial(path)) {
      throw new InputError("bad-card-file", `${name} is a pipe or a device`, {
        hint: "A card stores its state, so it needs a plain file.",
      });
    }
    const text = await readUserText(path, { what: "the card file", limitBytes: LIMITS.cardFileBytes });
    // The card stays the one that was locked, whatever happens to the working folder or to a link.
    return new CardFileLink(resolve(followLinks(path).target), text, Uicc.parse(text, name), permission);
  } catch (error) {
    if (!(permission instanceof InputError)) permission.release();
    throw error;
  }
}

/** Puts another card behind a link, and stores it if the link has a file. */
export function replaceCard(link: SoftwareCardLink, uicc: Uicc): void {
  if (link instanceof CardFileLink) link.replace(uicc);
  else link.uicc = uicc;
}

function isSpecial(path: string): boolean {
  try {
    const stats = statSync(path);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    // Reading the file will say what is wrong.
    return false;
  }
}
