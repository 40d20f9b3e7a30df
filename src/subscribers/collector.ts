// Gathers a file's subscribers, and everything that is wrong with it.
import { EMPTY, equal } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { LIMITS, overLimit } from "../core/limits.js";
import { sameConstants } from "../crypto/milenage-constants.js";
import type { Credentials, Subscriber } from "../gba/subscriber.js";
import { printable } from "../core/text.js";
import { shown } from "./cells.js";
import { ProblemList } from "../io/problems.js";
import { type ByField, type Field, shownName } from "./names.js";
import { type Findings, IMSI_IN_TEXT, type Row, holdsSubscriber } from "./row.js";
import { numberedLines } from "../io/user-text.js";
import { type CardCodes, type RowOptions, RowValidator } from "./validate.js";

export interface ReadOptions extends RowOptions {
  /** Also read and check the PIN, PUK and ADM columns. */
  readonly withCodes?: boolean;
}

function sameKeys(a: Credentials, b: Credentials): boolean {
  return (
    a.algorithm === b.algorithm &&
    equal(a.k, b.k) &&
    equal(a.opc ?? EMPTY, b.opc ?? EMPTY) &&
    a.gsmAlgorithm === b.gsmAlgorithm &&
    equal(a.gsmKey ?? EMPTY, b.gsmKey ?? EMPTY) &&
    sameConstants(a, b)
  );
}

const SETTINGS = ["iccid", "impi", "mncLength", "gba", "macHash", "keySchedule"] as const;

function difference(a: Subscriber, b: Subscriber): string | undefined {
  if (!sameKeys(a.credentials, b.credentials)) return "other keys";
  const same = equal(a.amf, b.amf) && a.credentials.resLength === b.credentials.resLength;
  return same && SETTINGS.every((name) => a[name] === b[name]) ? undefined : "other settings";
}

/** `file` is the name for the message. */
export function checkRowCount(count: number, file: string): void {
  if (count > LIMITS.subscriberRows)
    throw overLimit(InputError, printable(file), `${LIMITS.subscriberRows.toLocaleString("en")} rows`);
}

/** Keeps nothing, and only refuses a file with too many rows. */
export function rowCounter(file: string): Findings {
  let count = 0;
  return {
    add: () => checkRowCount(++count, file),
    problem: () => undefined,
    warn: () => undefined,
    writtenBy: () => undefined,
  };
}

const MAX_NAMED_ROWS = 100;
const MAX_WARNINGS = 200;
const COMMENT = /^\s*"?(?:#|\/\/|--|;)/;

export class Collector implements Findings {
  /** What the file calls each field, in the first row that has it. */
  readonly fields: ByField<string> = {};
  product: string | undefined;
  readonly subscribers: Subscriber[] = [];
  readonly codes = new Map<string, CardCodes>();
  readonly #file: string;
  readonly #options: ReadOptions;
  readonly #indexOfImsi = new Map<string, number>();
  readonly #lines: number[] = [];
  readonly #problems: ProblemList;
  readonly #warnings = new Map<string, { line: number; count: number }>();
  #rowCount = 0;

  constructor(file: string, options: ReadOptions) {
    this.#file = printable(file);
    this.#options = options;
    this.#problems = new ProblemList(file);
  }

  add(row: Row): void {
    checkRowCount(++this.#rowCount, this.#file);
    const validator = new RowValidator(row, this.#options, this);
    const subscriber = validator.subscriber();
    const codes = this.#options.withCodes ? validator.codes() : undefined;
    if (!subscriber) return;
    for (const field in row.cells)
      if (row.cells[field as Field] !== undefined)
        this.fields[field as Field] ??= shownName(row.names[field as Field] ?? field);
    const index = this.#indexOfImsi.get(subscriber.imsi);
    if (index !== undefined) return this.#addAgain(row, subscriber, index);
    this.#indexOfImsi.set(subscriber.imsi, this.subscribers.length);
    this.subscribers.push(subscriber);
    this.#lines.push(row.line);
    if (codes) this.codes.set(subscriber.imsi, codes);
  }

  problem(line: number, column: string | undefined, cause: string): void {
    this.#problems.add(
      column === undefined ? `row ${line}` : `row ${line}, column ${shownName(column)}`,
      cause,
    );
  }

  warn(line: number, text: string): void {
    const earlier = this.#warnings.get(text);
    if (earlier) earlier.count++;
    else if (this.#warnings.size < MAX_WARNINGS) this.#warnings.set(text, { line, count: 1 });
    else {
      const more = "there are more warnings";
      this.#warnings.set(more, {
        line: this.#warnings.get(more)?.line ?? line,
        count: (this.#warnings.get(more)?.count ?? 0) + 1,
      });
    }
  }

  writtenBy(product: string): void {
    this.product = product;
  }

  /** Warns of each line with an IMSI and a key that gave no subscriber, unless it has a warning already. */
  warnOfRowsLeftOut(text: string, onlyComments: boolean): void {
    const warned = new Set([...this.#warnings.values()].map(({ line }) => line));
    let [next, named] = [0, 0];
    for (const [number, line] of numberedLines(text)) {
      while (this.#lines[next] < number) next++;
      if (this.#lines[next] === number || warned.has(number) || !holdsSubscriber(line)) continue;
      const imsis = line.match(IMSI_IN_TEXT) ?? [];
      const isComment = COMMENT.test(line);
      if (!isComment && (onlyComments || imsis.some((imsi) => this.#indexOfImsi.has(imsi)))) continue;
      const who = ++named > MAX_NAMED_ROWS ? "an IMSI" : shown(imsis[0] ?? "");
      this.warn(
        number,
        `the row with ${who} and a key is left out${isComment ? ", because it starts like a comment" : ""}`,
      );
    }
  }

  warnings(): string[] {
    return [...this.#warnings].map(
      ([text, { line, count }]) =>
        `${this.#file}, row ${line}${count > 1 ? ` and ${count - 1} more` : ""}: ${text}`,
    );
  }

  /** Refuses the whole file if any part of it was bad. */
  check(): void {
    if (this.#problems.count > 0) {
      const text = this.#problems.text();
      throw new InputError("bad-subscriber-file", text, {
        hint: /a spreadsheet has|leading zeros/.test(text)
          ? "Go back to the original file. In a spreadsheet, import every column as text."
          : "Mend the file and try again. None of its rows has been used.",
      });
    }
    if (this.subscribers.length > 0) return;
    throw new InputError(
      "no-subscribers",
      [`${this.#file} holds no subscriber`, ...this.warnings()].join("\n"),
      {
        hint: "Each subscriber needs an IMSI and a key.",
      },
    );
  }

  #addAgain(row: Row, subscriber: Subscriber, index: number): void {
    const first = this.subscribers[index];
    const differs = difference(first, subscriber);
    if (differs) {
      const cause = `the IMSI ${shown(first.imsi)} is also in row ${this.#lines[index]}, with ${differs}`;
      return this.problem(row.lines?.imsi ?? row.line, row.names.imsi, cause);
    }
    if (subscriber.sqn > first.sqn) this.subscribers[index] = subscriber;
    this.warn(row.line, "this subscriber is listed again, and is used once, with its highest SQN");
  }
}
