// The rows of a database's tables, from a dump or from what its client prints.
import { checkRowCount } from "../collector.js";
import { wordOf } from "../names.js";
import type { Findings } from "../row.js";
import type { Finder } from "./finder.js";
import { readEmbedded } from "./literals.js";

export interface Cell {
  readonly name: string;
  readonly text: string;
  readonly isNumber?: boolean;
  /** The value is an expression. */
  readonly isComputed?: boolean;
}

const isEmpty = ({ text }: Cell): boolean => text === "" || /^null$/i.test(text);

/** Joins keys to an IMSI in another table: osmo-hlr does so by `subscriber_id`, and PyHSS by `auc_id`. */
export class Database {
  readonly #finder: Finder;
  readonly #findings: Findings;
  readonly #imsiOf = new Map<string, Cell[][]>();
  readonly #waiting: { link: string; cells: readonly Cell[]; line: number }[] = [];

  constructor(finder: Finder, findings: Findings) {
    this.#finder = finder;
    this.#findings = findings;
  }

  add(cells: readonly Cell[], line: number): void {
    const named = (word: string): Cell | undefined =>
      cells.find(({ name }) => name.length <= word.length + 2 && wordOf(name) === word);
    const holding = (role: string): Cell | undefined =>
      cells.find((cell) => this.#finder.roleOf(cell.name) === role && !isEmpty(cell));
    if (named("algoid2g") && !named("algoid3g")) return;
    const [imsi, k] = [holding("imsi"), holding("k")];
    if (imsi && k) return this.#report(cells, line);
    const auc = named("aucid");
    const id = auc ?? named(imsi ? "id" : "subscriberid");
    const link = id && `${auc ? "auc" : "subscriber"} ${id.text}`;
    if (k && link) {
      checkRowCount(this.#waiting.push({ link, cells, line }), "the subscriber file");
      return;
    }
    if (imsi && link) {
      const imsis = this.#imsiOf.get(link) ?? [];
      // Two different IMSIs are enough for the row to be refused.
      if (imsis.length < 2 && imsis.at(0)?.[0].text !== imsi.text) {
        const msisdn = holding("msisdn");
        this.#imsiOf.set(link, [...imsis, msisdn ? [imsi, msisdn] : [imsi]]);
      }
    }
    this.#report(cells, line);
  }

  finish(): void {
    for (const { link, cells, line } of this.#waiting)
      this.#report([...cells, ...(this.#imsiOf.get(link) ?? []).flat()], line);
  }

  #report(cells: readonly Cell[], line: number): void {
    this.#finder.open("", line);
    // With its IMSI last, no value of the row can be taken for the start of another subscriber.
    const isImsi = ({ name }: Cell): boolean => this.#finder.roleOf(name) === "imsi";
    for (const { name, text, isNumber, isComputed } of [
      ...cells.filter((cell) => !isImsi(cell)),
      ...cells.filter(isImsi),
    ]) {
      if (isComputed) this.#finder.notPlain(name, line);
      else if (text.startsWith("{")) readEmbedded(name, text, line, this.#finder, this.#findings);
      else this.#finder.value(name, text, line, isNumber);
    }
    this.#finder.close();
  }
}
