// The words, strings and marks of SQL, as MySQL, PostgreSQL and SQLite write it.

export interface Token {
  /** A name is in backticks, and a string in either kind of quotes. */
  readonly kind: "word" | "name" | "string" | "mark" | "end";
  readonly text: string;
  readonly line: number;
}

const WORD = /[\w$@-]+(?:\.\d[\w+]*)?/y;
const ESCAPES: Readonly<Record<string, string | undefined>> = {
  0: "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
};

export class SqlTokens {
  /** The line of a string or a comment that is never closed. */
  unclosed: number | undefined;
  readonly #text: string;
  /** Only MySQL gives a backslash a meaning. */
  readonly #hasEscapes: boolean;
  #at = 0;
  #line = 1;

  constructor(text: string) {
    this.#text = text;
    this.#hasEscapes = !/PostgreSQL database dump|PRAGMA foreign_keys/i.test(text.slice(0, 1000));
  }

  next(): Token {
    this.#skipSpace();
    const [text, start, line] = [this.#text, this.#at, this.#line];
    if (start >= text.length) return { kind: "end", text: "", line };
    const char = text[start];
    // An apostrophe inside a word is prose, unless the word is a prefix, as in X'00'.
    const inProse =
      char === "'" &&
      /[a-z]{2}'[a-z]/i.test(text.slice(Math.max(start - 2, 0), start + 2)) &&
      !text.endsWith("_binary", start);
    if ("'\"`".includes(char) && !inProse)
      return { kind: char === "`" ? "name" : "string", text: this.#quoted(char), line };
    WORD.lastIndex = start;
    const word = WORD.exec(text)?.[0];
    this.#at += word?.length ?? 1;
    return word === undefined ? { kind: "mark", text: char, line } : { kind: "word", text: word, line };
  }

  /** Skips the rest of this line, and returns the next with its number. */
  nextLine(): [number: number, line: string] | undefined {
    const start = this.#text.indexOf("\n", this.#at) + 1;
    if (start === 0) return undefined;
    this.#moveTo(start);
    this.#at = this.#endOfLine();
    return [this.#line, this.#text.slice(start, this.#at)];
  }

  #endOfLine(): number {
    const end = this.#text.indexOf("\n", this.#at);
    return end === -1 ? this.#text.length : end;
  }

  #moveTo(end: number): void {
    for (; this.#at < end; this.#at++) if (this.#text[this.#at] === "\n") this.#line++;
  }

  #skipSpace(): void {
    const text = this.#text;
    while (this.#at < text.length) {
      const char = text[this.#at];
      if (char <= " " || char === "\u00a0" || char === "\\") this.#moveTo(this.#at + 1);
      else if ((char === "#" && !/[=\w]/.test(text.charAt(this.#at - 1))) || text.startsWith("--", this.#at))
        this.#at = this.#endOfLine();
      else if (text.startsWith("/*", this.#at)) {
        const end = text.indexOf("*/", this.#at + 2);
        if (end === -1) this.unclosed = this.#line;
        this.#moveTo(end === -1 ? text.length : end + 2);
      } else return;
    }
  }

  #quoted(quote: string): string {
    const text = this.#text;
    let value = "";
    let from = this.#at + 1;
    for (let at = from; at < text.length; at++) {
      const isEscape = text[at] === "\\" && this.#hasEscapes;
      if (!isEscape && text[at] !== quote) continue;
      value += text.slice(from, at);
      if (!isEscape && text[at + 1] !== quote) {
        this.#moveTo(at + 1);
        return value;
      }
      const next = text.charAt(++at);
      value += isEscape ? (ESCAPES[next] ?? (next === "x" ? "\\x" : next)) : quote;
      from = at + 1;
    }
    this.unclosed = this.#line;
    this.#moveTo(text.length);
    return "";
  }
}
