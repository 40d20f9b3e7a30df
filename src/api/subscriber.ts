// A subscriber as a program writes it, for a card or for the lab.
import { fromHex } from "../core/bytes.js";
import {
  type Check,
  allOptional,
  bytes,
  listOf,
  number,
  object,
  shape,
  text,
  wrongType,
} from "../core/checks.js";
import { InputError } from "../core/errors.js";
import { withOpc } from "../crypto/credentials.js";
import { TUAK_PARAMETERS } from "../crypto/public.js";
import { type Credentials, SUBSCRIBER_DEFAULTS, type Subscriber } from "../gba/subscriber.js";
import { newState } from "../uicc/new-state.js";

/** What a card and its HSS share. Each key is bytes, or hex text. The algorithm is Milenage by default. */
export interface SubscriberKeys extends Partial<
  Omit<Credentials, "k" | "opc" | "op" | "milenageC" | "gsmKey">
> {
  readonly k: Uint8Array | string;
  /** OPc, or TOPc for TUAK. XOR has none. */
  readonly opc?: Uint8Array | string;
  /** OP or TOP, in place of `opc`. */
  readonly op?: Uint8Array | string;
  /** Milenage only: an operator's own c1 to c5. */
  readonly milenageC?: readonly (Uint8Array | string)[];
  /** The Ki of `gsmAlgorithm`, where that is not K. */
  readonly gsmKey?: Uint8Array | string;
}

interface SubscriberDetails extends Partial<Omit<Subscriber, "credentials" | "amf">> {
  readonly imsi: string;
  readonly amf?: Uint8Array | string;
}

/** `{ imsi, k, opc }` is enough. The keys may also stand apart, under `credentials`. */
export type SubscriberOptions = SubscriberDetails &
  (SubscriberKeys | { readonly credentials: SubscriberKeys });

type CheckedSubscriber = Pick<Subscriber, "imsi" | "credentials"> & Partial<Subscriber>;

const bytesOrHex: Check = (value, name) => {
  if (typeof value === "string") return fromHex(value, name);
  if (ArrayBuffer.isView(value)) return bytes(value, name);
  throw wrongType(name, "hex text or a Uint8Array", value);
};

const KEYS = {
  k: bytesOrHex,
  ...allOptional({
    algorithm: text,
    opc: bytesOrHex,
    op: bytesOrHex,
    milenageR: listOf(number),
    milenageC: listOf(bytesOrHex),
    ...TUAK_PARAMETERS,
    gsmAlgorithm: text,
    gsmKey: bytesOrHex,
  }),
};

const DETAILS = {
  imsi: text,
  ...allOptional({
    mncLength: number,
    iccid: text,
    impi: text,
    msisdn: text,
    amf: bytesOrHex,
    sqn: number,
    gba: text,
    macHash: text,
    keySchedule: text,
  }),
};

const keys = shape<SubscriberKeys>(KEYS);
const details = shape<SubscriberDetails>(DETAILS);

/** The fields of `checked` that are listed and have a value. */
function present(checked: unknown, fields: object): object {
  const entries = Object.keys(fields).map((key) => [key, (checked as Record<string, unknown>)[key]] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Checks the types, and turns hex into bytes. The card checks the values. */
export function subscriber(value: unknown, name: string): CheckedSubscriber {
  const given = object(value, name);
  const who = present(details(given, name), DETAILS);
  const nested = given.credentials ?? undefined;
  const secrets = nested === undefined ? keys(given, name) : keys(nested, `${name}.credentials`);
  return { ...who, credentials: { algorithm: "milenage", ...present(secrets, KEYS) } } as CheckedSubscriber;
}

function labSubscriber(value: unknown, name: string): Subscriber {
  const given = subscriber(value, name);
  const { amf = SUBSCRIBER_DEFAULTS.amf, msisdn } = given;
  if (amf.length !== 2)
    throw new InputError("bad-length", `${name}.amf has ${amf.length} bytes, and needs 2`);
  try {
    // The HSS takes the values that a card takes.
    newState(given, { msisdn });
    const credentials = withOpc(given.credentials);
    return { ...SUBSCRIBER_DEFAULTS, ...given, credentials, msisdn: msisdn?.replace("+", "") };
  } catch (error) {
    if (error instanceof InputError) error.message = `${name}: ${error.message}`;
    throw error;
  }
}

/** A subscriber file's path, or the subscribers themselves. */
export const labSubscribers: Check = (value, name) => {
  if (typeof value === "string") return value;
  if (!Array.isArray(value)) throw wrongType(name, "a path or an array", value, "Write [{ imsi, k, opc }].");
  const list = listOf(labSubscriber)(value, name) as Subscriber[];
  const imsis = new Set<string>();
  for (const { imsi } of list) {
    if (imsis.has(imsi)) throw new InputError("bad-usage", `${name} has the IMSI ${imsi} twice`);
    imsis.add(imsi);
  }
  return list;
};
