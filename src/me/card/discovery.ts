// What a card holds, and which of its applications GBA uses (TS 33.220 4.4.8).
import { SERVICE_TABLE, statedMncLength } from "../../apdu/catalogue/by-application.js";
import { EF_DIR, EF_ICCID } from "../../apdu/catalogue/card-identity.js";
import type { CardFile } from "../../apdu/catalogue/declare.js";
import { EF_IMPI } from "../../apdu/catalogue/isim/identity.js";
import { EF_AD, EF_IMSI } from "../../apdu/catalogue/usim/identity.js";
import { APPLICATIONS, type Application, SERVICES, applicationOf } from "../../apdu/services.js";
import { fromHex } from "../../core/bytes.js";
import { RefusedError, codeOf, messageOf } from "../../core/errors.js";
import { bsfFromImpi, bsfFromImsi, guessMncLength, impiFromImsi } from "../../gba/identities.js";
import { option } from "../../core/option-names.js";
import { rememberLast } from "../../core/remember.js";
import type { CardAccess } from "./access.js";

export interface DirectoryEntry {
  readonly type: Application;
  /** Absent when EF_DIR lists no application, and the ME can only try the prefix. */
  readonly aid?: Uint8Array;
  readonly label?: string;
}

export interface ApplicationProfile extends DirectoryEntry {
  readonly aid: Uint8Array;
  readonly imsi?: string;
  /** EF_AD does not give the length of the MNC. */
  readonly mncGuessed?: boolean;
  /** Both are absent when the identity's file is blank or malformed. */
  readonly impi?: string;
  readonly bsfAddress?: string;
  /** EF_IMPI is not blank, but breaks its format. */
  readonly impiMalformed?: boolean;
  readonly offersGbaU: boolean;
  readonly offersLocalKeys: boolean;
}

export type UsableProfile = ApplicationProfile & { readonly impi: string; readonly bsfAddress: string };

export async function readIccid(card: CardAccess): Promise<string> {
  const hint = `Check that it is a UICC with a USIM or an ISIM. A 2G SIM can only bootstrap, with ${option("mode", "2g")}.`;
  const iccid = await card.read("mf", EF_ICCID).catch((cause: unknown) => {
    throw codeOf(cause) === "card-refused"
      ? new RefusedError("not-a-uicc", messageOf(cause), { hint, cause })
      : cause;
  });
  if (iccid !== undefined) return iccid;
  throw new RefusedError("not-a-uicc", "the card has no ICCID", { hint });
}

/** `file`, with content that breaks its format read as blank. Cards leave the factory with such files. */
export function lenient<Value>(file: CardFile<Value>): CardFile<Value> {
  const decode = (bytes: Uint8Array): Value | null => {
    try {
      return file.decode(bytes);
    } catch (error) {
      if (error instanceof RefusedError) return null;
      throw error;
    }
  };
  return { ...file, decode };
}

/** `file`, read as its bytes. */
export function undecoded(file: CardFile): CardFile<Uint8Array> {
  return { ...file, decode: (bytes: Uint8Array) => bytes } as CardFile<Uint8Array>;
}

// A load test keeps 100,000 profiles, which share what is the same on every card.
const sharedAid = { usim: rememberLast(fromHex), isim: rememberLast(fromHex) };
const sharedName = rememberLast((name: string) => name);

export async function readDirectory(card: CardAccess): Promise<DirectoryEntry[]> {
  const entries = (await card.readRecords("mf", lenient(EF_DIR))).flatMap(({ aid, label }) => {
    const type = applicationOf(fromHex(aid));
    return type ? [{ type, aid: sharedAid[type](aid), label }] : [];
  });
  return entries.length > 0 ? entries : APPLICATIONS.map((type) => ({ type }));
}

type Identities = Pick<ApplicationProfile, "imsi" | "mncGuessed" | "impi" | "bsfAddress" | "impiMalformed">;

async function usimIdentities(card: CardAccess): Promise<Identities> {
  const imsi = await card.read("usim", EF_IMSI);
  if (imsi === undefined) return {};
  const stated = statedMncLength(await card.read("usim", lenient(EF_AD)));
  const mncLength = stated ?? guessMncLength(imsi);
  return {
    imsi,
    mncGuessed: !stated,
    impi: impiFromImsi(imsi, mncLength),
    bsfAddress: sharedName(bsfFromImsi(imsi, mncLength)),
  };
}

async function isimIdentities(card: CardAccess): Promise<Identities> {
  const bytes = await card.read("isim", undecoded(EF_IMPI));
  const impi = bytes && lenient(EF_IMPI).decode(bytes);
  if (impi) return { impi, bsfAddress: sharedName(bsfFromImpi(impi)) };
  // Cards that were never personalised hold FF, 00, or an empty object with tag 80.
  const isUnused = (byte: number, at: number): boolean =>
    byte === 0xff || byte === 0 || (at === 0 && byte === 0x80);
  return bytes?.every(isUnused) === false ? { impiMalformed: true } : {};
}

/** Why an application has no identity. */
export const identityFault = ({ impiMalformed }: ApplicationProfile): string =>
  impiMalformed ? "malformed" : "blank";

/** Selects an application and reads it. Undefined when the card does not have it. */
async function openApplication(
  card: CardAccess,
  entry: DirectoryEntry,
): Promise<ApplicationProfile | undefined> {
  const aid = await card.selectApplication(entry.type, entry.aid);
  return aid && readApplication(card, { ...entry, aid });
}

/** Reads the application that is selected. */
export async function readApplication(
  card: CardAccess,
  { type, aid, label }: DirectoryEntry & { readonly aid: Uint8Array },
): Promise<ApplicationProfile> {
  const services = (await card.read(type, SERVICE_TABLE[type])) ?? [];
  const offersGbaU = services.includes(SERVICES[type].gba);
  const offersLocalKeys = offersGbaU && services.includes(SERVICES[type].localKeys);
  const identities = await (type === "usim" ? usimIdentities : isimIdentities)(card);
  return { type, aid, label, offersGbaU, offersLocalKeys, ...identities };
}

const ISIM_FIRST: readonly Application[] = ["isim", "usim"];

export interface Preference {
  readonly app?: Application;
  readonly wantsGbaU: boolean;
  /** Told why the first choice was passed over. */
  readonly warn: (text: string) => void;
}

/** The ISIM, unless its IMPI is blank or only the USIM offers GBA_U. The chosen one is left selected. */
export async function chooseApplication(
  card: CardAccess,
  { app, wantsGbaU, warn }: Preference,
): Promise<UsableProfile> {
  const directory = await readDirectory(card);
  const types = app ? [app] : ISIM_FIRST;
  const seen: ApplicationProfile[] = [];
  for (const entry of types.flatMap((type) => directory.filter((candidate) => candidate.type === type))) {
    const profile = await openApplication(card, entry);
    if (!profile) continue;
    seen.push(profile);
    if (isUsable(profile) && (profile.offersGbaU || !wantsGbaU)) break;
  }
  const chosen = preferred(seen);
  if (!chosen) throw nothingUsable(types, seen);
  if (chosen !== seen.at(-1)) await card.selectApplication(chosen.type, chosen.aid);

  if (chosen.type === "usim" && seen[0].type === "isim") {
    warn(
      `the ISIM ${isUsable(seen[0]) ? "does not offer GBA_U" : `has a ${identityFault(seen[0])} IMPI`}, so the USIM is used`,
    );
  }
  if (chosen.mncGuessed) warn(`EF_AD does not give the MNC's length, so the IMPI is a guess: ${chosen.impi}`);
  return chosen;
}

/** TS 33.220 4.4.8, with a preference for GBA_U. */
export function preferred(profiles: readonly ApplicationProfile[]): UsableProfile | undefined {
  const usable = ISIM_FIRST.flatMap((type) => profiles.filter(isUsable).filter((one) => one.type === type));
  return usable.find(({ offersGbaU }) => offersGbaU) ?? usable.at(0);
}

function isUsable(profile: ApplicationProfile): profile is UsableProfile {
  return profile.impi !== undefined;
}

function nothingUsable(types: readonly Application[], seen: readonly ApplicationProfile[]): RefusedError {
  const causes = types.map((type) => {
    const profile = seen.find((one) => one.type === type);
    return profile
      ? `the ${type.toUpperCase()}'s ${type === "isim" ? "IMPI" : "IMSI"} is ${identityFault(profile)}`
      : `the card has no ${type.toUpperCase()}`;
  });
  return new RefusedError("no-application", causes.join(", and "), {
    hint: "`simstrap card info` shows what the card offers.",
  });
}
