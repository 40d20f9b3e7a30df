// What every format is read into: rows of text, which one validator then turns into subscribers.

/** Each field, with the names that files give it, in lower case and without punctuation. */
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
  encryptedK: ["eki"],
  op: ["op", "top"],
  opc: ["opc", "topc"],
  opOrOpc: ["opopc"],
  opType: ["optype"],
  amf: ["amf"],
  sqn: ["sqn"],
  sqnDecimal: ["sqndec", "sqndecimal"],
  resLength: ["reslength", "reslen"],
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

const FIELDS = new Map<string, Field>(
  (Object.keys(NAMES) as Field[]).flatMap((field) => NAMES[field].map((name) => [name, field] as const)),
);

/** The field that a column or a setting of this name holds. */
export function fieldNamed(name: string): Field | undefined {
  if (name.length > 80) return undefined;
  const word = name.toLowerCase().replace(/[^a-z0-9]/g, "");
  return FIELDS.get(word) ?? FIELDS.get(word.replace(/hex$/, ""));
}

export interface Row {
  readonly line: number;
  /** An empty cell is absent. */
  readonly cells: ByField<string>;
  /** What the file calls each field. */
  readonly names: ByField<string>;
  /** Where a row takes several lines, the line of each field. */
  readonly lines?: ByField<number>;
}

/** Receives a format's rows and problems. Text for `problem` or `warn` must not quote the file unchecked. */
export interface Findings {
  add(row: Row): void;
  problem(line: number, column: string | undefined, cause: string): void;
  /** The same text is reported once, with its first line and a count. */
  warn(line: number, text: string): void;
}

export interface Format {
  readonly name: string;
  /** Given the first lines of a file, the way to read all of it, or undefined if it has another format. */
  recognise(
    head: readonly string[],
  ): ((text: string, findings: Findings) => Promise<void> | void) | undefined;
}

/** A cell without its padding, and without the `="..."` or `'` that keep a spreadsheet from changing it. */
export function cleanCell(text: string): string {
  if (/^\w*$/.test(text)) return text;
  return text
    .normalize("NFKC")
    .replace(/[\u00ad\u200b-\u200f\u2060\ufeff]/g, "")
    .trim()
    .replace(/^=?["'‘’“”]|["'‘’“”]$/g, "")
    .trim();
}

/** Collects a row from `name = value` settings. */
export class SettingsRow implements Row {
  readonly line: number;
  readonly cells: ByField<string> = {};
  readonly names: ByField<string> = {};
  readonly lines: ByField<number> = {};
  readonly #findings: Findings;

  constructor(line: number, findings: Findings) {
    this.line = line;
    this.#findings = findings;
  }

  set(field: Field, name: string, text: string, line: number): void {
    const value = cleanCell(text);
    const earlier = this.cells[field];
    this.names[field] = name.trim();
    if (value === "") return;
    if (earlier !== undefined && earlier.toLowerCase() !== value.toLowerCase()) {
      this.#findings.problem(line, name.trim(), `row ${this.lines[field]} gives it another value`);
    }
    this.cells[field] = value;
    this.lines[field] = line;
  }
}
