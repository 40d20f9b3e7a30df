// The notations with brackets and `name: value` or `name = value`: JSON, JavaScript and Python literals, what a MongoDB
// shell prints, libconfig and INI. Whatever stands between the values, such as a prompt, is skipped. Nothing is evaluated.
import type { Findings } from "../row.js";
import type { Finder } from "./finder.js";

const CLOSERS: Readonly<Record<string, string>> = { "{": "}", "[": "]", "(": ")" };
const QUOTES: Readonly<Record<string, string | undefined>> = {
  '"': '"',
  "'": "'",
  "`": "`",
  "“": "”",
  "‘": "’",
};
const WORD =
  /(?:(?:auth|opc?|secret|permanent|subscriber) (?=\w{1,9}[ \t]*[:=]))?[\w$](?:[\w$.-]|\/(?=\w)){0,999}/iy;
const SEPARATOR = /[ \t\u00a0]*(?:=>|[:=])[ \t\u00a0]*/y;
const SECTION = /\[[ \t]*([a-z][\w .-]{0,60})\][ \t]*(?=\n|$)/iy;
/** A word, which may be base64, or hex in groups. */
const BARE = /[\w$.+@~-][\w$.+@/-]*(?:==)?(?:[ :](?:0x)?[0-9a-f]{2,8}(?![\w=.]|:\s)){0,64}/iy;
const WRAPPED =
  /(?:new )?(?:Number)?(?:Long|Double|Int|Int32|Int64)\(\s{0,9}["']?(-?\d{1,20})["']?\s{0,9}\)/iy;
const OPERATOR = /[ \t]*[+*(]/y;
/** A query names fields too, but its values are no subscriber's. */
const QUERY = /db\.[\w.("')]{1,200}\.(?:find|findOne|count\w*|aggregate)\(/y;
const DIRECTIVE = /#[ \t]*(?:ifn?def \w+|if [\w!(]+(?: *[=!<>]=? *\w+)?)[ \t]*(?=\n)|[#@]?include[ \t]+"/y;

class LiteralParser {
  readonly #text: string;
  readonly #finder: Finder;
  readonly #findings: Findings;
  readonly #open: { closer: string; line: number; name: string }[] = [];
  #at = 0;
  #line: number;
  #inSection = false;

  constructor(text: string, finder: Finder, findings: Findings, line: number) {
    this.#text = text;
    this.#finder = finder;
    this.#findings = findings;
    this.#line = line;
  }

  /** Returns the line of the first bracket that is never closed. */
  run(): number | undefined {
    const text = this.#text;
    /** A name whose value is a group that starts on a later line. */
    let name = "";
    while (this.#at < text.length) {
      const char = text[this.#at];
      if (char === " " || char === "\t" || char === "\n") {
        if (char === "\n") this.#line++;
        this.#at++;
      } else if (!this.#comment(char)) name = this.#token(char, name);
    }
    for (let left = this.#open.length + Number(this.#inSection); left > 0; left--) this.#finder.close();
    return this.#open.at(0)?.line;
  }

  /** Reads one token, and returns the name that waits for a group. */
  #token(char: string, name: string): string {
    if (char === "[" && name === "" && this.#section()) return "";
    if (char === "{" || char === "[" || (char === "(" && name !== "")) {
      this.#open.push({ closer: CLOSERS[char], line: this.#line, name });
      this.#finder.open(name, this.#line);
    } else if (char === this.#open.at(-1)?.closer) {
      this.#open.pop();
      this.#finder.close();
    } else {
      const quoted = this.#string();
      const word = quoted ?? this.#match(WORD)?.[0];
      if (word !== undefined) return this.#afterWord(word, quoted !== undefined, name);
      if (char === "\\" && this.#text[this.#at + 1] !== "\n") this.#at++;
    }
    this.#at++;
    return "";
  }

  #afterWord(word: string, isQuoted: boolean, waiting: string): string {
    if (this.#match(SEPARATOR)) return this.#value(word);
    const list = this.#open.at(-1);
    if (isQuoted && (waiting !== "" || word.startsWith("{"))) this.#quotedValue(waiting, word);
    else if (list?.closer === "]" && /^(?:imsi|msisdn|k|ki|opc?)$/i.test(list.name))
      this.#finder.value(list.name, word, this.#line);
    else if (waiting !== "" && list) this.#finder.value(waiting, word, this.#line, /^\d+$/.test(word));
    // Protocol buffers' text form has no colon before a group.
    else if (!isQuoted && this.#text.startsWith(" {", this.#at) && this.#open.length > 0) return word;
    return "";
  }

  #value(name: string): string {
    const wrapped = this.#match(WRAPPED);
    const quoted = wrapped ? undefined : this.#string();
    const bare = quoted === undefined ? (wrapped?.[1] ?? this.#match(BARE)?.[0]) : undefined;
    if (quoted === undefined && bare === undefined) return name;
    OPERATOR.lastIndex = this.#at;
    const isRemark = this.#text.startsWith(" (", this.#at);
    if (!isRemark && OPERATOR.test(this.#text)) this.#finder.notPlain(name, this.#line);
    else if (quoted !== undefined) this.#quotedValue(name, quoted);
    else if (bare !== undefined) {
      // Outside brackets, as in INI, digits without quotes may be hex too.
      const isNumber =
        this.#open.length > 0 && /^(?:\d+(?:L|(?:\.\d+)?(?:e\+\d+)?)|0x[0-9a-f]+)$/i.test(bare);
      this.#finder.value(name, isNumber ? bare.replace(/L$/, "") : bare, this.#line, isNumber);
    }
    return "";
  }

  #quotedValue(name: string, value: string): void {
    if (value.startsWith("{")) readEmbedded(name, value, this.#line, this.#finder, this.#findings);
    else this.#finder.value(name, value, this.#line);
  }

  #section(): boolean {
    const startsLine = this.#at === 0 || this.#text[this.#at - 1] === "\n";
    const section = this.#open.length === 0 && startsLine ? this.#match(SECTION) : null;
    if (!section) return false;
    if (this.#inSection) this.#finder.close();
    this.#finder.open(section[1], this.#line);
    return (this.#inSection = true);
  }

  #comment(char: string): boolean {
    const all = this.#text;
    const start = this.#at;
    if ((char === "#" || char === "@" || char === "i") && this.#match(DIRECTIVE)) {
      this.#findings.warn(
        this.#line,
        "include and #if are not followed: all of this file is read, and no other",
      );
    } else if (char === "/" && all[start + 1] === "*") {
      const end = all.indexOf("*/", start + 2);
      if (end === -1)
        this.#findings.problem(this.#line, undefined, "the comment that starts here is never closed");
      this.#at = end === -1 ? all.length : end + 2;
      for (let at = start; at < this.#at; at++) if (all[at] === "\n") this.#line++;
      return true;
    } else if (char !== "d" || !this.#match(QUERY)) {
      const before = start === 0 ? "\n" : all[start - 1];
      // A shell's prompt ends in #, and a URL has // after its colon.
      const isHash = char === "#" && /[\s,;]/.test(before);
      const isSlashes = char === "/" && all[start + 1] === "/" && before !== ":";
      if (!isHash && !isSlashes && !(char === ";" && before === "\n")) return false;
    }
    const end = all.indexOf("\n", start);
    this.#at = end === -1 ? all.length : end;
    return true;
  }

  /** A string that ends on its own line. A lone quote, as in prose, is not one. */
  #string(): string | undefined {
    const all = this.#text;
    const closer = QUOTES[all[this.#at]];
    if (closer === undefined) return undefined;
    let hasEscape = false;
    const last = Math.min(all.length, this.#at + (closer === all[this.#at] ? Infinity : 200));
    for (let end = this.#at + 1; end < last && all[end] !== "\n"; end++) {
      if (all[end] === closer) {
        const value = all.slice(this.#at + 1, end);
        this.#at = end + 1;
        return hasEscape ? unescaped(value) : value;
      }
      if (all[end] === "\\" && all[end + 1] !== "\n") [hasEscape, end] = [true, end + 1];
    }
    return undefined;
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }
}

function unescaped(value: string): string {
  return value.replace(/\\(?:u([0-9a-f]{4})|(.))/gi, (_, code: string | undefined, char: string) => {
    if (code !== undefined) return String.fromCharCode(parseInt(code, 16)).replace("\n", " ");
    return "nrt".includes(char) ? " " : char;
  });
}

/** Reads JSON that is itself a value: in a string, or in a cell of a table. */
export function readEmbedded(
  name: string,
  json: string,
  line: number,
  finder: Finder,
  findings: Findings,
): void {
  finder.open(name, line);
  new LiteralParser(json.replace(/^\{|\}\s*$/g, ""), finder, findings, line).run();
  finder.close();
}

export function readLiterals(text: string, finder: Finder, findings: Findings): void {
  const unclosed = new LiteralParser(text, finder, findings, 1).run();
  if (unclosed !== undefined)
    findings.problem(unclosed, undefined, "the document that starts here is cut short");
  if (/Type "it" for more\s*(\S*>\s*)?$/.test(text.slice(-200))) {
    findings.warn(1, "the shell had more subscribers to show; mongoexport writes them all");
  }
}
