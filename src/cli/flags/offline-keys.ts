// Where `explain` and `derive` get a subscriber: from flags, the environment or a card file.
import type { Command } from "commander";
import { checkIccid, checkImpi, checkImsi, impiFromImsi } from "../../gba/identities.js";
import { LIMITS } from "../../core/limits.js";
import { SUBSCRIBER_DEFAULTS, type Subscriber } from "../../gba/subscriber.js";
import { quote } from "../../core/text.js";
import { readUserText } from "../../io/user-text.js";
import type { KnownSubscriber } from "../../diagnose/known.js";
import { cardAddress } from "../../readers/address.js";
import { badUsage } from "./values.js";
import { type KeyFlags, addKeyFlags, addSubscriberFlags, credentialsOf, warnOfGuessedMnc } from "./keys.js";
import type { OutputOptions } from "../runtime/output.js";

export interface OfflineFlags
  extends
    KeyFlags,
    OutputOptions,
    Partial<Pick<Subscriber, "imsi" | "iccid" | "impi" | "mncLength" | "gba" | "macHash" | "keySchedule">> {
  readonly card?: string;
  readonly showSecrets?: boolean;
}

export function addOfflineFlags(command: Command): Command {
  command
    .option("--card <file>", "take the keys from a card file, which is only read (or SIMSTRAP_CARD)")
    .option("--imsi <digits>", "the subscriber's IMSI");
  return addSubscriberFlags(addKeyFlags(command))
    .option("--show-secrets", "do not mask PINs and keys")
    .option("--json", "print JSON");
}

const isReader = (card: string): boolean => /^(pcsc|at):/i.test(cardAddress(card));

/** It takes no lock, so it works on a card that is in use. */
async function readCard(path: string): Promise<Subscriber | undefined> {
  if (isReader(path)) {
    throw badUsage("a real card never gives its keys", "Give a card file, or --k with --op or --opc.");
  }
  const [{ Uicc }, { insideOf, linkTo }] = await Promise.all([
    import("../../uicc/uicc.js"),
    import("../../readers/software-card.js"),
  ]);
  const text = await readUserText(path, { what: "the card file", limitBytes: LIMITS.cardFileBytes });
  return insideOf(linkTo(Uicc.parse(text, `the card file ${quote(path)}`)))?.subscriber;
}

/** Flags come before the environment, and keys before a card. Undefined if none of them is given. */
export async function knownSubscriber(flags: OfflineFlags): Promise<KnownSubscriber | undefined> {
  const { SIMSTRAP_K, SIMSTRAP_CARD } = process.env;
  const { k, op, opc, resLength, macLength, ckLength, ikLength, keccakIterations } = flags;
  const keysInFlags =
    (k ?? op ?? opc ?? resLength ?? macLength ?? ckLength ?? ikLength ?? keccakIterations) !== undefined ||
    (flags.milenageR ?? flags.milenageC) !== undefined ||
    flags.algorithm !== "milenage";
  if (keysInFlags && flags.card !== undefined) {
    throw badUsage(
      "--card gives the keys and the algorithm, and other flags give them too",
      "Use one or the other.",
    );
  }
  const hasKeys = keysInFlags || (flags.card === undefined && !!SIMSTRAP_K);
  const path =
    flags.card ?? (hasKeys || !SIMSTRAP_CARD || isReader(SIMSTRAP_CARD) ? undefined : SIMSTRAP_CARD);
  const card = path === undefined ? undefined : await readCard(path);
  if (!hasKeys && !card) return undefined;

  const imsi = flags.imsi === undefined ? card?.imsi : checkImsi(flags.imsi);
  const mncLength = flags.mncLength ?? (flags.imsi === undefined ? card?.mncLength : undefined);
  if (flags.imsi !== undefined && flags.impi === undefined) warnOfGuessedMnc({ imsi: flags.imsi, mncLength });
  const impis = [
    flags.impi === undefined ? undefined : checkImpi(flags.impi),
    (flags.imsi ?? flags.mncLength) === undefined ? card?.impi : undefined,
    imsi && impiFromImsi(imsi, mncLength),
  ];
  const { gba, macHash, keySchedule } = card ?? SUBSCRIBER_DEFAULTS;
  return {
    credentials: card?.credentials ?? credentialsOf(flags),
    source: path === undefined ? (k === undefined ? "SIMSTRAP_K" : "--k") : `the card file ${path}`,
    impis: [...new Set(impis.filter((impi) => impi !== undefined))],
    imsi,
    iccid: flags.iccid === undefined ? card?.iccid : checkIccid(flags.iccid),
    cardSqn: card?.sqn,
    gba: flags.gba ?? gba,
    macHash: flags.macHash ?? macHash,
    keySchedule: flags.keySchedule ?? keySchedule,
  };
}
