// The flags that shape a software card, for `card new` and `card import`.
import type { Command } from "commander";
import { type CardOptions, HABIT_NAMES, type Habit, MAX_SLOTS } from "../../uicc/options.js";
import { choiceValue, integerValue } from "./values.js";
import { inGroup } from "../help/flag-groups.js";

export interface NewCardFlags extends Pick<
  CardOptions,
  "pin" | "puk" | "pin2" | "puk2" | "adm" | "nafSlots" | "localKeySlots" | "keyCenter" | "protocol"
> {
  readonly isim: boolean;
  readonly gsmContext: boolean;
  readonly habit?: readonly Habit[];
  readonly force?: boolean;
}

function habits(text: string, earlier: readonly Habit[] = []): Habit[] {
  return [...new Set([...earlier, ...text.split(",").map(choiceValue("--habit", ...HABIT_NAMES))])];
}

export const addNewCardFlags = inGroup("The new card", (command: Command): Command => {
  return command
    .option("--no-isim", "make a card with only a USIM")
    .option("--pin <digits>", "enable the PIN, with this value (or SIMSTRAP_PIN)")
    .option("--puk <digits>", "the code that unblocks the PIN (default: 12345678)")
    .option("--pin2 <digits>", "the second PIN, for fixed dialling and call costs (default: 5678)")
    .option("--puk2 <digits>", "the code that unblocks PIN2 (default: 87654321)")
    .option("--adm <code>", "the administrator's code, as digits or 16 hex digits (default: 88888888)")
    .option(
      "--naf-slots <n>",
      "NAF keys that each application holds (default: 8)",
      integerValue("--naf-slots", 1, MAX_SLOTS),
    )
    .option(
      "--local-key-slots <n>",
      "Ks_local keys that the card holds (default: 8)",
      integerValue("--local-key-slots", 1, MAX_SLOTS),
    )
    .option("--key-center <fqdn>", "the NAF Key Center's name, for EF_NAFKCA")
    .option(
      "--protocol <t0|t1>",
      "the transmission protocol (default: t0)",
      choiceValue("--protocol", "t0", "t1"),
    )
    .option("--no-gsm-context", "refuse the GSM context and class A0, and give no Kc")
    .option(
      "--habit <name>",
      `behave as some real cards do; may be repeated: ${HABIT_NAMES.join(", ")}`,
      habits,
    )
    .option("--force", "replace a card file that exists");
});

/** The options of `createCardFile`. */
export function cardOptionsOf(flags: NewCardFlags): CardOptions & { overwrite: boolean } {
  const { isim, puk, pin2, puk2, adm, nafSlots, localKeySlots, keyCenter, protocol, gsmContext } = flags;
  const pin = flags.pin ?? (process.env.SIMSTRAP_PIN || undefined);
  return {
    isim,
    pin,
    puk,
    pin2,
    puk2,
    adm,
    nafSlots,
    localKeySlots,
    keyCenter,
    protocol,
    gsmContext,
    habits: flags.habit,
    overwrite: flags.force === true,
  };
}
