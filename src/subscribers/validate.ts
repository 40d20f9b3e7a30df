// The one validator: a row of any format becomes a subscriber, or all of its faults are reported.
import { hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { option } from "../core/option-names.js";
import {
  type AlgorithmName,
  type Credentials,
  type GsmAlgorithm,
  SUBSCRIBER_DEFAULTS,
  type Subscriber,
} from "../gba/subscriber.js";
import { algorithmFor, checkGsmCredentials, withOpc } from "../crypto/credentials.js";
import { type MilenageConstants, parseMilenageC, parseMilenageR } from "../crypto/milenage-constants.js";
import {
  BadCell,
  admCell,
  choiceCell,
  countCell,
  hexCell,
  iccidCell,
  impiCell,
  imsiCell,
  mncCell,
  pinCell,
  sqnCell,
} from "./cells.js";
import { type ColumnKeys, decryptCell } from "./column-keys.js";
import type { Field } from "./names.js";
import type { Findings, Row } from "./row.js";

/** `columnKey` decrypts columns. The rest are values for the rows that do not give their own. */
export interface RowOptions extends MilenageConstants {
  readonly columnKey?: ColumnKeys;
  readonly op?: Uint8Array;
  readonly opc?: Uint8Array;
  readonly mncLength?: 2 | 3;
  readonly algorithm?: AlgorithmName;
  readonly gba?: Subscriber["gba"];
}

export interface CardCodes {
  readonly pin?: string;
  readonly puk?: string;
  readonly adm?: Uint8Array;
}

const algorithmCell = choiceCell<AlgorithmName>("milenage, tuak or xor", {
  milenage: "milenage",
  mil: "milenage",
  tuak: "tuak",
  xor: "xor",
  xor3g: "xor",
});
const algorithmIdCell = choiceCell<AlgorithmName>("4 (XOR-3G), 5 (Milenage) or 7 (TUAK)", {
  4: "xor",
  5: "milenage",
  7: "tuak",
});
const gsmAlgorithmCell = choiceCell<GsmAlgorithm>("comp128v1, comp128v2 or comp128v3", {
  comp128v1: "comp128v1",
  comp128v2: "comp128v2",
  comp128v3: "comp128v3",
});
const opTypeCell = choiceCell("op or opc", { op: "op", opc: "opc" } as const);
const useOpcCell = choiceCell("1 for OPc or 0 for OP", {
  1: "opc",
  true: "opc",
  yes: "opc",
  y: "opc",
  t: "opc",
  opc: "opc",
  0: "op",
  false: "op",
  no: "op",
  n: "op",
  f: "op",
  op: "op",
} as const);
const mncLengthCell = choiceCell("2 or 3", { 2: 2, 3: 3 } as const);
const gbaCell = choiceCell("u or me", { u: "u", gbau: "u", me: "me", gbame: "me" } as const);
const macHashCell = choiceCell("sha1 or sha256", { sha1: "sha1", sha256: "sha256" } as const);
const scheduleCell = choiceCell("published or split", { published: "published", split: "split" } as const);

function amfCell(text: string): Uint8Array {
  return text === "8000" ? SUBSCRIBER_DEFAULTS.amf : hexCell(text, "AMF", 2);
}

export class RowValidator {
  readonly #row: Row;
  readonly #options: RowOptions;
  readonly #findings: Findings;
  #faults = 0;

  constructor(row: Row, options: RowOptions, findings: Findings) {
    this.#options = options;
    this.#row = row;
    this.#findings = findings;
  }

  subscriber(): Subscriber | undefined {
    const defaults = this.#options;
    const imsi = this.#required("imsi", "the IMSI", imsiCell);
    const iccid = this.#cell("iccid", iccidCell);
    const impi = this.#cell("impi", impiCell);
    const mncLength =
      this.#cell("mncLength", mncLengthCell) ??
      this.#cell("mnc", (text) => (imsi === undefined ? undefined : mncCell(text, imsi))) ??
      defaults.mncLength;
    const credentials = this.#credentials();
    const amf = this.#cell("amf", amfCell) ?? SUBSCRIBER_DEFAULTS.amf;
    const sqn =
      this.#cell("sqn", (text) => sqnCell(text, 16)) ??
      this.#cell("sqnDecimal", (text) => sqnCell(text, 10)) ??
      SUBSCRIBER_DEFAULTS.sqn;
    const gba = this.#cell("gba", gbaCell) ?? defaults.gba ?? SUBSCRIBER_DEFAULTS.gba;
    const macHash = this.#cell("macHash", macHashCell) ?? SUBSCRIBER_DEFAULTS.macHash;
    const keySchedule = this.#cell("keySchedule", scheduleCell) ?? SUBSCRIBER_DEFAULTS.keySchedule;
    if (imsi === undefined || credentials === undefined || this.#faults > 0) return undefined;
    if (imsi.length < 14)
      this.#findings.warn(this.#row.line, "the IMSI has fewer than 14 digits, which is rare");
    const subscriber = { imsi, mncLength, iccid, impi, credentials, amf, sqn, gba, macHash, keySchedule };
    const msisdn = this.#msisdn();
    return msisdn === undefined ? subscriber : { ...subscriber, msisdn };
  }

  /** Authentication does not need the number, so a bad one does not refuse the file. */
  #msisdn(): string | undefined {
    const text = this.#row.cells.msisdn;
    if (text === undefined || /^(none|null|-)$/i.test(text)) return undefined;
    const digits = /^\+?(\d{1,15})$/.exec(text.replace(/[ ()-]/g, ""))?.[1];
    if (!digits)
      this.#findings.warn(this.#row.line, "the MSISDN is not a number of up to 15 digits, and is left out");
    return digits;
  }

  codes(): CardCodes {
    return {
      pin: this.#cell("pin", (text) => pinCell(text, "a PIN", 4)),
      puk: this.#cell("puk", (text) => pinCell(text, "a PUK", 8)),
      adm: this.#cell("admHex", (text) => hexCell(text, "ADM", 8)) ?? this.#cell("adm", admCell),
    };
  }

  #credentials(): Credentials | undefined {
    const faults = this.#faults;
    const named = this.#cell("algorithm", algorithmCell) ?? this.#cell("algorithmId", algorithmIdCell);
    // The lengths of the keys depend on the algorithm.
    if (this.#faults > faults) return undefined;
    const algorithm = named ?? this.#options.algorithm ?? "milenage";
    if (this.#row.cells.k === undefined && this.#row.cells.encryptedK !== undefined) {
      this.#fault("encryptedK", "the key is encrypted: ask the supplier for the plain Ki");
      return undefined;
    }
    const k = this.#required("k", "K", (text) =>
      algorithm === "tuak" ? hexCell(text, "K", 16, 32) : hexCell(text, "K", 16),
    );
    const { op, opc } = algorithm === "xor" ? {} : this.#operatorCodes(algorithm);
    const resLength = this.#cell("resLength", countCell);
    const constants = this.#constants(algorithm);
    const gsmAlgorithm = this.#cell("gsmAlgorithm", gsmAlgorithmCell);
    const gsmKey = this.#cell("gsmKey", (text) => hexCell(text, "the 2G key", 16));
    const gsm = (gsmAlgorithm ?? gsmKey) && { gsmAlgorithm, gsmKey };
    if (k === undefined || this.#faults > faults) return undefined;
    const given: Credentials = { algorithm, k, op, opc, resLength, ...constants, ...gsm };
    if (gsm) this.#attempt("gsmAlgorithm", checkGsmCredentials, given);
    const credentials = op ? this.#attempt(opc ? "opc" : "op", withOpc, given) : given;
    if (credentials && constants)
      this.#attempt(constants.milenageC ? "milenageC" : "milenageR", algorithmFor, credentials);
    else if (credentials && resLength !== undefined) this.#attempt("resLength", algorithmFor, credentials);
    return credentials;
  }

  #constants(algorithm: AlgorithmName): MilenageConstants | undefined {
    const defaults = algorithm === "milenage" ? this.#options : undefined;
    const milenageR = this.#cell("milenageR", parseMilenageR) ?? defaults?.milenageR;
    const milenageC = this.#cell("milenageC", parseMilenageC) ?? defaults?.milenageC;
    return (milenageR ?? milenageC) && { milenageR, milenageC };
  }

  #operatorCodes(algorithm: AlgorithmName): Pick<Credentials, "op" | "opc"> {
    const defaults = this.#options;
    const { cells, names, line } = this.#row;
    const [name, length] = algorithm === "tuak" ? ["TOP", 32] : ["OP", 16];
    const read = (field: Field, what: string): Uint8Array | undefined =>
      this.#cell(field, (text) => hexCell(text, what, length));
    const hasDefault = (defaults.op ?? defaults.opc) !== undefined;
    if ((cells.op ?? cells.opc ?? cells.opOrOpc) === undefined) {
      const field = names.opc ? "opc" : names.opOrOpc ? "opOrOpc" : names.op ? "op" : "opc";
      if (!hasDefault)
        this.#fault(
          field,
          `${name} or ${name}c is missing: add it, or give ${option("op")} or ${option("opc")}`,
        );
      else if ((defaults.opc ?? defaults.op)?.length !== length) {
        this.#fault(
          field,
          `${algorithm} needs ${length * 2} hex digits in ${option("op")} or ${option("opc")}`,
        );
      }
      return defaults;
    }
    const repeatsDefault = (["op", "opc"] as const).some(
      (field) => defaults[field] && cells[field]?.toLowerCase() === hex(defaults[field]),
    );
    if (hasDefault && !repeatsDefault)
      this.#findings.warn(line, "the file's own OP or OPc is used, and not the one given apart");
    const filled = (["opOrOpc", "op", "opc"] as const).filter((field) => cells[field] !== undefined);
    const isTypedOpc = filled[0] === "opc" && /^op$/i.test(cells.opType ?? "");
    const stated = isTypedOpc ? "op" : this.#cell("useOpc", useOpcCell);
    if (names.useOpc !== undefined && cells.useOpc === undefined && filled.length === 1) {
      this.#findings.warn(
        line,
        "the cell that tells OP from OPc is empty, so the value is taken as its column is named",
      );
    }
    if (stated) {
      const field = filled.includes(stated) ? stated : filled[0];
      return stated === "op" ? { op: read(field, name) } : { opc: read(field, `${name}c`) };
    }
    const untyped = cells.opOrOpc !== undefined ? "opOrOpc" : cells.opType && !cells.opc ? "op" : undefined;
    if (!untyped) return { op: read("op", name), opc: read("opc", `${name}c`) };
    const type = this.#required("opType", "the word that tells OP from OPc", opTypeCell);
    return type === "op" ? { op: read(untyped, name) } : { opc: read(untyped, `${name}c`) };
  }

  #required<Value>(field: Field, what: string, read: (text: string) => Value): Value | undefined {
    if (this.#row.cells[field] === undefined) this.#fault(field, `${what} is missing`);
    return this.#cell(field, read);
  }

  #cell<Value>(field: Field, read: (text: string) => Value): Value | undefined {
    const text = this.#row.cells[field];
    if (text === undefined) return undefined;
    const key = this.#options.columnKey?.get(field);
    const decrypting =
      key && ((cell: string) => read(decryptCell(hexCell(cell, "the encrypted key", 16, 32), key)));
    return this.#attempt(field, decrypting ?? read, text);
  }

  #attempt<Input, Value>(field: Field, read: (input: Input) => Value, input: Input): Value | undefined {
    try {
      return read(input);
    } catch (error) {
      if (!(error instanceof BadCell || error instanceof InputError)) throw error;
      this.#fault(field, error.message);
      return undefined;
    }
  }

  #fault(field: Field, cause: string): void {
    const { line, lines, names, place = "" } = this.#row;
    this.#faults++;
    this.#findings.problem(lines?.[field] ?? line, names[field] ?? field, cause + place);
  }
}
