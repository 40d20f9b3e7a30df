// A command line, TS 27.007 4.1: basic commands follow one another, and a semicolon ends an extended one.

export interface AtCommand {
  /** In capitals, such as `E`, `&F` or `+CPIN`. */
  readonly name: string;
  /** `NAME` and `NAME=VALUES` are run, `NAME?` reads, and `NAME=?` tests. */
  readonly form: "run" | "read" | "test";
  /** Without their quotes, which may be left out. An omitted value is empty. */
  readonly values: readonly string[];
}

const BASIC = /(&?[A-Z])(\d*);?/iy;
const EXTENDED = /(\+[A-Z][A-Z\d]*)(?:(=\?)|(\?)|=((?:"[^"]*"|[^";])*))?(?:;|$)/iy;
const VALUE = /(?:"([^"]*)"|([^",]*))(,|$)/y;

function matchAt(pattern: RegExp, text: string, at: number): readonly (string | undefined)[] | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function valuesOf(list: string): string[] | undefined {
  const values: string[] = [];
  for (let at = 0; ;) {
    const [whole, quoted, bare = "", comma] = matchAt(VALUE, list, at) ?? [];
    if (whole === undefined) return undefined;
    values.push(quoted ?? bare);
    if (!comma) return values;
    at += whole.length;
  }
}

/** The commands after `AT`. The last is undefined if the rest of the line cannot be read. */
export function* commandsOf(body: string): Generator<AtCommand | undefined, void, void> {
  const text = body.replace(/("[^"]*")| +/g, "$1");
  for (let at = 0; at < text.length;) {
    const basic = matchAt(BASIC, text, at);
    const [whole, name, test, read, list] = basic
      ? [basic[0], basic[1], undefined, undefined, basic[2]]
      : (matchAt(EXTENDED, text, at) ?? []);
    const values = list ? valuesOf(list) : [];
    if (!whole || !name || !values) return yield undefined;
    yield { name: name.toUpperCase(), form: test ? "test" : read ? "read" : "run", values };
    at += whole.length;
  }
}
