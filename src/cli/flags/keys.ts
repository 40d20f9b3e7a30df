// The flags that give a subscriber's keys and identities, for `card new`, `explain` and `derive`.
import type { Command } from "commander";
import { fromHex, toUint } from "../../core/bytes.js";
import { parseMilenageC, parseMilenageR } from "../../crypto/milenage-constants.js";
import { guessMncLength, mncLengthIsGuess } from "../../gba/identities.js";
import type { Credentials } from "../../gba/subscriber.js";
import { badUsage, choiceValue, integerValue } from "./values.js";
import { warn } from "../runtime/output.js";
import { inGroup } from "../help/flag-groups.js";

type KeyName = "k" | "op" | "opc";

/** The keys are still text: the algorithm decides their lengths. */
export type KeyFlags = Partial<Record<KeyName, string>> &
  Omit<Credentials, KeyName | "gsmAlgorithm" | "gsmKey">;

export function sqnValue(text: string): number {
  const digits = text.replace(/^0x|[\s:]/gi, "");
  if (digits === "") throw badUsage("--sqn takes 1 to 12 hex digits");
  return toUint(fromHex(digits.padStart(12, "0"), "--sqn", [6]));
}

/** A key from its flag, or else from the environment. */
function key(flags: KeyFlags, name: KeyName, lengths: number[], variable?: string): Uint8Array | undefined {
  const given = flags[name];
  if (given !== undefined) return fromHex(given, `--${name}`, lengths);
  const text = variable && process.env[variable];
  return text ? fromHex(text, variable, lengths) : undefined;
}

export function credentialsOf(flags: KeyFlags): Credentials {
  const { algorithm, resLength, macLength, ckLength, ikLength, keccakIterations } = flags;
  const tuak = algorithm === "tuak";
  if (!tuak && (macLength ?? ckLength ?? ikLength ?? keccakIterations) !== undefined) {
    throw badUsage("--mac-length, --ck-length, --ik-length and --keccak-iterations need --algorithm tuak");
  }
  const { milenageR, milenageC } = flags;
  if (algorithm !== "milenage" && (milenageR ?? milenageC))
    throw badUsage("--milenage-r and --milenage-c are only for Milenage");
  const k = key(flags, "k", tuak ? [16, 32] : [16], "SIMSTRAP_K");
  if (!k) throw badUsage("the key K is missing", "Give --k, or set SIMSTRAP_K.");
  if (algorithm === "xor") {
    if ((flags.op ?? flags.opc) !== undefined) warn("the XOR algorithm has no OP or OPc, so it is ignored");
    return { algorithm, k, resLength };
  }
  const op = key(flags, "op", [tuak ? 32 : 16]);
  const opc = key(flags, "opc", [tuak ? 32 : 16], op ? undefined : "SIMSTRAP_OPC");
  if (!op && !opc) throw badUsage(`${algorithm} needs OP or OPc`, "Give --op or --opc, or set SIMSTRAP_OPC.");
  return {
    algorithm,
    k,
    op,
    opc,
    resLength,
    milenageR,
    milenageC,
    macLength,
    ckLength,
    ikLength,
    keccakIterations,
  };
}

export function addMilenageFlags(command: Command): Command {
  return command
    .option("--milenage-r <bits,...>", "the operator's own r1 to r5 (default: 64,0,32,64,96)", parseMilenageR)
    .option("--milenage-c <hex,...>", "the operator's own c1 to c5, each of 32 hex digits", parseMilenageC);
}

export const addKeyFlags = inGroup("Keys and algorithm", (command: Command): Command => {
  const bytes = (flag: string): ((text: string) => number) => integerValue(flag, 4, 32);
  // SIM vendors and pySim call the key Ki.
  command.on("option:ki", (text: string) => command.setOptionValueWithSource("k", text, "cli"));
  command
    .option("--k <hex>", "the subscriber's key, also called Ki (or SIMSTRAP_K)")
    .addOption(command.createOption("--ki <hex>").hideHelp())
    .option("--op <hex>", "the operator's OP, or TOP for TUAK")
    .option("--opc <hex>", "OPc, or TOPc for TUAK (or SIMSTRAP_OPC)")
    .option(
      "--algorithm <name>",
      "milenage, tuak or xor",
      choiceValue("--algorithm", "milenage", "tuak", "xor"),
      "milenage",
    )
    .option("--res-length <bytes>", "the length of RES (default: 8, and 16 for XOR)", bytes("--res-length"))
    .option("--mac-length <bytes>", "TUAK: 8, 16 or 32 (default: 8)", bytes("--mac-length"))
    .option("--ck-length <bytes>", "TUAK: 16 or 32 (default: 16)", bytes("--ck-length"))
    .option("--ik-length <bytes>", "TUAK: 16 or 32 (default: 16)", bytes("--ik-length"))
    .option("--keccak-iterations <n>", "TUAK (default: 1)", integerValue("--keccak-iterations", 1, 255));
  return addMilenageFlags(command);
});

export const addSubscriberFlags = inGroup("Subscription", (command: Command): Command => {
  return command
    .option("--iccid <digits>", "the card's number (default: made from the IMSI)")
    .option("--impi <nai>", "the ISIM's private identity (default: made from the IMSI)")
    .option(
      "--mnc-length <n>",
      "2 or 3 (default: a guess from the country)",
      integerValue("--mnc-length", 2, 3),
    )
    .option("--gba <u|me>", "whether the card offers GBA_U (default: u)", choiceValue("--gba", "u", "me"))
    .option(
      "--mac-hash <name>",
      "sha1 or sha256, for MAC* (default: sha1)",
      choiceValue("--mac-hash", "sha1", "sha256"),
    )
    .option(
      "--key-schedule <name>",
      "published, or split as in the 2004 draft (default: published)",
      choiceValue("--key-schedule", "published", "split"),
    );
});

export function warnOfGuessedMnc(subscriber: { imsi: string; mncLength?: number }): void {
  if (!mncLengthIsGuess(subscriber)) return;
  warn(
    `the MNC is taken to have ${guessMncLength(subscriber.imsi)} digits, which is a guess; --mnc-length sets it`,
  );
}
