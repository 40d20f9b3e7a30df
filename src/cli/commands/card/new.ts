import type { Command } from "commander";
import type { Subscriber } from "../../../gba/subscriber.js";
import { createCardFile } from "../../../readers/card-file.js";
import { withSuci } from "../../../uicc/editing/suci.js";
import { type SuciFlags, addSuciFlags } from "../../flags/suci.js";
import { badUsage } from "../../flags/values.js";
import { type GsmFlags, addGsmFlags, gsmCredentialsOf } from "../../flags/gsm.js";
import { type NewCardFlags, addNewCardFlags, cardOptionsOf } from "../../flags/new-card.js";
import {
  type KeyFlags,
  addKeyFlags,
  addSubscriberFlags,
  credentialsOf,
  sqnValue,
  warnOfGuessedMnc,
} from "../../flags/keys.js";
import { type WimFlags, addWimFlags, wimInstallerOf } from "../../flags/wim.js";
import { type OutputOptions, print, table, warn } from "../../runtime/output.js";

interface Flags
  extends
    NewCardFlags,
    SuciFlags,
    WimFlags,
    OutputOptions,
    KeyFlags,
    GsmFlags,
    Partial<Pick<Subscriber, "iccid" | "impi" | "mncLength" | "gba" | "macHash" | "keySchedule" | "sqn">> {
  readonly imsi: string;
  readonly msisdn?: string;
}

async function run(path: string, flags: Flags): Promise<void> {
  const { imsi, iccid, impi, mncLength, gba, macHash, keySchedule, sqn } = flags;
  if (impi !== undefined && !flags.isim) {
    throw badUsage(
      "--impi is the ISIM's identity, and --no-isim leaves the ISIM out",
      "A USIM's IMPI always comes from its IMSI.",
    );
  }
  const subscriber = {
    imsi,
    iccid,
    impi,
    mncLength,
    gba,
    macHash,
    keySchedule,
    sqn,
    credentials: { ...credentialsOf(flags), ...gsmCredentialsOf(flags) },
  };
  const installWim = await wimInstallerOf(flags);
  const suci = { keys: flags.suciKey, computedBy: flags.suciBy, routingIndicator: flags.routingIndicator };
  const card = await createCardFile(
    path,
    subscriber,
    { ...cardOptionsOf(flags), msisdn: flags.msisdn },
    (uicc) => withSuci(installWim?.(uicc) ?? uicc, suci),
  );
  warnOfGuessedMnc(subscriber);
  if (flags.gsmAlgorithm === "comp128v1" && flags.gsmKey === undefined && flags.gsmContext)
    warn("COMP128v1 gives its key away to whoever can send it many challenges; --gsm-key keeps K out of it");
  print(
    flags,
    card,
    table([
      ["Card", card.path],
      ["IMSI", card.imsi],
      ["ICCID", card.iccid],
      ["IMPI", card.impi],
    ]),
  );
}

export function define(command: Command): void {
  command
    .argument("<file>", "the card file to make")
    .requiredOption("--imsi <digits>", "the subscriber's IMSI")
    .option(
      "--msisdn <digits>",
      "the subscriber's number in international form, for EF_MSISDN and the IMPUs",
    );
  addSubscriberFlags(addGsmFlags(addKeyFlags(command))).option(
    "--sqn <hex>",
    "the highest SQN that the card has accepted (default: 0)",
    sqnValue,
  );
  addWimFlags(addSuciFlags(addNewCardFlags(command)))
    .option("--json", "print the result as JSON")
    .action(run);
}
