import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { followLinks, writeFailure, writeFileAtomic } from "../../io/atomic-file.js";
import { InputError } from "../../core/errors.js";
import { Field } from "../../core/field.js";
import { lockFile } from "../../io/file-lock.js";
import { LIMITS } from "../../core/limits.js";
import { readUserText } from "../../io/user-text.js";
import { EMPTY_STATE, type MeState, type StateStore } from "./state.js";

const FORMAT = "simstrap-me";
const VERSION = 1;

/** The furthest that a Date can be from 1970, in milliseconds. */
const MAX_TIME = 8.64e15;

type Check = (field: Field) => unknown;
const text: Check = (field) => field.text();
const time: Check = (field) =>
  (typeof field.value === "number" && Math.abs(field.value) <= MAX_TIME) ||
  field.fail("must be a time in milliseconds");
const bytes: Check = (field) => field.text(/^([0-9a-f]{2})+$/, "lower-case hex");
const optional =
  (check: Check): Check =>
  (field) =>
    field.value === undefined || check(field);

const ORIGIN = {
  source: text,
  impi: text,
  mode: text,
  bsf: text,
  btid: text,
  expires: time,
  validUntil: time,
};
const LISTS: Record<Exclude<keyof MeState, "iccid">, Record<string, Check>> = {
  bootstraps: {
    ...ORIGIN,
    rand: bytes,
    ks: optional(bytes),
    notOnCard: optional(text),
    bootstrappedAt: optional(time),
  },
  nafKeys: { ...ORIGIN, nafId: bytes, key: bytes },
  tmpis: { impi: text, bsf: text, tmpi: text },
  localKeys: {
    btid: text,
    validUntil: time,
    key: bytes,
    counterLimit: bytes,
    nafId: bytes,
    terminalId: bytes,
    terminalAppId: bytes,
    uiccAppId: bytes,
    randx: bytes,
  },
};

/** Unknown fields are let through, since every write keeps them. */
function checkState(state: Field): void {
  text(state.field("iccid"));
  for (const [list, checks] of Object.entries(LISTS)) {
    for (const entry of state.field(list).list()) {
      for (const [name, check] of Object.entries(checks)) check(entry.field(name));
    }
  }
}

/** The state of an ME that stays on between runs. Several processes may share it. */
export class StateFile implements StateStore {
  readonly path: string;

  constructor(private readonly folder: string) {
    this.path = join(folder, "me.json");
  }

  async read(): Promise<MeState | undefined> {
    if (!existsSync(this.path)) return undefined;
    try {
      return this.#parse(
        await readUserText(this.path, { what: "the ME's state", limitBytes: LIMITS.cardFileBytes }),
      );
    } catch (error) {
      // Another process may have wiped it since.
      if (!existsSync(this.path)) return undefined;
      throw error;
    }
  }

  async update(change: (state: MeState) => MeState): Promise<void> {
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw writeFailure(this.folder, error);
    }
    await this.#locked(async () => {
      const document = { format: FORMAT, version: VERSION, ...change((await this.read()) ?? EMPTY_STATE) };
      writeFileAtomic(this.path, `${JSON.stringify(document, null, 2)}\n`, { mode: 0o600, overwrite: true });
    });
  }

  async wipe(): Promise<void> {
    // A process that died in the first write has left keys in a temporary file, which goes with its lock.
    if (!existsSync(this.path) && !existsSync(`${this.path}.lock`)) return;
    await this.#locked(() => {
      try {
        rmSync(followLinks(this.path).target, { force: true });
      } catch (error) {
        throw writeFailure(this.path, error);
      }
    });
  }

  async #locked(action: () => Promise<void> | void): Promise<void> {
    const lock = await lockFile(this.path, { waitMs: LIMITS.timeoutMs });
    try {
      await action();
    } finally {
      lock.release();
    }
  }

  #parse(content: string): MeState {
    const damaged = (cause: string): InputError =>
      new InputError("bad-me-state", `${this.path} is damaged: ${cause}`, {
        hint: "`simstrap forget` removes it, and the next command bootstraps again.",
      });
    let document: Record<string, unknown> | null;
    try {
      document = JSON.parse(content) as Record<string, unknown> | null;
    } catch {
      // The parser's own message would quote the file, keys and all.
      throw damaged("it is not JSON");
    }
    const { format, version, ...state } = document ?? {};
    if (format !== FORMAT || typeof version !== "number") throw damaged("it is not an ME's state");
    if (version > VERSION) {
      throw new InputError(
        "newer-format",
        `${this.path} has format version ${version}, and this simstrap reads up to ${VERSION}`,
        {
          hint: "Upgrade simstrap, or set SIMSTRAP_HOME to another folder.",
        },
      );
    }
    checkState(new Field(state, { refuse: damaged }));
    return state as unknown as MeState;
  }
}
