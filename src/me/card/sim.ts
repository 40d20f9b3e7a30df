// A 2G SIM, for 2G GBA (TS 33.220 I.5.2): its identities, its CHV1 and RUN GSM ALGORITHM, all in class A0.
import type { AuthenticateRequest, ResultOf } from "../../apdu/authenticate.js";
import { statedMncLength } from "../../apdu/catalogue/by-application.js";
import { EF_ICCID } from "../../apdu/catalogue/card-identity.js";
import type { CardFile } from "../../apdu/catalogue/declare.js";
import { EF_AD, EF_IMSI } from "../../apdu/catalogue/usim/identity.js";
import type { CardLink } from "../../apdu/card-link.js";
import { type Command, INS } from "../../apdu/command.js";
import { exchange } from "../../apdu/exchange.js";
import { MF_ID } from "../../apdu/file-commands.js";
import { DF_GSM_ID, GSM_CLASS, GSM_SW, gsmCommand } from "../../apdu/gsm/commands.js";
import { type DirectoryHeader, decodeHeader } from "../../apdu/gsm/header.js";
import { malformed } from "../../apdu/malformed.js";
import type { Response } from "../../apdu/response.js";
import { SW, isOk } from "../../apdu/status.js";
import { EMPTY, copy, fromUint } from "../../core/bytes.js";
import { RefusedError, codeOf } from "../../core/errors.js";
import { bsfFromImsi, guessMncLength, impiFromImsi } from "../../gba/identities.js";
import { type CardAccess, cardRefused } from "./access.js";
import { CardApplication } from "./application.js";
import { type UsableProfile, readDirectory } from "./discovery.js";
import { lenient } from "./decoding.js";
import { PinGuard, type PinOptions } from "./pin.js";

const selectCommand = (id: number): Command => gsmCommand(INS.select, fromUint(id, 2));

export class Sim {
  readonly #link: CardLink;
  readonly #pin: PinGuard;

  constructor(link: CardLink, options: PinOptions) {
    this.#link = link;
    this.#pin = new PinGuard(options);
  }

  /** Undefined when the card has no such directory, or is no SIM. */
  async selectDirectory(id: number): Promise<DirectoryHeader | undefined> {
    const { data, sw } = await exchange(this.#link, selectCommand(id));
    const header = isOk(sw) ? decodeHeader(data) : undefined;
    return header?.structure === "df" ? header : undefined;
  }

  async readIccid(): Promise<string> {
    const iccid = await this.#read(MF_ID, EF_ICCID);
    if (iccid !== undefined) return iccid;
    throw new RefusedError("not-a-uicc", "the SIM has no ICCID");
  }

  /** A SIM's identities come from its IMSI, as a USIM's do (TS 23.003 13.3 and 16.2), so it counts as one. */
  async application(
    access: CardAccess,
    iccid: string,
    warn: (text: string) => void,
  ): Promise<CardApplication> {
    const imsi = await this.#read(DF_GSM_ID, EF_IMSI);
    if (imsi === undefined) throw new RefusedError("no-application", "the SIM's IMSI is blank");
    const stated = statedMncLength(await this.#read(DF_GSM_ID, lenient(EF_AD)));
    const mncLength = stated ?? guessMncLength(imsi);
    const [impi, bsfAddress] = [impiFromImsi(imsi, mncLength), bsfFromImsi(imsi, mncLength)];
    if (!stated) warn(`EF_AD does not give the MNC's length, so the IMPI is a guess: ${impi}`);
    const offers = { offersGbaU: false, offersLocalKeys: false };
    return new SimApplication(this, access, iccid, {
      type: "usim",
      aid: EMPTY,
      imsi,
      impi,
      bsfAddress,
      ...offers,
    });
  }

  /** SRES and Kc, or the status word with which the card refused. */
  async runGsmAlgorithm(rand: Uint8Array): Promise<ResultOf<"gsm"> | number> {
    const { data, sw } = await this.#send(DF_GSM_ID, [gsmCommand(INS.authenticate, rand)]);
    if (!isOk(sw)) return sw;
    if (data.length !== 12) throw malformed("the answer to RUN GSM ALGORITHM", `it has ${data.length} bytes`);
    return { type: "gsm", sres: copy(data, 0, 4), kc: copy(data, 4) };
  }

  /** A transparent file's value; undefined when the file is absent or blank. DF_GSM's have the USIM's identifiers. */
  async #read<Value>(directory: number, file: CardFile<Value>): Promise<Value | undefined> {
    const select = selectCommand(file.id);
    const selected = await this.#send(directory, [select]);
    if (selected.sw === GSM_SW.notFound) return undefined;
    if (!isOk(selected.sw)) throw cardRefused(`to select ${file.name}`, selected.sw);
    const header = decodeHeader(selected.data);
    if (header.structure !== "transparent" || header.size === 0) return undefined;
    const read = gsmCommand(INS.readBinary, EMPTY, Math.min(header.size, 0xff));
    const { data, sw } = await this.#send(directory, [select, read]);
    if (!isOk(sw)) throw cardRefused(`to read ${file.name}`, sw);
    return file.decode(data) ?? undefined;
  }

  /** The response to the last of `commands`, sent in a directory. If the SIM denies access, it gets CHV1 first. */
  async #send(directory: number, commands: readonly Command[]): Promise<Response> {
    const run = async (): Promise<Response> => {
      let response = await exchange(this.#link, selectCommand(directory));
      for (const command of commands) if (isOk(response.sw)) response = await exchange(this.#link, command);
      return response;
    };
    const response = await run();
    if (response.sw !== GSM_SW.accessDenied) return response;
    const enabled = (await this.selectDirectory(DF_GSM_ID))?.chv1Enabled ?? true;
    const unlocked = await this.#pin.unlock((verify) => this.#verify(verify), { reference: 1, enabled });
    return unlocked ? run() : response;
  }

  /** VERIFY CHV, answered as a UICC would. A SIM tells the tries left only in a directory's header. */
  async #verify(verify: Command): Promise<Response> {
    if (verify.data.length > 0) {
      const response = await exchange(this.#link, { ...verify, cla: GSM_CLASS });
      if (response.sw !== GSM_SW.accessDenied && response.sw !== GSM_SW.chvBlocked) return response;
    }
    const tries = (await this.selectDirectory(DF_GSM_ID))?.triesLeft[0];
    return { data: EMPTY, sw: tries === undefined ? GSM_SW.noChv : SW.triesLeft | tries };
  }
}

class SimApplication extends CardApplication {
  constructor(
    private readonly sim: Sim,
    access: CardAccess,
    iccid: string,
    profile: UsableProfile,
  ) {
    super(access, iccid, profile);
  }

  override async authenticate<Request extends AuthenticateRequest>(
    request: Request,
  ): Promise<ResultOf<Request["type"]> | number> {
    if (request.type !== "gsm") return SW.contextNotSupported;
    return (await this.sim.runGsmAlgorithm(request.rand)) as ResultOf<Request["type"]> | number;
  }
}

async function hasUsim(card: CardAccess): Promise<boolean> {
  try {
    const entry = (await readDirectory(card)).find(({ type }) => type === "usim");
    return entry !== undefined && (await card.selectApplication("usim", entry.aid)) !== undefined;
  } catch (error) {
    if (codeOf(error) === "card-refused") return false;
    throw error;
  }
}

/** The card as a SIM, if it is one and has no USIM. */
export async function findSim(card: CardAccess, options: PinOptions): Promise<Sim | undefined> {
  if (await hasUsim(card)) return undefined;
  const sim = new Sim(card.link, options);
  return (await sim.selectDirectory(DF_GSM_ID)) && sim;
}
