// How a file or a directory is declared. The catalogue describes files; a card holds them.
import { EMPTY } from "../../core/bytes.js";
import { type Codec, isBlank, padded, readField, writeField } from "../codecs/codec.js";
import type { Application } from "../services.js";

export const ALWAYS = "always";
export const PIN = "pin";
export const PIN2 = "pin2";
export const ADM = "adm";
export const NEVER = "never";
export type Condition = typeof ALWAYS | typeof PIN | typeof PIN2 | typeof ADM | typeof NEVER;

export type Access = Readonly<Record<"read" | "update" | "increase" | "activate" | "deactivate", Condition>>;

/** The access that most files have. */
export const PUBLIC = { read: ALWAYS, update: ADM } as const;
export const OPERATOR_WRITES = { read: PIN, update: ADM } as const;
export const USER_WRITES = { read: PIN, update: PIN } as const;
export const PIN2_WRITES = { read: PIN, update: PIN2 } as const;

/** What the first content of a card's files is made from. */
export interface Subscription {
  readonly imsi: string;
  readonly mncLength: 2 | 3;
  readonly iccid: string;
  readonly impi: string;
  /** In international form, as digits with no plus sign. */
  readonly msisdn?: string;
}

/** The home network of a subscription, such as `001-01`. */
export function homePlmn({ imsi, mncLength }: Subscription): string {
  return `${imsi.slice(0, 3)}-${imsi.slice(3, 3 + mncLength)}`;
}

interface Described {
  /** Such as `EF_IMSI` or `DF_GSM-ACCESS`. */
  readonly name: string;
  readonly title: string;
  /** Such as `TS 31.102 4.2.2`. */
  readonly clause: string;
}

interface PresenceDetails {
  /** The specification demands it wherever its directory is. */
  readonly mandatory?: boolean;
  /** It is optional and no service demands it, but cards usually have it, and so does a new card. */
  readonly usual?: boolean;
  /** It must be present if this service is available, or any of these. */
  readonly service?: number | readonly number[];
  /** It must be present if all of these services are available. */
  readonly allServices?: readonly number[];
  /** While this service is available, the others do not demand it. */
  readonly unless?: number;
}

interface Presence {
  readonly mandatory: boolean;
  readonly usual: boolean;
  /** It must be present if all the services of any one of these groups are available. */
  readonly neededBy: readonly (readonly number[])[];
  /** The service that lifts `neededBy`. */
  readonly unless?: number;
}

export interface Directory extends Described, Presence {
  readonly structure: "directory";
  /** Only the MF has none. */
  readonly parent?: Directory;
  /** An ADF has none: it is selected by its AID. */
  readonly id?: number;
  /** Set on an ADF. */
  readonly application?: Application;
}

export type FileStructure = "transparent" | "linear-fixed" | "cyclic" | "ber-tlv";

/** An elementary file. A value of type `T` is that of the whole file, or of one record. */
export interface CardFile<T = unknown> extends Described, Presence {
  readonly structure: FileStructure;
  readonly parent: Directory;
  readonly id: number;
  readonly sfi?: number;
  /** On a new card: the bytes of the file or of one record, or the most that a BER-TLV file holds. */
  readonly size: number;
  /** The number of records on a new card. Only a record file has it. */
  readonly records?: number;
  readonly access: Access;
  readonly secret: boolean;
  /** The file whose content this one shares. */
  readonly linksTo?: CardFile;
  readonly codec: Codec<T>;
  /** Values by their bytes in hex. */
  readonly examples: Readonly<Record<string, T | null>>;
  /** Whether `firstContent` differs between subscriptions. If not, all cards can share it. */
  readonly personal: boolean;
  /** The value of the file or of one record, whatever its size. Null if it is blank; throws if it is malformed. */
  decode(bytes: Uint8Array): T | null;
  /** Checks an untrusted value and gives exactly `size` bytes. Null gives a blank file. A BER-TLV file is not padded. */
  encode(value: unknown, size?: number): Uint8Array;
  /** The records of a new card, or its whole content as one item. They are longer than `size` if a value needs it. */
  firstContent(subscription: Subscription): Uint8Array[];
}

export type Entry = Directory | CardFile;

type First<T> = T | ((subscription: Subscription) => T);

export interface FileDetails<T> extends Described, PresenceDetails {
  readonly in: Directory;
  readonly id: number;
  readonly sfi?: number;
  readonly size: number;
  /** Unless they are given, INCREASE is never allowed, and ACTIVATE and DEACTIVATE need ADM. */
  readonly access: Pick<Access, "read" | "update"> & Partial<Access>;
  /** A file is secret unless it is declared harmless with `secret: false`. */
  readonly secret?: boolean;
  readonly linksTo?: CardFile;
  readonly codec: Codec<T>;
  readonly examples: Readonly<Record<string, NoInfer<T> | null>>;
}

export interface WholeFileDetails<T> extends FileDetails<T> {
  /** Without it, the file is blank. */
  readonly first?: First<NoInfer<T> | null>;
}

export interface RecordFileDetails<T> extends FileDetails<T> {
  readonly records: number;
  /** The first records. */
  readonly first?: First<readonly (NoInfer<T> | null)[]>;
  /** The value of each other record, if that is not blank. */
  readonly unused?: NoInfer<T>;
}

function presence(details: PresenceDetails): Presence {
  const { mandatory = false, usual = false, service = [], allServices, unless } = details;
  const neededBy = [service].flat().map((number): readonly number[] => [number]);
  return { mandatory, usual, unless, neededBy: allServices ? [...neededBy, allServices] : neededBy };
}

/** Whether a card with these services must have the entry, given that it has the entry's directory. */
export function isRequired(entry: Entry, services: readonly number[]): boolean {
  if (entry.mandatory) return true;
  if (entry.unless !== undefined && services.includes(entry.unless)) return false;
  return entry.neededBy.some((group) => group.every((number) => services.includes(number)));
}

export function directory(
  details: Described & PresenceDetails & { in?: Directory; id?: number; application?: Application },
): Directory {
  const { name, title, clause, id, application } = details;
  return {
    structure: "directory",
    name,
    title,
    clause,
    parent: details.in,
    id,
    application,
    ...presence(details),
  };
}

function file<T>(
  structure: FileStructure,
  details: FileDetails<T> & { readonly first?: unknown; readonly records?: number },
  firstValues: (first: unknown) => readonly unknown[],
): CardFile<T> {
  const { name, title, clause, id, sfi, size, records, linksTo, codec, examples, first } = details;
  const write = (value: unknown, room: number): Uint8Array => {
    if (value !== null) return writeField(codec, value, name, room);
    return codec.neverBlank ? new Uint8Array(Math.min(codec.size ?? size, room)) : EMPTY;
  };
  const encode = (value: unknown, room = size): Uint8Array =>
    structure === "ber-tlv" ? write(value, room) : padded(write(value, room), room, codec.fill);
  return {
    structure,
    name,
    title,
    clause,
    parent: details.in,
    id,
    sfi,
    size,
    records,
    access: { increase: NEVER, activate: ADM, deactivate: ADM, ...details.access },
    ...presence(details),
    secret: details.secret ?? true,
    linksTo,
    codec,
    examples,
    personal: linksTo?.personal ?? typeof first === "function",
    encode,
    decode(bytes) {
      if (bytes.length === 0 || (!codec.neverBlank && isBlank(bytes))) return null;
      if (codec.isDataObject && bytes.every((byte) => byte === 0x00 || byte === 0xff)) return null;
      const value = readField(codec, bytes, name);
      return saysNothing(codec, value) ? null : value;
    },
    firstContent(subscription) {
      if (linksTo) return linksTo.firstContent(subscription);
      const values = firstValues(
        typeof first === "function" ? (first as (of: Subscription) => unknown)(subscription) : first,
      );
      const room = Math.max(size, ...values.map((value) => write(value, Infinity).length));
      return values.map((value) => encode(value, room));
    },
  };
}

/**
 * Whether content that is not all FF is blank all the same, as the empty text `80 00` of a card that is not yet
 * personalised is. An empty table is a value.
 */
function saysNothing(codec: Codec, value: unknown): boolean {
  if (codec.neverBlank) return false;
  if (value === null || value === "") return true;
  return (
    typeof value === "object" && Object.keys(value).length === 0 && isBlank(codec.write(value, "", Infinity))
  );
}

export function transparent<T>(details: WholeFileDetails<T>): CardFile<T> {
  return file("transparent", details, (first) => [first ?? null]);
}

export function berTlv<T>(details: WholeFileDetails<T>): CardFile<T> {
  return file("ber-tlv", details, (first) => [first ?? null]);
}

function recordFile<T>(structure: FileStructure, details: RecordFileDetails<T>): CardFile<T> {
  return file(structure, details, (first = []) => {
    const given = first as readonly unknown[];
    const length = Math.max(details.records, given.length);
    return Array.from({ length }, (_, i) => given[i] ?? details.unused ?? null);
  });
}

export function linearFixed<T>(details: RecordFileDetails<T>): CardFile<T> {
  return recordFile("linear-fixed", details);
}

export function cyclic<T>(details: RecordFileDetails<T>): CardFile<T> {
  return recordFile("cyclic", details);
}

/** Another name for a file, in the same or another directory. It has the target's content, size and codec. */
export function link<T>(
  target: CardFile<T>,
  details: Pick<FileDetails<T>, "in" | "id" | "clause"> &
    Partial<Pick<FileDetails<T>, "name" | "title" | "sfi" | "access">> &
    PresenceDetails,
): CardFile<T> {
  const { name, title, size, records, access, secret, codec, examples } = target;
  const shared = { name, title, size, records, access, secret, codec, examples, linksTo: target };
  return file(target.structure, { ...shared, ...details }, () => []);
}
