// From a user's file to the cards that it describes.
import { KEY_REFERENCE } from "../apdu/pin.js";
import { equal } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { option } from "../core/option-names.js";
import { type Credentials, SUBSCRIBER_DEFAULTS, type Subscriber } from "../gba/subscriber.js";
import {
  type ReadOptions,
  parseSubscribers,
  readSubscriberBytes,
  readSubscribers,
} from "../subscribers/read.js";
import type { Uicc } from "../uicc/uicc.js";
import { cardOfProfile } from "./build.js";
import { type ReadProfile, parseProfile } from "./read.js";
import { type BuildOptions, type ListedCard, buildCard, withCodes } from "./subscriber-card.js";

export interface ImportOptions extends ReadOptions, BuildOptions {
  /** The one subscriber to take; for a profile, its IMSI where it has none. */
  readonly imsi?: string;
  /** For a dump: its K, or a subscriber file that lists it. */
  readonly k?: Uint8Array;
  readonly keys?: string;
}

interface Plan {
  readonly cards: { readonly subscriber: Subscriber; build(): Uicc }[];
  readonly warnings: string[];
}

interface Keyed extends ListedCard {
  readonly warnings: readonly string[];
}

function notListed(identity: string, path: string): InputError {
  return new InputError("subscriber-not-listed", `${path} has no subscriber with ${identity}`, {
    hint: "simstrap subscribers list shows what it has.",
  });
}

async function fromList(text: string, path: string, options: ImportOptions): Promise<Plan> {
  const { imsi } = options;
  const { subscribers, codes, warnings } = await parseSubscribers(text, path, options);
  const chosen = subscribers.filter((subscriber) => imsi === undefined || subscriber.imsi === imsi);
  if (chosen.length === 0) throw notListed(`the IMSI ${imsi}`, path);
  if (options.keys !== undefined)
    warnings.push(`${option("keys")} is for a dump, and this file has its own keys`);
  const cards = chosen.map((subscriber) => ({
    subscriber,
    build: () => buildCard({ subscriber, codes: codes.get(subscriber.imsi) }, options),
  }));
  return { cards, warnings };
}

async function listedKeys(
  imsi: string | undefined,
  iccid: string | undefined,
  path: string,
  options: ReadOptions,
): Promise<Keyed> {
  const { subscribers, codes, warnings } = await readSubscribers(path, options);
  const subscriber = subscribers.find((each) =>
    imsi === undefined ? each.iccid !== undefined && each.iccid === iccid : each.imsi === imsi,
  );
  if (!subscriber) throw notListed(imsi ? `the IMSI ${imsi}` : `the ICCID ${iccid ?? "of this dump"}`, path);
  return { subscriber, codes: codes.get(subscriber.imsi), warnings };
}

/** `own` are the credentials that the profile carries. */
function givenKeys(
  imsi: string | undefined,
  own: Credentials | undefined,
  path: string,
  options: ImportOptions,
): Keyed {
  const { algorithm = "milenage", k, op, opc, mncLength, milenageR, milenageC } = options;
  const credentials = own ?? (k && { algorithm, k, op, opc, milenageR, milenageC });
  if (!credentials) {
    throw new InputError("keys-missing", `${path} holds no keys that a software card can use`, {
      hint: `Add ${option("k")} with ${option("op")} or ${option("opc")}, or ${option("keys")} with a subscriber file that lists the card.`,
    });
  }
  if (imsi === undefined) {
    throw new InputError(own ? "bad-profile" : "bad-fsdump", `${path} does not hold the USIM's EF_IMSI`, {
      hint: own
        ? `Give ${option("imsi")}.`
        : `Verify the PIN before the card is dumped, or give ${option("imsi")}.`,
    });
  }
  const isOverruled = own && k && !equal(own.k, k);
  const warnings = isOverruled
    ? [`the profile's own keys are used, and not the K given apart; ${option("keys")} replaces them`]
    : [];
  return { subscriber: { ...SUBSCRIBER_DEFAULTS, imsi, mncLength, credentials }, warnings };
}

/** Plans the one card of a whole profile. `path` is the name for messages. */
export async function fromProfile(
  { profile: whole, identity }: ReadProfile,
  path: string,
  options: ImportOptions,
): Promise<Plan> {
  const imsi = identity.imsi ?? options.imsi;
  if (options.imsi !== undefined && options.imsi !== imsi) throw notListed(`the IMSI ${options.imsi}`, path);
  const keyed =
    options.keys === undefined
      ? givenKeys(imsi, whole.credentials, path, options)
      : await listedKeys(imsi, identity.iccid, options.keys, options);
  const subscriber = {
    ...keyed.subscriber,
    iccid: identity.iccid ?? keyed.subscriber.iccid,
    impi: identity.impi ?? keyed.subscriber.impi,
    mncLength: identity.mncLength ?? keyed.subscriber.mncLength,
    gba: options.gba ?? identity.gba ?? keyed.subscriber.gba,
  };
  const profile = {
    ...whole,
    pins: options.withCodes === false ? whole.pins.filter(({ value }) => value === undefined) : whole.pins,
    sqnSlots: options.keys === undefined ? whole.sqnSlots : undefined,
  };
  const pin =
    keyed.codes?.pin ?? profile.pins.find(({ reference }) => reference === KEY_REFERENCE.pin)?.value;
  const listed = { subscriber, codes: { ...keyed.codes, pin } };
  const card = cardOfProfile(profile, buildCard(listed, options), withCodes(listed, options), options.gba);
  const warnings = [...profile.files.warnings(), ...keyed.warnings];
  if (identity.gba === "me" && options.gba === undefined)
    warnings.push(
      `GBA is off in the card's service tables, so it can do only GBA_ME; ${option("gba", "u")} turns it on`,
    );
  return { cards: [{ subscriber, build: () => card }], warnings };
}

/** Reads and checks all of a subscriber file or a whole profile. */
export async function planImport(path: string, options: ImportOptions): Promise<Plan> {
  const read = await parseProfile(await readSubscriberBytes(path), path);
  return typeof read === "string" ? fromList(read, path, options) : fromProfile(read, path, options);
}
