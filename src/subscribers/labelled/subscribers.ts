// Turns the labelled values that belong to one IMSI into a row, or refuses them if they can be read in two ways.
import { shown } from "../cells.js";
import { type ByField, type Field, shownName } from "../names.js";
import { type Product, hasUnclearBase, is2gAlgorithm, productOf } from "../products.js";
import { type Findings, warnOfIgnored } from "../row.js";

/** Names that are no field of a row, but that tell something of it. */
export type Role = Field | "msin" | "mcc" | "count" | "productMark" | "unknown";

export interface Labelled {
  readonly role: Role;
  readonly name: string;
  /** The name, after those of the groups around it. */
  readonly path: string;
  readonly text: string;
  readonly line: number;
  /** Written as a number, in a notation that tells numbers from text. */
  readonly isNumber: boolean;
}

export interface Entry {
  readonly line: number;
  readonly values: Labelled[];
}

const comparable = (text: string): string => text.toLowerCase().replace(/^imsi|^0x|[\s:-]/g, "");
export const sameText = (a: string, b: string): boolean => a === b || comparable(a) === comparable(b);

/** A key plus a number. Text that is no key is left for the validator to refuse. */
function raised(key: string, step: number): string {
  if (!/^[0-9a-f]{32,64}$/.test(key)) return key;
  return (BigInt(`0x${key}`) + BigInt(step)).toString(16).padStart(key.length, "0").slice(-key.length);
}

const KEYS = new Set<Role>(["k", "encryptedK", "op", "opc", "opOrOpc"]);
const NOT_FIELDS = new Set<Role>(["msin", "mcc", "count"]);

export class LabelledSubscribers {
  /** The product of the first subscriber, if it is a known one. */
  product: string | undefined;
  readonly #findings: Findings;
  readonly #withKeys = new Set<string>();
  readonly #withoutKeys = new Map<string, number>();
  #last: { paths: string; product?: Product } = { paths: "" };

  constructor(findings: Findings) {
    this.#findings = findings;
  }

  add({ line, values }: Entry): void {
    if (!values.some(({ role }) => KEYS.has(role))) {
      const imsi = comparable(values.find(({ role }) => role === "imsi")?.text ?? "");
      if (/^\d{6,15}$/.test(imsi) && !this.#withoutKeys.has(imsi)) this.#withoutKeys.set(imsi, line);
      return;
    }
    const product = this.#productOf(values);
    this.product ??= product?.name;
    const taken = this.#oneOfEach(values, product);
    if (!taken) return;
    this.#completeImsi(taken);
    this.#settleSqn(taken, product);
    this.#settleOthers(taken, product);
    const row = {
      line,
      cells: {} as ByField<string>,
      names: {} as ByField<string>,
      lines: {} as ByField<number>,
    };
    for (const [role, value] of taken) {
      if (NOT_FIELDS.has(role)) continue;
      const field = role as Field;
      row.cells[field] = value.text;
      row.names[field] = value.path;
      row.lines[field] = value.line;
    }
    const imsi = comparable(row.cells.imsi ?? "");
    this.#withKeys.add(imsi);
    this.#findings.add(row);
    const count = this.#count(taken.get("count"), imsi, product);
    for (let i = 1; i < count; i++) {
      const next = String(Number(imsi) + i).padStart(imsi.length, "0");
      const k = raised(comparable(row.cells.k ?? ""), i);
      this.#findings.add({
        ...row,
        cells: { ...row.cells, imsi: next, k, iccid: undefined, impi: undefined, msisdn: undefined },
      });
    }
  }

  finish(): void {
    for (const [imsi, line] of this.#withoutKeys) {
      if (!this.#withKeys.has(imsi))
        this.#findings.warn(line, "this subscriber has no 3G keys, and is left out");
    }
  }

  /** Most entries of a file have the same names, so the last answer is kept. */
  #productOf(values: readonly Labelled[]): Product | undefined {
    const list = values.map(({ path }) => path);
    const paths = list.join();
    if (paths !== this.#last.paths) this.#last = { paths, product: productOf(list) };
    return this.#last.product;
  }

  #oneOfEach(values: readonly Labelled[], product?: Product): Map<Role, Labelled> | undefined {
    const taken = new Map<Role, Labelled>();
    let isClear = true;
    for (const value of values) {
      const { role, name, path, text, line } = value;
      if (role === "productMark" || text === "" || is2gAlgorithm(product, name, text)) continue;
      const earlier = taken.get(role);
      if (role === "unknown") warnOfIgnored(this.#findings, line, path, text);
      else if (!earlier) taken.set(role, value);
      // Of several numbers, the first is the subscriber's main one.
      else if (role === "msisdn" || sameText(earlier.text, text)) continue;
      else if (product?.name === "5g-udr" && /^ueid supi$/i.test(`${earlier.name} ${name}`)) {
        // OAI's own sample database has such rows.
        this.#findings.warn(
          line,
          "supi differs from ueid, which is taken, since a UDR finds subscribers by it",
        );
      } else {
        const other = `${shownName(earlier.path)} in row ${earlier.line}`;
        this.#findings.problem(
          line,
          path,
          `${other} has the same meaning and another value: keep one of them`,
        );
        isClear = false;
      }
    }
    return isClear ? taken : undefined;
  }

  /** Simulators give the IMSI in its three parts, and as numbers these may have lost their leading zeros. */
  #completeImsi(taken: Map<Role, Labelled>): void {
    const [mcc, mnc, msin] = [taken.get("mcc"), taken.get("mnc"), taken.get("msin")];
    if (taken.has("imsi") || !mcc || !mnc || !msin) return;
    const text =
      mcc.text.padStart(3, "0") + mnc.text.padStart(msin.text.length === 9 ? 3 : 2, "0") + msin.text;
    taken.set("imsi", { ...msin, path: `${mcc.name} + ${mnc.name} + ${msin.path}`, text });
  }

  #settleSqn(taken: Map<Role, Labelled>, product?: Product): void {
    const sqn = taken.get("sqn");
    if (!sqn) return;
    // MySQL fills a BIGINT with zeros to 20 digits.
    const isDecimal = (sqn.isNumber && !/^0\d{11}$/.test(sqn.text)) || /^\d{20}$/.test(sqn.text);
    if ((product?.sqnBase === 10 || isDecimal) && !/hex/i.test(sqn.name)) {
      taken.delete("sqn");
      taken.set("sqnDecimal", sqn);
    } else if (hasUnclearBase(product, sqn.name, sqn.text)) {
      this.#findings.problem(sqn.line, sqn.path, "SQN may be hex or decimal: name it sqn_hex or sqn_decimal");
    }
  }

  #settleOthers(taken: Map<Role, Labelled>, product?: Product): void {
    const [amf, op, impi] = [taken.get("amf"), taken.get("op"), taken.get("impi")];
    if (amf && (amf.isNumber ? /^(?:0x\w{1,3}|\d{5}|0)$/i : /^0x\w{1,3}$/i).test(amf.text)) {
      taken.set("amf", { ...amf, text: Number(amf.text).toString(16).padStart(4, "0") });
    }
    if (product?.name === "ueransim" && op && !taken.has("opType") && !taken.has("opc")) {
      this.#findings.warn(
        op.line,
        "there is no opType, so op is taken as OP, as old versions of UERANSIM do",
      );
    }
    if (product?.name === "amarisoft" && impi && !impi.text.includes("@")) {
      taken.delete("impi");
      this.#findings.warn(impi.line, "impi has no domain, so the IMPI is made from the IMSI");
    }
  }

  /** How many subscribers an entry stands for. Amarisoft makes them by incrementing the IMSI and K. */
  #count(count: Labelled | undefined, imsi: string, product?: Product): number {
    if (!count || count.text === "1" || !/^\d{6,15}$/.test(imsi)) return 1;
    const { line, path, text } = count;
    if (product?.name !== "amarisoft") {
      this.#findings.warn(line, `${shownName(path)} is ignored, so this is one subscriber`);
    } else if (
      !/^[1-9]\d{0,8}$/.test(text) ||
      Number(imsi.slice(5)) + Number(text) > 10 ** (imsi.length - 5)
    ) {
      this.#findings.problem(line, path, `${shown(text)} is not a number of IMSIs that fit in this network`);
    } else {
      this.#findings.warn(line, "count raises both the IMSI and K by one for each further subscriber");
      return Number(text);
    }
    return 1;
  }
}
