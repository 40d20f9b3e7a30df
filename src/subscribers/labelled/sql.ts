// The rows that SQL inserts: INSERT, REPLACE and PostgreSQL's COPY, with CREATE TABLE for the names of their columns.
import { hex, utf8 } from "../../core/bytes.js";
import { windows1252Bytes } from "../../io/user-text.js";
import { type Findings, holdsSubscriber } from "../row.js";
import { type Cell, Database } from "./database.js";
import type { Finder } from "./finder.js";
import { SqlTokens, type Token } from "./sql-tokens.js";

const MAX_TOKENS_IN_ROW = 100_000;
const CONSTRAINT = /^(?:primary|unique|constraint|foreign|check|index|fulltext)$/i;

interface Table {
  readonly columns: readonly string[];
  readonly binary: ReadonlySet<string>;
}

const is = (token: Token | undefined, text: string): boolean =>
  (token?.kind === "word" || token?.kind === "mark") && token.text.toLowerCase() === text;

/** mysqldump writes a binary key as its raw bytes, which were decoded as text with the rest of the file. */
function binaryKey(text: string): string {
  if (/^(?:0x)?[0-9a-f]{32,}$/i.test(text) || text.includes("\ufffd")) return text;
  const bytes = [windows1252Bytes(text), utf8(text)].find((each) => each?.length === 16);
  return bytes ? hex(bytes) : text;
}

function cellOf(name: string, tokens: readonly Token[], isBinary: boolean): Cell {
  const cast = tokens.findIndex((token) => is(token, ":"));
  const parts = cast === -1 ? tokens : tokens.slice(0, cast);
  const strings = parts.filter(({ kind }) => kind === "string");
  const around = parts.flatMap(({ kind, text }) => (kind === "string" ? [] : text.toLowerCase())).join("");
  if (strings.length === 0 && parts.length <= 1) {
    return { name, text: around === "default" ? "" : around, isNumber: /^\d+$/.test(around) };
  }
  const text = strings.at(0)?.text ?? "";
  if (strings.length === 1 && (around === "_binary" || (around === "" && isBinary)))
    return { name, text: binaryKey(text) };
  const isPlain =
    strings.length === 1
      ? /^(?:[xen]?|_\w+|unhex\(\))$/.test(around)
      : around === "decode(,)" && strings[1].text === "hex";
  return isPlain ? { name, text: text.replace(/^\\+x/, "") } : { name, text: "", isComputed: true };
}

class SqlReader {
  readonly #tokens: SqlTokens;
  readonly #finder: Finder;
  readonly #findings: Findings;
  readonly #database: Database;
  readonly #tables = new Map<string, Table>();
  #token: Token;

  constructor(text: string, finder: Finder, findings: Findings) {
    this.#tokens = new SqlTokens(text);
    this.#finder = finder;
    this.#findings = findings;
    this.#database = new Database(finder, findings);
    this.#token = this.#tokens.next();
  }

  run(): void {
    while (this.#token.kind !== "end") {
      const first = this.#take();
      if (is(first, "create") && this.#skip("table")) this.#create();
      else if (is(first, "insert") || is(first, "replace")) this.#insert();
      else if (is(first, "copy")) this.#copy();
      else if (is(first, "update") || (is(first, "delete") && this.#skip("from"))) this.#change(first);
    }
    const { unclosed } = this.#tokens;
    if (unclosed !== undefined)
      this.#findings.problem(unclosed, undefined, "a quote or a comment is never closed");
    this.#database.finish();
  }

  #take(): Token {
    const token = this.#token;
    this.#token = this.#tokens.next();
    return token;
  }

  #skip(...words: string[]): boolean {
    const found = words.some((word) => is(this.#token, word));
    if (found) this.#take();
    return found;
  }

  #tableName(): string {
    while (this.#skip("if", "not", "exists", "or", "replace", "ignore", "into", "low_priority", "delayed"));
    let name = this.#take().text;
    while (this.#skip(".")) name = this.#take().text;
    return name.toLowerCase();
  }

  /** The tokens between the commas, up to the closing bracket or the end of the statement. */
  #items(closer: string): Token[][] {
    const { line } = this.#token;
    const items: Token[][] = [[]];
    for (let depth = 0, count = 0; this.#token.kind !== "end" && count < MAX_TOKENS_IN_ROW; count++) {
      const token = this.#take();
      if (depth === 0 && is(token, closer)) return items;
      if (token.kind === "mark") depth += Number(token.text === "(") - Number(token.text === ")");
      if (depth === 0 && is(token, ",")) items.push([]);
      else items[items.length - 1].push(token);
    }
    if (closer === ";" && this.#token.kind === "end") return items;
    this.#findings.problem(line, undefined, "the statement is cut short");
    return [];
  }

  #columnList(): string[] | undefined {
    return this.#skip("(") ? this.#items(")").map((item) => item.at(0)?.text ?? "") : undefined;
  }

  #create(): void {
    const name = this.#tableName();
    if (!this.#skip("(")) return;
    const isColumn = (item: Token[]): boolean => {
      const first = item.at(0);
      if (first?.kind !== "word") return first !== undefined;
      // MySQL's KEY name (column) is an index, while key varchar(32) is a column.
      const opening = item.findIndex((token) => is(token, "("));
      const isIndex = is(first, "key") && opening !== -1 && !/^\d+$/.test(item.at(opening + 1)?.text ?? "");
      return !isIndex && !CONSTRAINT.test(first.text);
    };
    const items = this.#items(")").filter(isColumn);
    const binary = items.filter((item) => /binary|blob/i.test(item.at(1)?.text ?? ""));
    this.#tables.set(name, {
      columns: items.map(([{ text }]) => text),
      binary: new Set(binary.map(([{ text }]) => text)),
    });
  }

  #insert(): void {
    if (is(this.#token, "(")) return;
    const table = this.#tables.get(this.#tableName());
    const cell = (name: string, tokens: Token[]): Cell =>
      cellOf(name, tokens, table?.binary.has(name) ?? false);
    if (this.#skip("set")) {
      const { line } = this.#token;
      return this.#database.add(
        this.#items(";").map((item) => cell(item.at(0)?.text ?? "", item.slice(2))),
        line,
      );
    }
    const columns = this.#columnList() ?? table?.columns;
    if (!this.#skip("values", "value")) return;
    do {
      const { line } = this.#token;
      if (!this.#skip("(")) return;
      this.#row(
        this.#items(")").map((item, i) => cell(columns?.at(i) ?? "", item)),
        columns,
        line,
      );
    } while (this.#skip(",") || is(this.#token, "("));
  }

  #copy(): void {
    const table = this.#tables.get(this.#tableName());
    const columns = this.#columnList() ?? table?.columns;
    if (!this.#skip("from") || !is(this.#token, "stdin")) return;
    const { line: start } = this.#token;
    let next;
    while ((next = this.#tokens.nextLine()) && next[1].trim() !== "\\.") {
      const [number, line] = next;
      if (line.trim() === "") continue;
      const texts = line.split("\t").map((text) => text.trim().replace(/^\\N$|^\\+x/, ""));
      this.#row(
        texts.map((text, i) => ({ name: columns?.at(i) ?? "", text })),
        columns,
        number,
      );
    }
    if (!next) this.#findings.problem(start, undefined, "the statement is cut short");
    this.#take();
  }

  #row(cells: Cell[], columns: readonly string[] | undefined, line: number): void {
    if (cells.length === 0) return;
    if (columns?.length === cells.length) return this.#database.add(cells, line);
    const hasKeys = columns?.some((name) => this.#finder.roleOf(name) === "k");
    if (!hasKeys && !holdsSubscriber(cells.map(({ text }) => text).join())) return;
    const cause = columns
      ? `the table has ${columns.length} columns, and this row has ${cells.length}`
      : "nothing names the columns of this row: add the CREATE TABLE, or list them after the table's name";
    this.#findings.problem(line, undefined, cause);
  }

  #change(first: Token): void {
    const name = this.#tableName();
    const isKeyName = (column: string): boolean =>
      /^(?:k|opc?|sqn|amf)$/.test(this.#finder.roleOf(column) ?? "");
    const changesKeys = is(first, "update")
      ? this.#skip("set") && this.#items(";").some((item) => isKeyName(item.at(0)?.text ?? ""))
      : is(this.#token, "where") && this.#tables.get(name)?.columns.some(isKeyName) !== false;
    if (changesKeys)
      this.#findings.warn(
        first.line,
        "UPDATE and DELETE are not applied: rows are read as they were inserted",
      );
  }
}

export function readSql(text: string, finder: Finder, findings: Findings): void {
  new SqlReader(text, finder, findings).run();
}
