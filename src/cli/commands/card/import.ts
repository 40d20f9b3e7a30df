import { join } from "node:path";
import type { Command } from "commander";
import { RefusedError } from "../../../core/errors.js";
import { checkImsi, mncLengthIsGuess } from "../../../gba/identities.js";
import { writeCardFolder } from "../../../profiles/card-folder.js";
import { type ImportOptions, planImport } from "../../../profiles/import.js";
import { iccidFromImsi } from "../../../uicc/new-state.js";
import { hexValue } from "../../flags/values.js";
import { type NewCardFlags, addNewCardFlags, cardOptionsOf } from "../../flags/new-card.js";
import { type OutputOptions, print, table, warn } from "../../runtime/output.js";
import { addSubscriberFileOptions } from "../../flags/subscriber-file.js";

interface Flags extends NewCardFlags, OutputOptions, Omit<ImportOptions, "card"> {
  readonly out: string;
  readonly ignorePins?: boolean;
}

/** Ctrl-C lets the work clear up after itself, since what it has written so far holds keys. */
async function interruptibly(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  const stop = (): void => controller.abort(new RefusedError("interrupted", "stopped; nothing was imported"));
  process.on("SIGINT", stop).on("SIGTERM", stop);
  try {
    await work(controller.signal);
  } finally {
    process.off("SIGINT", stop).off("SIGTERM", stop);
  }
}

async function run(file: string, flags: Flags): Promise<void> {
  const { overwrite, ...card } = cardOptionsOf(flags);
  const options = { ...flags, card, withCodes: !flags.ignorePins };
  const plan = await planImport(file, options);
  const cards = plan.cards.map(({ subscriber: { imsi, iccid } }) => ({
    imsi,
    iccid: iccid ?? iccidFromImsi(imsi),
    path: join(flags.out, `${imsi}.json`),
  }));
  const files = plan.cards.map((planned, i) => ({
    path: cards[i].path,
    text: () => planned.build().serialize(),
  }));
  await interruptibly((signal) => writeCardFolder(flags.out, files, { overwrite, signal }));
  plan.warnings.forEach(warn);
  if (plan.cards.some(({ subscriber }) => mncLengthIsGuess(subscriber))) {
    warn(
      "the file does not give the length of the MNC, so it is a guess from the country; --mnc-length sets it",
    );
  }
  const rows = flags.json ? [] : cards.map(({ imsi, iccid, path }) => [imsi, iccid, path]);
  print(flags, { cards }, table([["IMSI", "ICCID", "Card"], ...rows]));
}

export function define(command: Command): void {
  command
    .argument("<file>", "a subscriber file, a SAIP package, a card dump, or pySim-shell's fsdump or export")
    .requiredOption("--out <dir>", "the folder for the cards, each named IMSI.json")
    .option("--imsi <digits>", "take only this subscriber", checkImsi)
    .addOption(
      command
        .createOption("--k <hex>", "for a dump: the card's key")
        .env("SIMSTRAP_K")
        .argParser(hexValue("--k", 16, 32)),
    )
    .option("--keys <file>", "for a dump: a subscriber file that lists the card")
    .option("--enable-pin", "make each card ask for the PIN that the file gives it")
    .option("--ignore-pins", "do not take the file's PINs, PUKs and ADM codes");
  addNewCardFlags(addSubscriberFileOptions(command)).option("--json", "print the result as JSON").action(run);
}
