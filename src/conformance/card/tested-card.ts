// The card under test, which the suite knows only through its APDUs.
import { type Command, makeCommand } from "../../apdu/command.js";
import { exchange } from "../../apdu/exchange.js";
import { type Fcp, decodeFcp } from "../../apdu/fcp.js";
import { CURRENT_ADF_ID, selectApplication, selectPath } from "../../apdu/file-commands.js";
import { type Place, SERVICE_TABLE, fileIn } from "../../apdu/catalogue/by-application.js";
import type { CardFile, Entry } from "../../apdu/catalogue/declare.js";
import { instructionByCode } from "../../apdu/instructions.js";
import type { LocalKeyDialect } from "../../apdu/local-key.js";
import type { Response } from "../../apdu/response.js";
import { APPLICATIONS, type Application } from "../../apdu/services.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import type { CardLink } from "../../apdu/card-link.js";
import { InputError, RefusedError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { type Random, systemRandom } from "../../core/random.js";
import type { MacHash, Subscriber } from "../../gba/subscriber.js";
import type { Trace } from "../../core/trace.js";
import { CardAccess } from "../../me/card/access.js";
import {
  type ApplicationProfile,
  readApplication,
  readDirectory,
  readIccid,
} from "../../me/card/discovery.js";
import { undecoded } from "../../me/card/decoding.js";
import type { PinOptions } from "../../me/card/pin.js";
import { WatchedLink } from "../../me/card/watched-link.js";
import { type KeyUsers, type LocalKeyChoice, keyUsersOf } from "../../me/local-keys/identifiers.js";
import { type Case, broken, check, skip } from "../case.js";

export interface CardTarget extends PinOptions, LocalKeyChoice {
  readonly link: CardLink;
  /** The card's subscriber is among them. Without them, the cases that need its keys are skipped. */
  readonly subscribers?: readonly Subscriber[];
  /** By default the USIM, if the card has one. */
  readonly app?: Application;
  /** A Terminal_ID that the card's local policy forbids. */
  readonly forbiddenTerminalId?: Uint8Array;
}

/** What one case has found out about the card, for the next to start from. */
interface Learned {
  /** No SQN above this has been sent to the card, or accepted by it. */
  sqn?: number;
  macHash?: MacHash;
  dialect?: LocalKeyDialect;
  localKeySlots?: number;
}

export type CardCase = Case<TestedCard>;

/** The identifiers below the MF. An ADF is the tested application's. */
function pathOf({ parent, id = CURRENT_ADF_ID }: Entry): number[] {
  return parent ? [...pathOf(parent), id] : [];
}

export class TestedCard {
  readonly learned: Learned = {};
  readonly random: Random = systemRandom;

  constructor(
    readonly target: CardTarget,
    readonly access: CardAccess,
    readonly iccid: string,
    readonly profile: ApplicationProfile,
    readonly services: readonly number[],
    readonly subscriber: Subscriber | undefined,
    readonly users: KeyUsers,
  ) {}

  /** Unlike `access.send`, it never presents the PIN. */
  send(command: Command): Promise<Response> {
    return exchange(this.access.link, command);
  }

  /** Makes the application's ADF the current directory. */
  async enter(): Promise<void> {
    const { type, aid } = this.profile;
    if (await this.access.selectApplication(type, aid)) return;
    checkStatus("SELECT of the application", await this.send(selectApplication(aid)), SW.ok);
  }

  /** Resets the card, and leaves the application selected with its PIN verified. */
  async reset(): Promise<void> {
    await this.access.link.reset();
    await this.unlock();
  }

  /** Reading the service table has the PIN presented, if the card wants it. */
  async unlock(): Promise<void> {
    await this.enter();
    await this.content(SERVICE_TABLE[this.profile.type]);
  }

  placeOf(file: CardFile): Place {
    return fileIn(this.profile.type, file) ? this.profile.type : "mf";
  }

  async select(file: CardFile): Promise<Fcp> {
    const fcp = await this.access.select(this.placeOf(file), file);
    return fcp ?? broken(`${file.name} to be present`, "it is absent or deactivated");
  }

  /**
   * Selects any file or directory by its path, even one that is deactivated. Undefined if the card lacks it.
   * The ADF may then not be the current directory, which `select` and `content` rely on.
   */
  async find(entry: Entry): Promise<Fcp | undefined> {
    const response = await this.send(selectPath(pathOf(entry)));
    if (response.sw === SW.fileNotFound) return undefined;
    checkStatus(`SELECT of ${entry.name}`, response, SW.ok, SW.fileDeactivated);
    check(response.data.length > 0, `the FCP of ${entry.name}`, `no data (${describeStatus(response.sw)})`);
    return decodeFcp(response.data);
  }

  async content(file: CardFile): Promise<Uint8Array> {
    const content = await this.access.read(this.placeOf(file), undecoded(file));
    return content ?? broken(`${file.name} to have content`, "it is absent or empty");
  }

  /** Every record, blank or not. */
  records(file: CardFile): Promise<Uint8Array[]> {
    return this.access.readRecords(this.placeOf(file), undecoded(file));
  }
}

/** `makeCommand`, in the class that the instruction has. */
export function commandOf(...parts: Parameters<typeof makeCommand>): Command {
  const command = makeCommand(...parts);
  return { ...command, cla: instructionByCode(command.ins)?.cla ?? command.cla };
}

/** 91xx counts as 9000. */
export function checkStatus(what: string, { sw }: Pick<Response, "sw">, ...allowed: number[]): void {
  const expected = `${what} to get ${allowed.map(describeStatus).join(" or ")}`;
  check(allowed.includes(isOk(sw) ? SW.ok : sw), expected, describeStatus(sw));
}

export function checkRefused(what: string, { sw }: Pick<Response, "sw">): void {
  check(sw >> 8 >= 0x64 && !isOk(sw), `${what} to be refused`, describeStatus(sw));
}

/** For a command that a card may lack. */
export function skipIfUnknown(name: string, { sw }: Pick<Response, "sw">): void {
  if (sw === SW.unknownInstruction || sw === SW.unknownClass || sw === SW.functionNotSupported)
    skip(`the card has no ${name} (${describeStatus(sw)})`);
}

function subscriberOf(list: readonly Subscriber[], iccid: string, imsi?: string): Subscriber {
  const found = list.find((one) => one.imsi === imsi) ?? list.find((one) => one.iccid === iccid);
  if (found) return found;
  throw new InputError(
    "subscriber-not-listed",
    `no subscriber has this card's ${imsi ? `IMSI ${imsi} or ` : ""}ICCID ${iccid}`,
    {
      hint: `Check ${option("subscribers")}. Without it, only the cases that need no keys run.`,
    },
  );
}

export async function openTestedCard(target: CardTarget, trace: Trace): Promise<TestedCard> {
  const users = keyUsersOf(target);
  const access = new CardAccess(new WatchedLink(target.link, trace), target);
  // A PIN or ADM that an earlier program has verified would otherwise last until a case resets the card.
  if (access.link.atr) await access.link.reset();
  const iccid = await readIccid(access);
  const directory = await readDirectory(access);
  let imsi: string | undefined;
  // The USIM comes first, since its IMSI finds the subscriber.
  for (const entry of APPLICATIONS.flatMap((type) => directory.filter((one) => one.type === type))) {
    const aid = await access.selectApplication(entry.type, entry.aid);
    if (!aid) continue;
    const profile = await readApplication(access, { ...entry, aid });
    imsi ??= profile.imsi;
    if (entry.type !== (target.app ?? entry.type)) continue;
    const services = (await access.read(entry.type, SERVICE_TABLE[entry.type])) ?? [];
    const subscriber = target.subscribers && subscriberOf(target.subscribers, iccid, imsi);
    return new TestedCard(target, access, iccid, profile, services, subscriber, users);
  }
  throw new RefusedError("no-application", `the card has no ${target.app?.toUpperCase() ?? "USIM or ISIM"}`, {
    hint: "`simstrap card info` shows what it has.",
  });
}
