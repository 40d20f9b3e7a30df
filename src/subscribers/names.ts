// The names that files give to a subscriber's values.

/** Each field, with its plain names, in lower case and without punctuation. */
const NAMES = {
  imsi: ["imsi", "supi"],
  iccid: ["iccid"],
  impi: ["impi"],
  msisdn: ["msisdn"],
  mnc: ["mnc"],
  mncLength: ["mnclength", "mnclen"],
  algorithm: ["algorithm", "algo", "auth"],
  /** osmo-hlr's number for the algorithm. */
  algorithmId: ["algoid3g"],
  k: ["k", "ki", "key"],
  encryptedK: ["eki", "encki", "encryptedki", "kiencrypted", "kienc"],
  op: ["op", "top"],
  opc: ["opc", "topc"],
  opOrOpc: ["opopc", "opcop", "oporopc"],
  opType: ["optype", "opctype", "opopctype", "operatorcodetype"],
  /** True if the operator's code is OPc, and false if it is OP. */
  useOpc: ["useopc", "isopc", "opisopc"],
  amf: ["amf"],
  sqn: ["sqn"],
  sqnDecimal: ["sqndec", "sqndecimal"],
  resLength: ["reslength", "reslen"],
  milenageR: ["milenager"],
  milenageC: ["milenagec"],
  gsmAlgorithm: ["gsmalgorithm"],
  gsmKey: ["gsmkey"],
  gba: ["gba"],
  macHash: ["machash"],
  keySchedule: ["keyschedule"],
  pin: ["pin", "pin1"],
  puk: ["puk", "puk1"],
  adm: ["adm", "adm1", "pinadm"],
  admHex: ["pinadmhex"],
} as const;

export type Field = keyof typeof NAMES;
export type ByField<Value> = Partial<Record<Field, Value>>;

/** The longer names of 3GPP TS 29.505 and of products. In a table, a column with a plain name goes before them. */
const OTHER_NAMES: ByField<readonly string[]> = {
  imsi: ["ueid", "imsi1", "imsinumber", "startimsi", "ueidstart"],
  k: ["permanentkey", "encpermanentkey", "secretkey", "ki1", "kki", "kik", "keyki", "kikey", "keyk"],
  op: ["opkey", "operatorkey"],
  opc: ["opckey", "encopckey", "enctopckey", "opc1"],
  amf: ["authenticationmanagementfield"],
  sqn: ["sequencenumber"],
  algorithm: [
    "algotype",
    "algorithmtype",
    "algo3g",
    "algorithm3g",
    "3galgo",
    "3galgorithm",
    "algo4g",
    "algorithmid",
  ],
};

const byName = (names: ByField<readonly string[]>): Map<string, Field> =>
  new Map(Object.entries(names).flatMap(([field, list]) => list.map((name) => [name, field as Field])));
const PLAIN = byName(NAMES);
const OTHER = byName(OTHER_NAMES);

const OWNER = /^(?:usimapi|full|u?sim|uicc\d?|ue\d?|authentication|auth|subscriber|security|lte|milenage)/;
const MAY_HAVE_OWNER = new Set<Field>([
  "imsi",
  "iccid",
  "k",
  "op",
  "opc",
  "opType",
  "amf",
  "sqn",
  "algorithm",
]);

export const wordOf = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, "");

/** Whether a group of this name is about the SIM's keys, so that `key` or `amf` in it can mean nothing else. */
export const isKeyGroup = (name: string): boolean => OWNER.test(wordOf(name));

export function plainFieldNamed(name: string): Field | undefined {
  const word = wordOf(name);
  return PLAIN.get(word) ?? PLAIN.get(word.replace(/hex$/, ""));
}

/** The field that a column or a setting holds, also under a name such as `Auth Key` or `security.opc`. */
export function fieldNamed(name: string): Field | undefined {
  if (name.length > 120) return undefined;
  const word = wordOf(name.replace(/^hex\(|\(\d+ ?(?:hex )?(?:digit|byte|bit|char|hex)s?\)/i, "")).replace(
    /(?:hex|value|numberlong)$/,
    "",
  );
  const whole = plainFieldNamed(name) ?? PLAIN.get(word) ?? OTHER.get(word);
  if (whole) return whole;
  const bare = word.replace(OWNER, "");
  const owned = bare === "auth" ? undefined : (PLAIN.get(bare) ?? OTHER.get(bare));
  if (owned && MAY_HAVE_OWNER.has(owned)) return owned;
  const path = name.split(".");
  if (path.length < 2) return undefined;
  const last = path[path.length - 1];
  const isVague = /^(?:key|auth|algo\w*|amf|mnc|pin)$/i.test(last);
  return isVague && !isKeyGroup(path[path.length - 2]) ? undefined : fieldNamed(last);
}

const ABOUT_KEYS =
  /(?:^| )(?:t?opc?|ki|(?:auth|permanent|secret) key|alg(?:o|orithm)?|encrypt\w*|transport ?key|k4\w*|kek|[cr] ?[1-5]|keccak)(?: |$)/;

/** Whether a name that is no field's may still change what the keys mean, as `Ki encrypted` or Milenage's `r1` does. */
export function mayChangeKeys(name: string): boolean {
  const words = name
    .replace(/([a-z])(?=[A-Z][a-z])/g, "$1 ")
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, " ");
  return ABOUT_KEYS.test(words) && !/2g|gsm|ota|ki[cdk]|nas|cipher|integ/.test(words);
}

/** Under a name such as `type`, the word OP or OPc can only say which of the two a value is. */
export const mayNameOpType = (name: string): boolean => /type|kind|mode|flag/i.test(name);
export const isOpType = (text: string): boolean => /^opc?$/i.test(text);

/** A name for a message. A damaged file may have a key where a name should be. */
export const shownName = (name: string): string =>
  name.replace(/[0-9a-f](?:[ :]?[0-9a-f]){7,}/gi, "...").slice(-100);
