// Selecting any file of a card by its path.
import type { CardLink } from "../../apdu/card-link.js";
import { EF_DIR } from "../../apdu/catalogue/card-identity.js";
import { pathText } from "../../apdu/catalogue/paths.js";
import type { Command } from "../../apdu/command.js";
import { exchange } from "../../apdu/exchange.js";
import { type Fcp, decodeFcp } from "../../apdu/fcp.js";
import {
  CURRENT_ADF_ID,
  MF_ID,
  readRecord,
  selectApplication,
  selectFile,
  selectPath,
} from "../../apdu/file-commands.js";
import type { Response } from "../../apdu/response.js";
import { AID_PREFIX, type Application, applicationOf } from "../../apdu/services.js";
import { SW, isOk } from "../../apdu/status.js";
import { decodeTlvs, findTlv } from "../../apdu/tlv.js";
import { EMPTY, hex } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { cardRefused } from "../card/access.js";
import { type Path, placeOf } from "./places.js";

export interface Selected {
  readonly path: Path;
  readonly fcp: Fcp;
  /** The FCP as the card gave it. */
  readonly raw: Uint8Array;
}

const isSelected = (sw: number): boolean => isOk(sw) || sw === SW.fileDeactivated || sw === SW.fileTerminated;

/** Only the AID matters, so a record with a faulty label still counts. */
function aidIn(record: Uint8Array): Uint8Array | undefined {
  try {
    const aid = findTlv(decodeTlvs(findTlv(decodeTlvs(record), 0x61) ?? EMPTY), 0x4f);
    return aid && aid.length >= 5 && aid.length <= 16 ? aid : undefined;
  } catch (error) {
    if (error instanceof RefusedError) return undefined;
    throw error;
  }
}

export function notOnCard(path: Path): RefusedError {
  return new RefusedError("not-on-card", `the card has no ${pathText(path)}`, {
    hint: "`simstrap card ls` lists its files, and `simstrap card create` adds one to a card file.",
  });
}

export class Navigator {
  #aids: Uint8Array[] | undefined;
  /** The application that 7FFF stands for. */
  #active: string | undefined;

  constructor(private readonly link: Pick<CardLink, "atr" | "transmit">) {}

  readonly send = (command: Command): Promise<Response> => exchange(this.link, command);

  /** Call it when something else may have selected an application or changed EF_DIR. */
  forget(): void {
    this.#aids = this.#active = undefined;
  }

  /** The applications that EF_DIR lists. */
  async aids(): Promise<Uint8Array[]> {
    if (this.#aids) return this.#aids;
    const { recordCount = 0, recordLength = 0 } = (await this.find([EF_DIR.parent, EF_DIR]))?.fcp ?? {};
    const aids: Uint8Array[] = [];
    for (let record = 1; record <= recordCount; record++) {
      const aid = aidIn((await this.send(readRecord(record, Math.min(recordLength, 255)))).data);
      if (aid) aids.push(aid);
    }
    return (this.#aids = aids);
  }

  /** Selects a file or a directory. Undefined when the card does not have it. */
  async find(path: Path): Promise<Selected | undefined> {
    const { data: raw, sw } = await this.#select(path);
    if (sw === SW.fileNotFound) return undefined;
    if (!isSelected(sw)) throw cardRefused(`to select ${pathText(path)}`, sw);
    return { path, fcp: decodeFcp(raw), raw };
  }

  async select(path: Path): Promise<Selected> {
    const found = await this.find(path);
    if (found) return found;
    throw notOnCard(path);
  }

  async #select(path: Path): Promise<Response> {
    const { application, ids } = placeOf(path);
    if (!application) return this.send(ids.length > 0 ? selectPath(ids) : selectFile(MF_ID));
    const name = typeof application === "string" ? application : hex(application);
    if (this.#active !== name || ids.length === 0) {
      this.#active = undefined;
      const response = await this.#activate(application);
      if (isSelected(response.sw)) this.#active = name;
      if (ids.length === 0 || !this.#active) return response;
    }
    return this.send(selectPath([CURRENT_ADF_ID, ...ids]));
  }

  async #activate(application: Application | Uint8Array): Promise<Response> {
    if (typeof application !== "string") return this.send(selectApplication(application));
    const listed = (await this.aids()).find((aid) => applicationOf(aid) === application);
    const response = listed && (await this.send(selectApplication(listed)));
    return response && isSelected(response.sw)
      ? response
      : this.send(selectApplication(AID_PREFIX[application]));
  }
}
