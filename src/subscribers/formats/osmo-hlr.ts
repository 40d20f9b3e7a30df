// osmo-hlr's console: the commands that provision subscribers, and what `show` prints.
import { numberedLines } from "../../io/user-text.js";
import { checkRowCount } from "../collector.js";
import { type Findings, type Format, SettingsRow } from "../row.js";
import { fieldNamed } from "../names.js";

const COMMAND = /^(?:\w[\w-]*[#>] ?)?subscriber (imsi|msisdn|id|imei) (\S+) (.*)/i;
const SHOWN = /^(ID|IMSI|MSISDN|[23]G auth): ?(.*)|^(K|OPC?)=(.*)/i;
const AUD3G = /^update aud3g (\S+) k (.+?)(?: (opc?) (.+?))?(?: ind-bitlen \d+)?$/i;

const tidy = (line: string): string =>
  line
    .replace(/\s+/g, " ")
    .replace(/(^| )[#!].*/, "")
    .trim();

class Session {
  /** Each IMSI that is known, with the line that first named it and the keys that it was given. */
  readonly #subscribers = new Map<string, { line: number; rows: SettingsRow[] }>();
  /** The IMSI behind names such as "id 1" and "msisdn 123". */
  readonly #imsiOf = new Map<string, string>();
  readonly #msisdnOf = new Map<string, string>();
  readonly #findings: Findings;
  #shown: { id?: string; imsi?: string; row?: SettingsRow } = {};

  constructor(findings: Findings) {
    this.#findings = findings;
  }

  command(kind: string, name: string, action: string, line: number): void {
    const imsi = kind === "imsi" ? name : this.#imsiOf.get(`${kind} ${name}`);
    const setsKeys = /^update aud3g\b/i.test(action);
    if (imsi === undefined) {
      if (setsKeys) this.#findings.problem(line, kind, "no earlier row gives this subscriber's IMSI");
      return;
    }
    const alias = /^update ((?:msisdn|imei) \d+)$/i.exec(action);
    const msisdn = /^update msisdn (\S+)$/i.exec(action)?.[1];
    if (msisdn !== undefined) this.#msisdnOf.set(imsi, msisdn);
    if (/^delete$/i.test(action)) this.#msisdnOf.delete(imsi);
    if (alias) this.#imsiOf.set(alias[1].toLowerCase(), imsi);
    else if (/^delete$/i.test(action)) this.#subscribers.delete(imsi);
    else if (/^update aud3g none$/i.test(action)) this.#rowsOf(imsi, line).length = 0;
    else if (setsKeys) this.#setKeys(imsi, action, line);
    else if (!/^show$/i.test(action)) this.#rowsOf(imsi, line);
  }

  output(name: string, value: string, line: number): void {
    const { id, imsi, row } = this.#shown;
    const field = fieldNamed(name);
    if (name === "ID") this.#shown = { id: value };
    else if (name === "IMSI") {
      this.#shown = { imsi: value };
      this.#rowsOf(value, line);
      if (id !== undefined) this.#imsiOf.set(`id ${id}`, value);
    } else if (imsi === undefined) return;
    else if (name === "MSISDN") {
      this.#imsiOf.set(`msisdn ${value}`, imsi);
      this.#msisdnOf.set(imsi, value);
    } else if (name === "3G AUTH" && !/^none$/i.test(value))
      this.#shown.row = this.#newRow(imsi, value, line);
    else if (field) row?.set(field, name, value, line);
  }

  finish(): void {
    for (const [imsi, { line, rows }] of this.#subscribers) {
      if (rows.length === 0) this.#findings.warn(line, "this subscriber has no 3G keys, and is left out");
      for (const row of rows) {
        row.set("msisdn", "msisdn", this.#msisdnOf.get(imsi) ?? "", line);
        this.#findings.add(row);
      }
    }
  }

  #setKeys(imsi: string, action: string, line: number): void {
    const match = AUD3G.exec(action);
    if (!match)
      return this.#findings.problem(line, undefined, "aud3g needs ALGORITHM k K, then op OP or opc OPC");
    const [, algorithm, k, type, code] = match;
    const row = this.#newRow(imsi, algorithm, line);
    row.set("k", "k", k, line);
    if (type) row.set(/c/i.test(type) ? "opc" : "op", type, code, line);
  }

  #newRow(imsi: string, algorithm: string, line: number): SettingsRow {
    const row = new SettingsRow(line, this.#findings);
    row.set("imsi", "imsi", imsi, line);
    row.set("algorithm", "aud3g", algorithm, line);
    this.#rowsOf(imsi, line).push(row);
    return row;
  }

  #rowsOf(imsi: string, line: number): SettingsRow[] {
    const subscriber = this.#subscribers.get(imsi) ?? { line, rows: [] };
    this.#subscribers.set(imsi, subscriber);
    checkRowCount(this.#subscribers.size, "the subscriber file");
    return subscriber.rows;
  }
}

function read(text: string, findings: Findings): void {
  const session = new Session(findings);
  for (const [number, whole] of numberedLines(text)) {
    if (whole === "") continue;
    const line = tidy(whole);
    // A question mark asks the console for help.
    if (line.endsWith("?")) continue;
    const command = COMMAND.exec(line);
    const shown = command ? null : SHOWN.exec(line);
    if (command) session.command(command[1].toLowerCase(), command[2], command[3], number);
    else if (shown) session.output((shown[1] ?? shown[3]).toUpperCase(), shown[2] ?? shown[4], number);
    else if (/\baud3g\b/i.test(line) && /[0-9a-f]{8}/i.test(line))
      findings.problem(number, undefined, "it is not a subscriber command");
  }
  session.finish();
}

export const osmoHlr: Format = {
  name: "osmo-hlr",
  recognise: (head) =>
    head.map(tidy).some((line) => /\d/.test(COMMAND.exec(line)?.[2] ?? "") || /^3G auth:/i.test(line))
      ? read
      : undefined,
};
