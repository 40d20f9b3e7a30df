// The flags that several commands share.
import type { Command } from "commander";
import type { Application } from "../../apdu/services.js";
import type { HeaderLines } from "../../core/trace.js";
import type { ModeChoice } from "../../me/ub/card-subscription.js";
import type { UbOptions } from "../../me/ub/procedure.js";
import { cardAddress } from "../../readers/address.js";
import { badUsage, choiceValue, repeated, secondsValue } from "./values.js";
import type { OutputOptions } from "../runtime/output.js";
import { inGroup } from "../help/flag-groups.js";

export interface TraceFlags extends OutputOptions {
  /** How many times -v was given. */
  readonly verbose?: number;
  readonly trace?: string[];
  readonly showSecrets?: boolean;
  readonly timeout?: number;
}

export interface CardFlags extends TraceFlags {
  readonly card?: string;
  readonly app?: Application;
  readonly mode?: ModeChoice | "digest";
  readonly pin?: string;
  readonly lastPinTry?: boolean;
}

export interface NetworkFlags extends TraceFlags {
  readonly cacert?: string;
  readonly resolve?: string[];
}

export interface MeFlags extends CardFlags, NetworkFlags {
  readonly appName?: string;
  readonly bsf?: string;
  readonly realm?: string;
  readonly userAgent?: string;
  readonly ubHeader?: string[];
  readonly tmpi: boolean;
  readonly impi?: string;
  readonly password?: string;
}

/** A flag that a variable of the environment can stand in for. */
export function addEnvFlag(
  command: Command,
  flags: string,
  description: string,
  variable: string,
  read?: (text: string) => string,
): Command {
  const option = command.createOption(flags, description);
  if (read) option.argParser(read);
  // An empty variable counts as unset.
  return command.addOption(process.env[variable] === "" ? option : option.env(variable));
}

/** Lets a command that takes nothing but a card be given it with no --card. It comes before SIMSTRAP_CARD. */
export function addCardArgument(command: Command): Command {
  return command.argument("[card]", "the same as --card").hook("preAction", () => {
    const card = command.args.at(0);
    if (card === undefined) return;
    if (command.getOptionValueSource("card") === "cli")
      throw badUsage("a card is given both as an argument and with --card", "Give one of the two.");
    command.setOptionValueWithSource("card", cardAddress(card), "cli");
  });
}

const addJsonFlag = inGroup("Output", (command: Command): Command => {
  return command.option("--json", "print JSON");
});

const addAppFlag = inGroup("Card", (command: Command): Command => {
  return command.option("--app <name>", "isim or usim", choiceValue("--app", "isim", "usim"));
});

const addServerFlags = inGroup("Network", (command: Command): Command => {
  return addEnvFlag(
    command,
    "--cacert <file>",
    "trust these CAs in place of the system's",
    "SIMSTRAP_CACERT",
  ).option("--resolve <host:port:address>", "use this address for a name", repeated);
});

const addUbFlags = inGroup("Bootstrapping", (command: Command): Command => {
  return command
    .option("--realm <realm>", "the realm of the first request on Ub")
    .option("--user-agent <text>", "comes before GBA's tokens in User-Agent")
    .option("--ub-header <header>", "an extra header on Ub, as `Name: value`", repeated)
    .option("--no-tmpi", "always send the IMPI");
});

export const addTraceFlags = inGroup("Output", (command: Command): Command => {
  if (command.options.some(({ long }) => long === "--verbose")) return command;
  return addJsonFlag(command)
    .option(
      "-v, --verbose",
      "show each APDU and message in a line; -vv adds its bytes and fields",
      (_, count: number = 0) => count + 1,
    )
    .option("--trace <file>", "record them in a .pcapng, .html or .jsonl file; may be repeated", repeated)
    .option("--show-secrets", "do not mask PINs and keys");
});

function addTimeoutFlag(command: Command): Command {
  if (command.options.some(({ long }) => long === "--timeout")) return command;
  return command.option(
    "--timeout <seconds>",
    "the longest wait on a card or a server (default: 10)",
    secondsValue("--timeout"),
  );
}

export const addCardFlags = inGroup("Card", (command: Command): Command => {
  addEnvFlag(
    command,
    "--card <card>",
    "a card file, pcsc:, pcsc:NAME or at:DEVICE",
    "SIMSTRAP_CARD",
    cardAddress,
  );
  addAppFlag(command).option(
    "--mode <mode>",
    "auto (the default), u, me, 2g or digest",
    choiceValue("--mode", "auto", "u", "me", "2g", "digest"),
  );
  addEnvFlag(command, "--pin <digits>", "presented once, if the card asks for it", "SIMSTRAP_PIN").option(
    "--last-pin-try",
    "present the PIN even if only one try is left",
  );
  return addTraceFlags(addTimeoutFlag(command));
});

/** The shared flags of a card, but for those that mean nothing here. */
export function addOpeningFlags(command: Command, ...unwanted: string[]): Command {
  const shared = addCardFlags(command.createCommand()).options;
  for (const option of shared)
    if (![...unwanted, "--mode"].includes(option.long ?? "")) command.addOption(option);
  return command;
}

export function addNetworkFlags(command: Command): Command {
  addServerFlags(command);
  return addTraceFlags(addTimeoutFlag(command));
}

/** For a command that may bootstrap. */
export const addMeFlags = inGroup("Bootstrapping", (command: Command): Command => {
  addEnvFlag(command, "--bsf <url>", "the BSF; by default its name comes from the card", "SIMSTRAP_BSF");
  addUbFlags(addNetworkFlags(addCardFlags(command)))
    .option("--app-name <name>", "choose the application by its label or its IMPI")
    .option("--impi <nai>", "with --mode digest: the user");
  return addEnvFlag(
    command,
    "--password <text>",
    "with --mode digest: the SIP Digest password",
    "SIMSTRAP_PASSWORD",
  );
});

/** The ME's flags that also make sense for many handsets at once. */
export function addFleetFlags(command: Command): Command {
  for (const add of [addAppFlag, addTimeoutFlag, addJsonFlag, addServerFlags, addUbFlags]) add(command);
  return command;
}

/** The options that the flags of `addUbFlags` stand for. */
export function ubOptionsOf({ realm, userAgent, ubHeader, tmpi }: MeFlags): Omit<UbOptions, "bsf"> {
  return { tmpi, realm, userAgent, ubHeaders: headersFrom("--ub-header", ubHeader) };
}

/** Headers as curl takes them. Text beyond ASCII is sent as UTF-8. */
export function headersFrom(flag: string, lines: readonly string[] = []): HeaderLines {
  return lines.map((line) => {
    const colon = line.indexOf(":");
    if (colon < 1) throw badUsage(`${flag} takes "Name: value", and this one has no name and colon`);
    return [line.slice(0, colon).trim(), Buffer.from(line.slice(colon + 1).trim()).toString("latin1")];
  });
}

export function timeoutMsOf({ timeout }: TraceFlags): number | undefined {
  return timeout === undefined ? undefined : Math.ceil(timeout * 1000);
}
