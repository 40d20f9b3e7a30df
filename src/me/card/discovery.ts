// What a card holds, and which of its applications GBA uses (TS 33.220 4.4.8).
import { SERVICE_TABLE, statedMncLength } from "../../apdu/catalogue/by-application.js";
import { EF_DIR, EF_ICCID } from "../../apdu/catalogue/card-identity.js";
import { EF_IMPI } from "../../apdu/catalogue/isim/identity.js";
import { EF_AD, EF_IMSI } from "../../apdu/catalogue/usim/identity.js";
import { AID_PREFIX, APPLICATIONS, type Application, SERVICES, applicationOf } from "../../apdu/services.js";
import { equal, fromHex } from "../../core/bytes.js";
import { RefusedError, codeOf, messageOf } from "../../core/errors.js";
import { bsfFromImpi, bsfFromImsi, guessMncLength, impiFromImsi } from "../../gba/identities.js";
import { option } from "../../core/option-names.js";
import { rememberLast } from "../../core/remember.js";
import { quote } from "../../core/text.js";
import type { CardAccess } from "./access.js";
import { lenient, undecoded } from "./decoding.js";
import { directoryBySfi, isimServicesBySfi } from "./short-identifiers.js";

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

/**
 * How many bytes of each file are asked for. They hold all that GBA needs: of EF_UST, the services up to 80.
 * EF_IMPI has no set size, and this is its usual one.
 */
const NEEDED_BYTES = { iccid: 10, imsi: 9, ad: 4, impi: 128, services: { usim: 10, isim: 1 } } as const;

export async function readIccid(card: CardAccess): Promise<string> {
  const hint = `Check that it is a UICC with a USIM or an ISIM. A 2G SIM can only bootstrap, with ${option("mode", "2g")}.`;
  const iccid = await card.readStart("mf", EF_ICCID, NEEDED_BYTES.iccid).catch((cause: unknown) => {
    throw codeOf(cause) === "card-refused"
      ? new RefusedError("not-a-uicc", messageOf(cause), { hint, cause })
      : cause;
  });
  if (iccid !== undefined) return iccid;
  throw new RefusedError("not-a-uicc", "the card has no ICCID", { hint });
}

// A load test keeps 100,000 profiles, which share what is the same on every card.
const sharedAid = { usim: rememberLast(fromHex), isim: rememberLast(fromHex) };
const sharedName = rememberLast((name: string) => name);

function applicationsIn(records: readonly { aid: string; label?: string }[]): DirectoryEntry[] {
  return records.flatMap(({ aid, label }) => {
    const type = applicationOf(fromHex(aid));
    return type ? [{ type, aid: sharedAid[type](aid), label }] : [];
  });
}

export async function readDirectory(card: CardAccess): Promise<DirectoryEntry[]> {
  const entries = applicationsIn(await card.readRecords("mf", lenient(EF_DIR)));
  return entries.length > 0 ? entries : APPLICATIONS.map((type) => ({ type }));
}

/** The applications of these types, in that order. The first usually serves, so EF_DIR is read only that far until more are wanted. */
async function* candidates(card: CardAccess, types: readonly Application[]): AsyncGenerator<DirectoryEntry> {
  const start = applicationsIn(await directoryBySfi(card, AID_PREFIX[types[0]]));
  const first = start.find(({ type }) => type === types[0]);
  if (first) yield first;
  const directory = first || start.length === 0 ? await readDirectory(card) : start;
  const isNew = ({ aid }: DirectoryEntry): boolean => !(aid && first?.aid && equal(aid, first.aid));
  yield* types.flatMap((type) => directory.filter((entry) => entry.type === type && isNew(entry)));
}

type Identities = Pick<ApplicationProfile, "imsi" | "mncGuessed" | "impi" | "bsfAddress" | "impiMalformed">;

async function usimIdentities(card: CardAccess): Promise<Identities> {
  const imsi = await card.readStart("usim", EF_IMSI, NEEDED_BYTES.imsi);
  if (imsi === undefined) return {};
  const stated = statedMncLength(await card.readStart("usim", lenient(EF_AD), NEEDED_BYTES.ad));
  const mncLength = stated ?? guessMncLength(imsi);
  return {
    imsi,
    mncGuessed: !stated,
    impi: impiFromImsi(imsi, mncLength),
    bsfAddress: sharedName(bsfFromImsi(imsi, mncLength)),
  };
}

function identitiesIn(content: Uint8Array | undefined): Identities {
  const impi = content && lenient(EF_IMPI).decode(content);
  if (impi) return { impi, bsfAddress: sharedName(bsfFromImpi(impi)) };
  // Cards that were never personalised hold FF, 00, or an empty object with tag 80.
  const isUnused = (byte: number, at: number): boolean =>
    byte === 0xff || byte === 0 || (at === 0 && byte === 0x80);
  return content?.every(isUnused) === false ? { impiMalformed: true } : {};
}

async function isimIdentities(card: CardAccess): Promise<Identities> {
  const file = undecoded(EF_IMPI);
  const found = identitiesIn(await card.readStart("isim", file, NEEDED_BYTES.impi));
  // An IMPI that goes on beyond those bytes looks malformed.
  return found.impiMalformed ? identitiesIn(await card.read("isim", file)) : found;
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
  if (!aid) return undefined;
  return readApplication(
    card,
    { ...entry, aid },
    entry.type === "isim" ? await isimServicesBySfi(card) : undefined,
  );
}

/** Reads the application that is selected. */
export async function readApplication(
  card: CardAccess,
  { type, aid, label }: DirectoryEntry & { readonly aid: Uint8Array },
  knownServices?: readonly number[],
): Promise<ApplicationProfile> {
  const services =
    knownServices ?? (await card.readStart(type, SERVICE_TABLE[type], NEEDED_BYTES.services[type])) ?? [];
  const offersGbaU = services.includes(SERVICES[type].gba);
  const offersLocalKeys = offersGbaU && services.includes(SERVICES[type].localKeys);
  const identities = await (type === "usim" ? usimIdentities : isimIdentities)(card);
  return { type, aid, label, offersGbaU, offersLocalKeys, ...identities };
}

const ISIM_FIRST: readonly Application[] = ["isim", "usim"];

export interface Preference {
  readonly app?: Application;
  /** The label in EF_DIR, or the IMPI, of the application to use. */
  readonly appName?: string;
  readonly wantsGbaU: boolean;
  /** Told why the first choice was passed over. */
  readonly warn: (text: string) => void;
}

/** The ISIM, unless its IMPI is blank or only the USIM offers GBA_U. The chosen one is left selected. */
export async function chooseApplication(
  card: CardAccess,
  { app, appName, wantsGbaU, warn }: Preference,
): Promise<UsableProfile> {
  const types = app ? [app] : ISIM_FIRST;
  const seen: ApplicationProfile[] = [];
  const passedOver: ApplicationProfile[] = [];
  for await (const entry of candidates(card, types)) {
    const profile = await openApplication(card, entry);
    if (!profile) continue;
    if (appName !== undefined && profile.label !== appName && profile.impi !== appName) {
      passedOver.push(profile);
      continue;
    }
    seen.push(profile);
    if (isUsable(profile) && (profile.offersGbaU || !wantsGbaU)) break;
  }
  if (seen.length === 0 && passedOver.length > 0) throw noSuchName(passedOver);
  const chosen = preferred(seen);
  if (!chosen) throw nothingUsable(types, seen);
  if (chosen !== seen.at(-1) || passedOver.length > 0) await card.selectApplication(chosen.type, chosen.aid);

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

function noSuchName(present: readonly ApplicationProfile[]): RefusedError {
  const names = present.map(({ type, label, impi }) =>
    [`the ${type.toUpperCase()}`, ...[label, impi].flatMap((name) => (name ? [quote(name)] : []))].join(" "),
  );
  return new RefusedError(
    "no-application",
    `no application has the label or the IMPI in ${option("appName")}`,
    {
      hint: `The card has ${names.join(", and ")}.`,
    },
  );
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
