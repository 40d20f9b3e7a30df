// Checks of a card file's fields. An error names the field and never quotes its value, which may be a key.
// They are written out here because a schema library takes longer to load than a bootstrap takes to run.
import { fromHex } from "../../core/bytes.js";
import { InputError, messageOf } from "../../core/errors.js";

export function damaged(source: string, problem: string): InputError {
  return new InputError("bad-card-file", `${source} is damaged: ${problem}`, {
    hint: "Correct it by docs/card.md, or make another with `simstrap card new`. It has not been changed.",
  });
}

export class Field {
  constructor(
    readonly value: unknown,
    private readonly source: string,
    private readonly path = "",
  ) {}

  fail(problem: string): never {
    throw damaged(this.source, `${this.path || "it"} ${problem}`);
  }

  #expected(kind: string): never {
    return this.fail(this.value === undefined ? "is missing" : `must be ${kind}`);
  }

  /** Undefined for a field that is absent or null. */
  get optional(): Field | undefined {
    return this.value === undefined || this.value === null ? undefined : this;
  }

  /** The fields of an object. A name outside `names` is refused, since the next write would drop it. */
  fields<Name extends string>(...names: readonly Name[]): Record<Name, Field> {
    const { value, source, path } = this;
    if (typeof value !== "object" || value === null || Array.isArray(value)) this.#expected("an object");
    const stray = Object.keys(value).find((name) => !names.includes(name as Name));
    if (stray !== undefined)
      this.fail(`has an unknown field${/^(\w+\/\w{4}|[a-z_/ -]{1,24})$/i.test(stray) ? `, "${stray}"` : ""}`);
    const field = (name: Name): Field =>
      new Field((value as Record<string, unknown>)[name], source, path ? `${path}.${name}` : name);
    return Object.fromEntries(names.map((name) => [name, field(name)])) as Record<Name, Field>;
  }

  list(most = Infinity): Field[] {
    if (!Array.isArray(this.value)) this.#expected("a list");
    if (this.value.length > most)
      this.fail(`has ${this.value.length} entries, and there is room for ${most}`);
    return this.value.map((item, i) => new Field(item, this.source, `${this.path}[${i}]`));
  }

  text(form?: RegExp, rule = "text"): string {
    if (typeof this.value !== "string" || form?.test(this.value) === false)
      this.#expected(`${rule}, in quotes`);
    return this.value;
  }

  boolean(): boolean {
    return typeof this.value === "boolean" ? this.value : this.#expected("true or false");
  }

  integer(least: number, most: number): number {
    const value =
      typeof this.value === "string" && /^\d+$/.test(this.value) ? Number(this.value) : this.value;
    if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
    return this.#expected(`a whole number from ${least} to ${most}`);
  }

  /** Letter case, spaces around a word and quotes around a number make no difference. */
  choice<const Choice extends string | number>(...choices: readonly Choice[]): Choice {
    const { value } = this;
    const word =
      typeof value === "string" || typeof value === "number" ? String(value).trim().toLowerCase() : "";
    const rule = choices.length > 1 ? `one of ${choices.join(", ")}` : String(choices[0]);
    return choices.find((choice) => String(choice) === word) ?? this.#expected(rule);
  }

  bytes(least = 1, most = least): Uint8Array {
    const text = this.text(undefined, "hex");
    let bytes: Uint8Array;
    try {
      bytes = fromHex(text, this.path);
    } catch (error) {
      throw damaged(this.source, messageOf(error));
    }
    if (bytes.length >= least && bytes.length <= most) return bytes;
    return this.fail(
      `has ${bytes.length} bytes, and needs ${least === most ? least : `${least} to ${most}`}`,
    );
  }

  /** Runs a check from elsewhere, whose message quotes no secret, and makes its complaint this field's. */
  checked<T>(check: () => T): T {
    try {
      return check();
    } catch (error) {
      if (error instanceof InputError && error.code !== "bad-card-file")
        this.fail(`is wrong: ${error.message}`);
      throw error;
    }
  }
}
