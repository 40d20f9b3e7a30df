// Checks of the fields of a stored document, or of a program's options.
// An error names the field and never quotes its value, which may be a key.
// They are written out here because a schema library takes longer to load than a bootstrap takes to run.
import { fromHex } from "./bytes.js";
import { InputError, messageOf } from "./errors.js";

/** Where the values come from. */
export interface Origin {
  /** The error for a problem such as `pin.triesLeft is missing`. */
  refuse(problem: string): Error;
  /** They are a program's arguments: unknown fields are ignored, and another check's error keeps its own code. */
  readonly fromProgram?: boolean;
}

/** A field's name is shown only if it cannot be a key. */
export const isShowable = (name: string): boolean =>
  /^[\w/ -]{1,80}$/.test(name) && !/[\da-f]{8}/i.test(name);

export class Field {
  constructor(
    readonly value: unknown,
    private readonly origin: Origin,
    private readonly path = "",
  ) {}

  fail(problem: string): never {
    throw this.origin.refuse(`${this.path || "it"} ${problem}`);
  }

  #expected(kind: string): never {
    return this.fail(this.value === undefined ? "is missing" : `must be ${kind}`);
  }

  #object(): Readonly<Record<string, unknown>> {
    const { value } = this;
    if (typeof value !== "object" || value === null || Array.isArray(value)) this.#expected("an object");
    return value as Record<string, unknown>;
  }

  #child(name: string, value: unknown): Field {
    return new Field(value, this.origin, this.path ? `${this.path}.${name}` : name);
  }

  #unknown(name: string): never {
    return this.fail(`has an unknown field${isShowable(name) ? `, "${name}"` : ""}`);
  }

  /** Undefined for a field that is absent or null. */
  get optional(): Field | undefined {
    return this.value === undefined || this.value === null ? undefined : this;
  }

  /** One field of an object, whatever others it has. */
  field(name: string): Field {
    return this.#child(name, this.#object()[name]);
  }

  /** The fields of an object. A name outside `names` is refused, since the next write would drop it. */
  fields<Name extends string>(...names: readonly Name[]): Record<Name, Field> {
    const object = this.#object();
    if (!this.origin.fromProgram) {
      for (const name of Object.keys(object)) if (!names.includes(name as Name)) this.#unknown(name);
    }
    const fields = {} as Record<Name, Field>;
    for (const name of names) fields[name] = this.#child(name, object[name]);
    return fields;
  }

  /** The fields of an object whose names are data. Each name must pass `isKnown`. */
  entries(isKnown: (name: string) => boolean): [name: string, field: Field][] {
    return Object.entries(this.#object()).map(([name, value]) =>
      isKnown(name) ? [name, this.#child(name, value)] : this.#unknown(name),
    );
  }

  list(most = Infinity): Field[] {
    if (!Array.isArray(this.value)) this.#expected("a list");
    if (this.value.length > most)
      this.fail(`has ${this.value.length} entries, and there is room for ${most}`);
    return this.value.map((item, i) => new Field(item, this.origin, `${this.path}[${i}]`));
  }

  text(form?: RegExp, rule = "text"): string {
    if (typeof this.value !== "string" || form?.test(this.value) === false)
      this.#expected(this.origin.fromProgram && typeof this.value === "string" ? rule : `${rule}, in quotes`);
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

  /** In a document, letter case, spaces around a word and quotes around a number make no difference. */
  choice<const Choice extends string | number>(...choices: readonly Choice[]): Choice {
    const { value } = this;
    if (choices.includes(value as Choice)) return value as Choice;
    const isTyped = !this.origin.fromProgram && (typeof value === "string" || typeof value === "number");
    const word = isTyped ? String(value).trim().toLowerCase() : "";
    const rule = choices.length > 1 ? `one of ${choices.join(", ")}` : String(choices[0]);
    return choices.find((choice) => String(choice) === word) ?? this.#expected(rule);
  }

  /** A document has hex, and a program has bytes. */
  bytes(least = 1, most = least): Uint8Array {
    const bytes = this.value instanceof Uint8Array ? this.value : this.#fromHex(this.text(undefined, "hex"));
    if (bytes.length >= least && bytes.length <= most) return bytes;
    return this.fail(
      `has ${bytes.length} bytes, and needs ${least === most ? least : `${least} to ${most}`}`,
    );
  }

  #fromHex(text: string): Uint8Array {
    try {
      return fromHex(text, this.path);
    } catch (error) {
      throw this.origin.refuse(messageOf(error));
    }
  }

  /** Runs a check from elsewhere, whose message quotes no secret, and makes its complaint this field's. */
  checked<Value, Result>(value: Value, check: (value: Value) => Result): Result {
    try {
      return check(value);
    } catch (error) {
      if (error instanceof InputError && !this.origin.fromProgram) this.fail(`is wrong: ${error.message}`);
      throw error;
    }
  }
}
