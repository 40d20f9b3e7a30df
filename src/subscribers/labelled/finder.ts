// Finds subscribers among labelled values at any depth. Each notation's parser reports its groups and values here.
import { InputError } from "../../core/errors.js";
import { overLimit } from "../../core/limits.js";
import { checkRowCount } from "../collector.js";
import {
  fieldNamed,
  isKeyGroup,
  isOpType,
  mayChangeKeys,
  mayNameOpType,
  shownName,
  wordOf,
} from "../names.js";
import { isProductMark } from "../products.js";
import { type Findings, cleanCell } from "../row.js";
import { type Entry, type Labelled, LabelledSubscribers, type Role, sameText } from "./subscribers.js";

const MAX_NESTING = 64;
const MAX_REMEMBERED_NAMES = 10_000;

interface Group {
  readonly name: string;
  readonly path: string;
  line: number;
  /** The values that stand directly in the group. */
  own: Labelled[];
  /** The values of inner groups that have no IMSI. */
  inner: Labelled[];
  /** The same, from the items of a list. These are never shared with another item. */
  listed: Labelled[];
  entries: Entry[];
}

const KEY = /^(?:(?:0x)?[0-9a-f]{2}[\s:-]?){12,64}[0-9a-f]?$|^[\w+/]{22}==$/i;

/** Far from an IMSI, names such as `key` and `amf` often mean something else, so the value must fit too. */
const SHAPES: Partial<Record<Role, RegExp>> = {
  k: KEY,
  op: KEY,
  opc: KEY,
  amf: /^(?:0x)?[0-9a-f]{4}$/i,
  algorithm: /mil|xor|tuak/i,
};
const ONLY_BESIDE_IMSI = new Set<Role>(["count", "mcc", "mnc", "pin", "puk", "adm"]);
const OTHER_ROLES = new Map<string, Role>([
  ["msin", "msin"],
  ["mcc", "mcc"],
  ["count", "count"],
  ["uecount", "count"],
  ["ueidend", "count"],
]);

function roleNamed(name: string): Role | undefined {
  const role = fieldNamed(name) ?? OTHER_ROLES.get(wordOf(name));
  if (role) return role;
  if (isProductMark(name)) return "productMark";
  return mayChangeKeys(name) ? "unknown" : undefined;
}

/** A few names have a role only with the right kind of value. */
function roleByValue(name: string, text: string, named: Role | undefined): Role | undefined {
  // Some products number their handsets in ue_id.
  if (named === "imsi" && /^ue_?id$/i.test(name)) return /^(?:imsi-?)?\d{6}/i.test(text) ? named : undefined;
  if (named !== undefined && named !== "unknown") return named;
  if (isOpType(text) && mayNameOpType(name)) return "opType";
  return /^_?s?id$/i.test(name) && /^imsi-?\d{6,15}$/i.test(text) ? "imsi" : named;
}

/** The number in a name such as UE2_KI. */
const handsetOf = ({ name }: Labelled): string | undefined => /^ue(\d+)/i.exec(name)?.[1];

const isIdentity = ({ role, text }: Labelled): boolean => (role === "imsi" || role === "msin") && text !== "";
const isKey = ({ role, text }: Labelled): boolean => role === "k" && KEY.test(text);
const hasItsShape = ({ role, text }: Labelled): boolean => SHAPES[role]?.test(text) ?? true;
const family = (role: Role): Role => (role === "op" || role === "opOrOpc" ? "opc" : role);

function append<Item>(list: Item[], items: readonly Item[]): void {
  for (const item of items) list.push(item);
}

export class Finder {
  readonly #findings: Findings;
  readonly #subscribers: LabelledSubscribers;
  readonly #groups: Group[] = [];
  readonly #roles = new Map<string, Role | undefined>();
  #waiting = 0;

  constructor(findings: Findings) {
    this.#findings = findings;
    this.#subscribers = new LabelledSubscribers(findings);
    this.open("", 1);
  }

  /** An item of a list, a row and a document have no name. */
  open(name: string, line: number): void {
    if (this.#groups.length > MAX_NESTING) {
      throw overLimit(
        InputError,
        `the nesting in row ${line} of the subscriber file`,
        `${MAX_NESTING} levels`,
      );
    }
    const isImsi = /^(?:imsi-?)?\d{14,15}$/i.test(name);
    const path = this.#groups.length === 0 ? "" : this.#pathOf(isImsi ? "" : name);
    this.#groups.push({ name: isImsi ? "" : name, path, line, own: [], inner: [], listed: [], entries: [] });
    if (isImsi) this.value("imsi", name, line);
  }

  roleOf(name: string): Role | undefined {
    if (this.#roles.has(name)) return this.#roles.get(name);
    const role = name.length > 120 ? undefined : roleNamed(name);
    if (this.#roles.size < MAX_REMEMBERED_NAMES) this.#roles.set(name, role);
    return role;
  }

  value(name: string, given: string, line: number, isNumber = false): void {
    const group = this.#top();
    if (name === "high" && given !== "0") return this.notPlain(group.name, line);
    if (/^hplmn$/i.test(name) && /^\d{5,6}$/.test(given)) {
      this.open(name, line);
      this.value("mcc", given.slice(0, 3), line);
      this.value("mnc", given.slice(3), line);
      return this.close();
    }
    // MongoDB wraps numbers, as in {"$numberLong": "97"}, and some products wrap every value.
    const isWrapped = name.startsWith("$") || name === "value" || name === "low";
    const role = roleByValue(name, given, this.roleOf(isWrapped ? group.name : name));
    if (!role) return;
    const isDouble = role === "sqn" && (isNumber || name === "$numberDouble") && /[.+]/.test(given);
    const text = isDouble
      ? String(Number(given))
      : /^(?:null|none|undefined|~)$/i.test(given)
        ? ""
        : cleanCell(given);
    const path = isWrapped ? group.path : this.#pathOf(name);
    const value = { role, name, path, text, line, isNumber: isNumber || name.startsWith("$number") };
    if (isWrapped) return void this.#groups[this.#groups.length - 2].own.push(value);
    if (this.#startsAgain(group, value)) this.#endEntry(group, line);
    group.own.push(value);
  }

  /** A value that is computed, or that is a list. */
  notPlain(name: string, line: number): void {
    const role = this.roleOf(name);
    if (role === undefined || role === "unknown" || role === "productMark" || role === "msisdn") return;
    this.#findings.problem(line, this.#pathOf(name), "it needs a single plain value: nothing is evaluated");
  }

  close(): void {
    const group = this.#top();
    this.#groups.pop();
    const parent = this.#groups.at(-1);
    const isDocument =
      !parent ||
      (group.name === "" && this.#groups.every((each) => each.path === "" && each.own.length === 0));
    const loose = this.#settle(group, isDocument);
    if (!isDocument) {
      append(group.name === "" ? parent.listed : parent.inner, loose);
      append(parent.listed, group.listed);
      return append(parent.entries, group.entries);
    }
    for (const entry of group.entries) this.#subscribers.add(entry);
    this.#waiting -= group.entries.length;
  }

  /** Returns the product that wrote the file, if it is a known one. */
  finish(): string | undefined {
    while (this.#groups.length > 0) this.close();
    this.#subscribers.finish();
    return this.#subscribers.product;
  }

  #top(): Group {
    return this.#groups[this.#groups.length - 1];
  }

  #pathOf(name: string): string {
    const { path } = this.#top();
    return path === "" || name === ""
      ? path + name.slice(0, 120)
      : `${path.slice(-200)}.${name.slice(0, 120)}`;
  }

  /** In a flat list of `name: value` lines, the next subscriber starts where the first name comes again, or UE2_ after UE1_. */
  #startsAgain({ own }: Group, value: Labelled): boolean {
    const [first, last] = [own.at(0), own.at(-1)];
    const [before, now] = [last && handsetOf(last), handsetOf(value)];
    if (before !== undefined && now !== undefined && before !== now) return true;
    if (first?.name !== value.name || own.length > 100) return false;
    if ((isIdentity(value) || isKey(value)) && sameText(first.text, value.text)) return false;
    return own.some(isIdentity) && own.some(isKey);
  }

  #endEntry(group: Group, nextLine: number): void {
    this.#addEntry(group, [...group.own, ...group.inner]);
    Object.assign(group, { line: nextLine, own: [], inner: [] });
  }

  #addEntry(group: Group, values: Labelled[]): void {
    checkRowCount(++this.#waiting, "the subscriber file");
    group.entries.push({
      line: group.path === "" && this.#groups.length === 0 ? values[0].line : group.line,
      values,
    });
  }

  /** Gives a group's values to its subscribers, and returns those that an outer group may still use. */
  #settle(group: Group, isDocument: boolean): Labelled[] {
    const identity = group.own.find(isIdentity);
    if (identity) {
      const values = group.own.concat(group.inner, group.listed);
      // Products repeat the IMSI in inner groups.
      group.entries = group.entries.filter((entry) => {
        const isSame = entry.values.some((value) => isIdentity(value) && sameText(value.text, identity.text));
        if (isSame)
          append(values, entry.values.some(isKey) ? entry.values : entry.values.filter(hasItsShape));
        return !isSame;
      });
      group.listed = [];
      this.#addEntry(group, values);
      return [];
    }
    const isAboutKeys = isKeyGroup(group.name) || group.own.some(isKey);
    const fits = (value: Labelled): boolean =>
      ONLY_BESIDE_IMSI.has(value.role)
        ? /^hplmn$/i.test(group.name) || (group.entries.length === 1 && value.role === "count")
        : isAboutKeys || hasItsShape(value);
    const loose = group.own.filter(fits).concat(group.inner);
    const unused = group.entries.length > 0 ? this.#share(loose, group.entries) : loose;
    if (group.entries.length === 0 && !isDocument) return loose;
    for (const { line, path } of unused.concat(group.listed).filter(isKey)) {
      if (group.entries.length === 0 || group.listed.length > 0) {
        this.#findings.problem(line, path, "the IMSI of this key is missing");
      } else this.#findings.warn(line, `${shownName(path)} belongs to no IMSI, and is left out`);
    }
    group.listed = [];
    return [];
  }

  /** Values around subscribers, such as one OP for all, go to those that lack their own. Returns the rest. */
  #share(values: Labelled[], entries: readonly Entry[]): Labelled[] {
    // Two different values are enough to show that the reading is unclear.
    const shared = new Map<Role, Labelled[]>();
    for (const value of values) {
      const same = shared.get(value.role) ?? [];
      if (value.text === "" || same.length === 2 || same.some(({ text }) => sameText(text, value.text)))
        continue;
      shared.set(value.role, [...same, value]);
    }
    const used = new Set<Role>();
    for (const entry of shared.size > 0 ? entries : []) {
      const has = new Set(entry.values.filter(({ text }) => text !== "").map(({ role }) => family(role)));
      for (const [role, list] of shared) {
        const isPersonal = entries.length > 1 && (role === "iccid" || role === "impi" || role === "msisdn");
        if (has.has(family(role)) || isPersonal) continue;
        append(entry.values, list);
        used.add(role);
      }
    }
    return values.filter(({ role }) => !used.has(role));
  }
}
