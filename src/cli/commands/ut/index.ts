import type { Command } from "commander";
import {
  type Change,
  bar,
  forward,
  forwardingTarget,
  setCallerId,
  setWaiting,
  stopForwarding,
} from "../../../me/ut/changes.js";
import { openUt } from "../../../me/ut/client.js";
import { type Barring, type CallerId, type Forwarding, readSettings } from "../../../wire/xcap/settings.js";
import { badUsage, choiceValue, integerValue } from "../../flags/values.js";
import { type UtFlags, addUtFlags } from "../../flags/ut.js";
import { print, table } from "../../runtime/output.js";
import { withMe } from "../../runtime/with-me.js";
import { BARRING_WORDS, FORWARDING_WORDS, settingsRows } from "./words.js";

/** Shows the settings, after the change if there is one. */
async function run(flags: UtFlags, title: string, changeFor?: (homeDomain: string) => Change): Promise<void> {
  const { client, settings } = await withMe(flags, `ut ${title}`, async (me) => {
    const { client, version, homeDomain } = await openUt(me, flags);
    const change = changeFor?.(homeDomain);
    return {
      client,
      settings: change ? await client.change(change, version) : readSettings(version.document),
    };
  });
  const [user, xcap] = [client.identity, client.root.href];
  print(
    flags,
    { user, xcap, ...settings },
    table([["user", user], ["server", xcap], ...settingsRows(settings)]),
  );
}

/** Reads one of the words, and gives the setting that it stands for. */
function settingNamed<Key extends string>(
  command: string,
  words: Record<Key, string>,
): (text: string) => Key {
  return (text) => {
    const word = choiceValue(command, ...Object.values<string>(words))(text);
    return (Object.keys(words) as Key[]).find((key) => words[key] === word) as Key;
  };
}

function subcommand(parent: Command, name: string, description: string): Command {
  return addUtFlags(parent.command(name).description(description));
}

function runForward(when: Forwarding, to: string, flags: UtFlags & { after?: number }): Promise<void> {
  const word = to.toLowerCase();
  if (flags.after !== undefined && (when !== "noReply" || word === "off"))
    throw badUsage("--after goes with turning no-reply on");
  if (word === "off") return run(flags, "forward", () => stopForwarding(when));
  const target = word === "on" ? undefined : forwardingTarget(to);
  return run(flags, "forward", (homeDomain) => forward(when, target?.(homeDomain), flags.after));
}

export function define(command: Command): void {
  subcommand(command, "show", "show forwarding, barring, waiting and caller ID").action((flags: UtFlags) =>
    run(flags, "show"),
  );

  subcommand(command, "forward", "forward calls, or stop")
    .argument(
      "<when>",
      Object.values(FORWARDING_WORDS).join(", "),
      settingNamed("ut forward", FORWARDING_WORDS),
    )
    .argument("<number>", "a number, a sip: or tel: URI, off, or on for the number that the server holds")
    .option("--after <seconds>", "with no-reply: how long the phone rings", integerValue("--after", 5, 180))
    .action(runForward);

  subcommand(command, "bar", "bar calls, or stop")
    .argument("<calls>", Object.values(BARRING_WORDS).join(", "), settingNamed("ut bar", BARRING_WORDS))
    .argument("<state>", "on or off", choiceValue("ut bar", "on", "off"))
    .action((calls: Barring, state: string, flags: UtFlags) =>
      run(flags, "bar", () => bar(calls, state === "on")),
    );

  subcommand(command, "waiting", "turn call waiting on or off")
    .argument("<state>", "on or off", choiceValue("ut waiting", "on", "off"))
    .action((state: string, flags: UtFlags) => run(flags, "waiting", () => setWaiting(state === "on")));

  subcommand(command, "caller-id", "show or hide your number when you call")
    .argument(
      "<choice>",
      "show, hide, or default for the network's",
      choiceValue("ut caller-id", "show", "hide", "default"),
    )
    .action((choice: CallerId, flags: UtFlags) => run(flags, "caller-id", () => setCallerId(choice)));
}
