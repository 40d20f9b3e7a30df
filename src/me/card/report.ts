// What a card can do, found by reading alone.
import { atrProtocols } from "../../apdu/atr.js";
import { exchange } from "../../apdu/exchange.js";
import { SERVICE_TABLE, gbabpEntry } from "../../apdu/catalogue/by-application.js";
import { EF_DOMAIN, EF_IMPU } from "../../apdu/catalogue/isim/identity.js";
import { EF_GBABP, EF_GBANL, EF_NAFKCA } from "../../apdu/catalogue/usim/gba.js";
import { type Application, SERVICES } from "../../apdu/services.js";
import { SCHEME, schemeName } from "../../apdu/suci/suci.js";
import { fromHex } from "../../core/bytes.js";
import type { CardLink } from "../../apdu/card-link.js";
import { isoTime, parseTime } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import { makeBtid, splitNafId } from "../../gba/naf-id.js";
import { type CardSuci, readSuci } from "../suci.js";
import { CardAccess } from "./access.js";
import {
  type ApplicationProfile,
  type DirectoryEntry,
  identityFault,
  preferred,
  readApplication,
  readDirectory,
  readIccid,
} from "./discovery.js";
import { lenient } from "./decoding.js";
import { type PinOptions, pinTriesLeft } from "./pin.js";

export interface Ability {
  readonly available: boolean;
  /** Why not, or what limits it. */
  readonly reason?: string;
}

/** How the USIM's identity is concealed in 5G. The key's id is absent with the null scheme. */
export interface SuciReport extends Partial<Pick<CardSuci, "computedBy" | "publicKey">> {
  readonly scheme?: string;
  readonly keyId?: number;
  readonly routingIndicator?: string;
  /** Why the identity would go in the clear, or why there is no SUCI. */
  readonly warning?: string;
}

interface Contents {
  readonly imsi?: string;
  readonly mncGuessed?: boolean;
  readonly impi?: string;
  readonly impus?: readonly string[];
  readonly domain?: string;
  readonly bsfAddress?: string;
  readonly gbaU: Ability;
  readonly localKeys: Ability;
  /** The last GBA_U bootstrap. `expires` is absent when the lifetime is no dateTime. */
  readonly bootstrap?: { readonly rand: Uint8Array; readonly btid?: string; readonly expires?: Date };
  readonly nafs: readonly { fqdn: string; uaProtocol: Uint8Array; btid: string }[];
  readonly keyCenters: readonly string[];
  readonly suci?: SuciReport;
}

export interface ApplicationReport extends Partial<Contents> {
  readonly type: Application;
  readonly aid: Uint8Array;
  readonly label?: string;
  /** Each is absent when the card does not tell. */
  readonly pin: { readonly enabled?: boolean; readonly triesLeft?: number };
  /** Why the application's files could not be read. */
  readonly unreadable?: { readonly code: string; readonly message: string; readonly hint?: string };
}

export interface CardReport {
  readonly iccid: string;
  readonly atr?: Uint8Array;
  readonly protocols?: readonly string[];
  /** The application that GBA uses when none is named. */
  readonly defaultApp?: Application;
  readonly applications: readonly ApplicationReport[];
}

const no = (reason: string): Ability => ({ available: false, reason });

/** The entry of EF_GBABP if the BSF names itself as TS 23.003 does. */
function usualEntryBytes(bsfAddress: string): number {
  const rand = new Uint8Array(16);
  return gbabpEntry({ rand, btid: makeBtid(rand, bsfAddress), lifetime: isoTime(0) }).length;
}

function abilities(profile: ApplicationProfile, gbabpBytes?: number): Pick<Contents, "gbaU" | "localKeys"> {
  const { type, bsfAddress, offersGbaU, offersLocalKeys } = profile;
  const off = (service: number): string => `service ${service} is off in ${SERVICE_TABLE[type].name}`;
  if (bsfAddress === undefined) {
    const blank = no(`${type === "isim" ? "EF_IMPI" : "EF_IMSI"} is ${identityFault(profile)}`);
    return { gbaU: blank, localKeys: blank };
  }
  if (!offersGbaU) {
    const cause = off(SERVICES[type].gba);
    return { gbaU: no(`${cause}; GBA_ME works without it`), localKeys: no(`they need GBA_U, and ${cause}`) };
  }
  const needed = usualEntryBytes(bsfAddress);
  const tooSmall = `EF_GBABP has ${gbabpBytes} bytes, and a usual B-TID and lifetime need ${needed}`;
  const flaw = gbabpBytes === undefined ? "there is no EF_GBABP" : gbabpBytes < needed ? tooSmall : undefined;
  const withKeys = flaw ? no(`the card cannot know the B-TID: ${flaw}`) : { available: true };
  return {
    gbaU: { available: true, reason: flaw && `${flaw}, so the B-TID is kept in the ME only` },
    localKeys: offersLocalKeys ? withKeys : no(off(SERVICES[type].localKeys)),
  };
}

async function reportSuci(card: CardAccess): Promise<SuciReport> {
  try {
    const { suci, computedBy, publicKey, warning } = await readSuci(card);
    const { scheme, routingIndicator } = suci;
    const keyId = scheme === SCHEME.null ? undefined : suci.keyId;
    return { computedBy, scheme: schemeName(scheme), keyId, publicKey, routingIndicator, warning };
  } catch (error) {
    if (!(error instanceof RefusedError) || error.code.startsWith("pin-")) throw error;
    return { warning: `there is no SUCI, because ${error.message}` };
  }
}

async function readContents(card: CardAccess, profile: ApplicationProfile): Promise<Contents> {
  const { type, imsi, mncGuessed, impi, bsfAddress } = profile;
  const gbabp = await card.select(type, EF_GBABP);
  const last = await card.read(type, lenient(EF_GBABP));
  const expires = parseTime(last?.lifetime ?? "");
  const nafs = await card.readRecords(type, lenient(EF_GBANL));
  return {
    imsi,
    mncGuessed,
    impi,
    impus: type === "isim" ? await card.readRecords(type, lenient(EF_IMPU)) : undefined,
    domain: await card.read(type, lenient(EF_DOMAIN)),
    bsfAddress,
    ...abilities(profile, gbabp?.size),
    bootstrap: last && {
      rand: fromHex(last.rand),
      btid: last.btid || undefined,
      expires: expires === undefined ? undefined : new Date(expires),
    },
    nafs: nafs.flatMap(({ nafId, btid = "" }) => (nafId ? [{ ...splitNafId(fromHex(nafId)), btid }] : [])),
    keyCenters: await card.readRecords(type, lenient(EF_NAFKCA)),
    suci: type === "usim" ? await reportSuci(card) : undefined,
  };
}

async function reportApplication(
  card: CardAccess,
  entry: DirectoryEntry,
): Promise<{ report: ApplicationReport; profile?: ApplicationProfile } | undefined> {
  const aid = await card.selectApplication(entry.type, entry.aid, true);
  if (!aid) return undefined;
  const { enabled, reference } = card.pinStatus ?? {};
  const counter = (): Promise<number | undefined> =>
    pinTriesLeft((command) => exchange(card.link, command), reference);
  const { type, label } = entry;
  let profile: ApplicationProfile | undefined;
  let found: Pick<ApplicationReport, "unreadable"> | Contents;
  // Some cards stop telling the counter once the PIN is verified, and verifying it refills the counter.
  const before = await counter();
  try {
    profile = await readApplication(card, { ...entry, aid });
    found = await readContents(card, profile);
  } catch (error) {
    if (!(error instanceof RefusedError) || error.code === "pin-wrong") throw error;
    found = { unreadable: { code: error.code, message: error.message, hint: error.hint } };
  }
  const pin = { enabled, triesLeft: (await counter()) ?? before };
  return { report: { type, aid, label, pin, ...found }, profile };
}

/** It writes nothing, and presents no PIN but one that is given. A locked application is reported as such. */
export async function reportCard(
  link: CardLink,
  options: PinOptions & { readonly app?: Application } = {},
): Promise<CardReport> {
  const card = new CardAccess(link, options);
  const iccid = await readIccid(card);
  const applications: ApplicationReport[] = [];
  const profiles: ApplicationProfile[] = [];
  for (const entry of await readDirectory(card)) {
    if (options.app && entry.type !== options.app) continue;
    const { report, profile } = (await reportApplication(card, entry)) ?? {};
    if (report) applications.push(report);
    if (profile) profiles.push(profile);
  }
  const { atr } = link;
  const sawAll = !options.app && profiles.length === applications.length;
  return {
    iccid,
    atr,
    protocols: atr && atrProtocols(atr).map((number) => `T=${number}`),
    defaultApp: sawAll ? preferred(profiles)?.type : undefined,
    applications,
  };
}
