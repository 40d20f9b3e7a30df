// A logical channel of the served modem's card, which the modem and its client both use.
import type { CardLink } from "../../../apdu/card-link.js";
import { type Command, classOnChannel, onChannel } from "../../../apdu/command.js";
import { exchange } from "../../../apdu/exchange.js";
import {
  CURRENT_ADF_ID,
  MF_ID,
  selectApplication,
  selectFile,
  selectPath,
} from "../../../apdu/file-commands.js";
import type { Response } from "../../../apdu/response.js";
import { SW } from "../../../apdu/status.js";
import { concat, copy } from "../../../core/bytes.js";

/** Identifiers from the MF down, without the MF's own. */
export type FilePath = readonly number[];

export class CardChannel {
  /** Who may have left the application's directory. */
  #movedBy: "modem" | "client" | undefined;
  /** What `select` was last asked for, while that file is still the current one. */
  #current: string | undefined;

  constructor(
    private readonly card: Pick<CardLink, "atr" | "transmit">,
    readonly number: number,
    readonly aid: Uint8Array,
  ) {}

  send(command: Command): Promise<Response> {
    return exchange(this.card, onChannel(command, this.number));
  }

  /** Goes back to the application's directory. */
  async home(): Promise<void> {
    if (this.#movedBy) await this.send(selectApplication(this.aid, false));
    this.#movedBy = undefined;
    this.#current = undefined;
  }

  /** Selects the first of `paths` that the card has. */
  async select(paths: readonly FilePath[], withFcp = false): Promise<Response> {
    // The client may have selected another application, and 7FFF would then mean that one.
    if (this.#movedBy === "client") await this.home();
    this.#current = undefined;
    for (let i = 0; ; i++) {
      const path = paths[i];
      const response = await this.send(
        path.length > 0 ? selectPath(path, withFcp) : selectFile(MF_ID, withFcp),
      );
      if (response.sw !== SW.fileNotFound) {
        const isInApplication = path.length === 2 && path[0] === CURRENT_ADF_ID && path[1] >> 8 === 0x6f;
        this.#movedBy = isInApplication ? undefined : "modem";
        this.#current = paths.join(" ");
        return response;
      }
      if (i === paths.length - 1) return response;
    }
  }

  isCurrent(paths: readonly FilePath[]): boolean {
    return this.#current === paths.join(" ");
  }

  /** The client's own APDU. It starts in the application's directory, or where the client's last one left off. */
  async pass(command: Uint8Array): Promise<Uint8Array> {
    if (this.#movedBy === "modem") await this.home();
    this.#movedBy = "client";
    this.#current = undefined;
    // 8.17 passes the class as it is. 8.45 has the modem put the session's channel into it.
    const cla = this.number === 0 ? command[0] : classOnChannel(command[0], this.number);
    return this.card.transmit(concat([cla], copy(command, 1)));
  }

  /** Sends a command that names its file by an SFI, and leaves the client's directory alone if the file is there. */
  async sendBySfi(command: Command): Promise<Response> {
    if (this.#movedBy === "modem") await this.home();
    this.#current = undefined;
    const response = await this.send(command);
    if (response.sw !== SW.fileNotFound || !this.#movedBy) return response;
    await this.home();
    return this.send(command);
  }
}
