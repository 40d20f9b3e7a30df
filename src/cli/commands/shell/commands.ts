// The shell's commands: those of `simstrap card`, and a few of its own.
import { pathText } from "../../../apdu/catalogue/paths.js";
import { INS } from "../../../apdu/command.js";
import { exchange } from "../../../apdu/exchange.js";
import { instructionByCode } from "../../../apdu/instructions.js";
import { statusMeaning, swHex } from "../../../apdu/status.js";
import { fromHex, hex } from "../../../core/bytes.js";
import { badUsage } from "../../flags/values.js";
import { print } from "../../runtime/output.js";
import { confirmChange } from "../card/confirm.js";
import { create } from "../card/create.js";
import { remove } from "../card/delete.js";
import { addDiffFlags, printComparison, snapshotOf, snapshotOfNamed, withoutCodes } from "../card/diff.js";
import { dump } from "../card/dump.js";
import { ls } from "../card/ls.js";
import type { Operation } from "../card/operation.js";
import { pin } from "../card/pin.js";
import { read } from "../card/read.js";
import { resize } from "../card/resize.js";
import { services } from "../card/services.js";
import { set } from "../card/set.js";
import { write } from "../card/write.js";

const READING: readonly number[] = [
  INS.select,
  INS.status,
  INS.readBinary,
  INS.readRecord,
  INS.retrieveData,
  INS.getResponse,
  INS.getChallenge,
  INS.manageChannel,
];

/** Whether an APDU neither changes a card nor carries a secret. VERIFY and UNBLOCK with no data only ask for a counter. */
export function onlyReads(apdu: Uint8Array): boolean {
  const asksCounter =
    (apdu[1] === INS.verifyPin || apdu[1] === INS.unblockPin) && apdu.length <= 5 && !apdu[4];
  return READING.includes(apdu[1]) || asksCounter;
}

const apdu: Operation = {
  declare: (command) =>
    command.argument("<hex...>", "one APDU, which meets the card's access rules as it is"),
  writes: true,
  async run(card, words, flags) {
    const command = fromHex(words.join(""), "the APDU");
    if (command.length < 4) throw badUsage("an APDU needs at least CLA, INS, P1 and P2");
    if (!card.isSoftware && !onlyReads(command)) {
      const name = instructionByCode(command[1])?.name ?? "an unknown command";
      await confirmChange(
        [`This will send ${name} (${hex(command.subarray(0, 4))}), which may change the card.`],
        flags,
        card.ask,
      );
    }
    const { data, sw } = await exchange(card.watched, command);
    const shown = onlyReads(command) || flags.showSecrets ? command : command.subarray(0, 4);
    print(flags, { command: shown, data, sw: swHex(sw) }, [
      `${data.length > 0 ? `${hex(data)} ` : ""}${swHex(sw)}  ${statusMeaning(sw)}`,
    ]);
  },
};

const cd: Operation = {
  declare: (command) =>
    command.argument("[path]", "a directory, by default the MF; a file is selected for raw APDUs"),
  async run({ files }, [text = "/"]) {
    const { path, fcp } = await files.navigator.select(files.resolve(text));
    files.directory = fcp.structure === "df" ? path : path.slice(0, -1);
  },
};

const pwd: Operation = {
  declare: () => undefined,
  run({ files }, _, flags) {
    const path = pathText(files.directory);
    return Promise.resolve(print(flags, { path }, [path]));
  },
};

const reset: Operation = {
  declare: () => undefined,
  async run({ watched, files }, _, flags) {
    await watched.reset();
    files.directory = files.resolve("/");
    print(flags, { reset: true, atr: watched.atr }, [watched.atr ? hex(watched.atr) : "done"]);
  },
};

const diff: Operation = {
  declare: (command) => addDiffFlags(command.argument("<card>", "the card to compare this one with")),
  async run(card, [other = ""], flags) {
    const first = await snapshotOf(card, flags);
    printComparison(first, await snapshotOfNamed(other, withoutCodes(flags)), flags);
  },
};

export const COMMANDS: Readonly<Record<string, readonly [summary: string, Operation]>> = {
  ls: ["list the files below a directory", ls],
  cd: ["change the current directory", cd],
  pwd: ["print the current directory", pwd],
  read: ["print a file's value", read],
  write: ["change a file's value", write],
  services: ["list services, or switch them on and off", services],
  pin: ["show, verify, change, enable, disable or unblock a code", pin],
  apdu: ["send an APDU; a line of hex alone does the same", apdu],
  reset: ["reset the card", reset],
  dump: ["save all that is readable", dump],
  diff: ["compare with another card", diff],
  create: ["add a file to a card file", create],
  resize: ["change the size of a file of a card file", resize],
  delete: ["delete a file of a card file", remove],
  set: ["change the keys, SQN or codes of a card file", set],
};

/** A line of hex is an APDU. No command's name is hex of four bytes. */
export function withImpliedCommand(words: readonly string[]): readonly string[] {
  return /^(0x)?[\da-f:]{8}/i.test(words.join("")) && !Object.hasOwn(COMMANDS, words[0])
    ? ["apdu", ...words]
    : words;
}
