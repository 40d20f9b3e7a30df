import type { Command } from "commander";
import { cardSuite } from "../../../conformance/card/suite.js";
import type { CardLink } from "../../../apdu/card-link.js";
import type { LocalKeyChoice } from "../../../me/local-keys/identifiers.js";
import { SoftwareCardLink, linkTo } from "../../../readers/software-card.js";
import type { ReadOptions } from "../../../subscribers/read.js";
import { Uicc } from "../../../uicc/uicc.js";
import { badUsage } from "../../flags/values.js";
import { type CardFlags, addCardFlags } from "../../flags/shared.js";
import { withCard } from "../../runtime/session.js";
import { addSubscriberFileOptions } from "../../flags/subscriber-file.js";
import { addForbiddenTerminalFlag, defineSuite } from "./frame.js";
import { ownSubscriber, subscribersIn } from "./keys.js";

interface Flags extends CardFlags, ReadOptions, LocalKeyChoice {
  readonly subscribers?: string;
  readonly forbiddenTerminalId?: Uint8Array;
}

/** The suite tests a copy in memory, since a run would erase the file's keys and move its SQN ahead of the HSS. */
function inMemoryCopy(link: CardLink): CardLink {
  return link instanceof SoftwareCardLink ? linkTo(Uicc.parse(link.uicc.serialize())) : link;
}

export function define(command: Command): void {
  addCardFlags(command).option("--subscribers <file>", "a subscriber file or card file with the card's keys");
  addSubscriberFileOptions(command)
    .option("--terminal-id <id>", "a terminal that the card's policy allows: imei:DIGITS, or hex")
    .option("--terminal-app <id>", "likewise, the terminal's application (default: platform)")
    .option("--uicc-app <id>", "likewise, the card's application (default: platform)");
  defineSuite(addForbiddenTerminalFlag(command), cardSuite, async (flags: Flags, run) => {
    if (flags.mode !== undefined)
      throw badUsage("the card suite tests every mode, so it takes no --mode", "Use --only.");
    const given = flags.subscribers === undefined ? undefined : await subscribersIn(flags.subscribers, flags);
    return withCard(flags, (card) =>
      run({
        ...flags,
        link: inMemoryCopy(card),
        subscribers: given ?? ownSubscriber(card),
        useLastPinTry: flags.lastPinTry,
      }),
    );
  });
}
