import type { Command } from "commander";
import { writeFileAtomic } from "../../io/atomic-file.js";
import { fromUint, hex } from "../../core/bytes.js";
import { checkImsi, guessMncLength } from "../../gba/identities.js";
import { LIMITS } from "../../core/limits.js";
import { systemRandom } from "../../core/random.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { printable, printableJson } from "../../core/text.js";
import { type Fleet, fleetCsv, imsiAt, seededRandom } from "../../subscribers/generate.js";
import { type ReadOptions, readSubscribers } from "../../subscribers/read.js";
import { badUsage, choiceValue, integerValue } from "../flags/values.js";
import { type OutputOptions, print, table, toJson, warn } from "../runtime/output.js";
import { flushOut, writeOut } from "../runtime/standard-output.js";
import { addSubscriberFileOptions } from "../flags/subscriber-file.js";

interface ListOptions extends OutputOptions, ReadOptions {
  readonly showSecrets?: boolean;
}

interface GenerateOptions extends OutputOptions, Omit<Fleet, "mncLength"> {
  readonly out: string;
  readonly mncLength?: number;
  readonly seed?: string;
  readonly force?: boolean;
}

/** A long list is printed in parts, since all of it may not fit in one string. */
const ROWS_AT_ONCE = 5000;

function describe(subscriber: Subscriber, showSecrets: boolean): Record<string, string | number | null> {
  const { imsi, iccid, impi, mncLength, credentials, amf, sqn, gba, macHash, keySchedule } = subscriber;
  const { algorithm, k, opc } = credentials;
  return {
    imsi,
    iccid: iccid ?? null,
    algorithm,
    ...(showSecrets && { k: hex(k), opc: opc ? hex(opc) : null }),
    amf: hex(amf),
    sqn: hex(fromUint(sqn, 6)),
    impi: impi ?? null,
    mncLength: mncLength ?? null,
    gba,
    macHash,
    keySchedule,
  };
}

async function list(path: string, options: ListOptions): Promise<void> {
  const { format, subscribers, warnings, fields } = await readSubscribers(path, options);
  warnings.forEach(warn);
  const { json, showSecrets = false } = options;
  const titles = ["IMSI", "ICCID", "Algorithm", "AMF", "SQN", "GBA", ...(showSecrets ? ["K", "OPc"] : [])];
  if (subscribers.some(({ impi }) => impi !== undefined)) titles.push("IMPI");

  if (json) writeOut(`{"format":${toJson(format)},"warnings":${toJson(warnings)},"subscribers":[`);
  for (let at = 0; at < subscribers.length; at += ROWS_AT_ONCE) {
    const rows = subscribers
      .slice(at, at + ROWS_AT_ONCE)
      .map((subscriber) => describe(subscriber, showSecrets));
    if (json) writeOut((at > 0 ? "," : "") + printableJson(JSON.stringify(rows)).slice(1, -1));
    else {
      const cells = rows.map((row) => titles.map((title) => String(row[title.toLowerCase()] ?? "-")));
      print({}, undefined, table([titles, ...cells]).slice(at > 0 ? 1 : 0));
    }
    if (!(await flushOut())) return;
  }
  if (json) writeOut(`]${fields ? `,"fields":${printableJson(JSON.stringify(fields))}` : ""}}\n`);
  else writeOut(`\n${fields ? fieldsTaken(fields) : ""}${counted(subscribers.length)}, format ${format}\n`);
}

const TITLES: Readonly<Record<string, string | undefined>> = {
  imsi: "IMSI",
  iccid: "ICCID",
  impi: "IMPI",
  mnc: "MNC",
  k: "K",
  op: "OP",
  opc: "OPc",
  opOrOpc: "OP or OPc",
  opType: "OP's type",
  useOpc: "OP's type",
  amf: "AMF",
  sqn: "SQN (hex)",
  sqnDecimal: "SQN (decimal)",
  algorithmId: "algorithm",
};

function fieldsTaken(fields: Readonly<Record<string, string>>): string {
  const list = Object.entries(fields).map(
    ([field, name]) => `${TITLES[field] ?? field} from ${printable(name)}`,
  );
  return `Took ${list.join(", ")}\n`;
}

function counted(count: number): string {
  return `${count} subscriber${count === 1 ? "" : "s"}`;
}

function generate(options: GenerateOptions): void {
  const { out, count, firstImsi, seed, force = false } = options;
  if (checkImsi(firstImsi).length !== 15) throw badUsage("--first-imsi needs 15 digits");
  const fleet = { ...options, mncLength: options.mncLength ?? guessMncLength(firstImsi) };
  const random = seed === undefined ? systemRandom : seededRandom(`${firstImsi} ${seed}`);
  writeFileAtomic(out, fleetCsv(fleet, random), { overwrite: force });
  const lastImsi = imsiAt(fleet, count - 1);
  print(options, { path: out, count, firstImsi, lastImsi }, [
    `Wrote ${counted(count)} to ${out}, with the IMSIs ${firstImsi} to ${lastImsi}`,
  ]);
}

export function define(command: Command): void {
  addSubscriberFileOptions(command.command("list"))
    .description("check a subscriber file and show what it holds")
    .argument("<file>", "a table, a workbook, or a core's or simulator's JSON, YAML, SQL or configuration")
    .option("--show-secrets", "also print K and OPc")
    .option("--json", "print JSON")
    .action(list);
  command
    .command("generate")
    .description("make test subscribers, for the lab and for load")
    .requiredOption("--count <n>", "how many", integerValue("--count", 1, LIMITS.subscriberRows))
    .requiredOption("--out <file>", "the CSV file to write")
    .option("--first-imsi <digits>", "the others follow it", "001010000000001")
    .option("--mnc-length <n>", "2 or 3 (default: by the country code)", integerValue("--mnc-length", 2, 3))
    .option(
      "--algorithm <name>",
      "milenage, tuak or xor",
      choiceValue("--algorithm", "milenage", "tuak", "xor"),
      "milenage",
    )
    .option("--gba <type>", "u or me", choiceValue("--gba", "u", "me"), "u")
    .option("--seed <text>", "make the same keys each time; whoever knows the seed knows the keys")
    .option("--force", "replace the file if it exists")
    .option("--json", "print JSON")
    .action(generate);
}
