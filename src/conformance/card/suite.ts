// How the suite judges:
// - GBA, local keys, the GSM context, logical channels and selection by a partial AID may be missing. MAC* may use
//   SHA-1 or SHA-256. A card with the vendor's coding of local key commands is tested in that coding, and the two cases
//   of the standard's coding are skipped.
// - Behind a modem, the cases that reset the card, end its session or send commands that a modem may intercept are
//   skipped.
// - An ISIM is held to the clauses of TS 31.102, with its own file identifiers. The suite is not checked against TS
//   31.103.
// - The mandatory files and those of each service come from the table of files. A deactivated file counts as present.
//   DF_GSM and the 2G SIM's service table are not checked.
// - GET CHALLENGE, INCREASE, TERMINAL CAPABILITY, TERMINAL PROFILE, suspension and BER-TLV files may be missing. Since
//   the suite has no ADM, it checks only that SET DATA, ACTIVATE FILE and DEACTIVATE FILE are refused.
// - Three status words whose cause is unconfirmed are a "should": 6B00, 6E00 and 6881.
// - 9865, 9866 and 9867 are specified only for MBMS, so no case draws them.
// - The secure channel may be missing. The `secured-apdu` cases each establish a Ks_local, write nothing through the
//   channel, and reset the card afterwards. They are skipped if the card's keys or messages differ from simstrap's,
//   which are not checked against TS 102 484.
import type { Suite } from "../case.js";
import { AKA_CASES } from "./aka.js";
import { DEPENDENTS } from "./dependents.js";
import { FILE_COMMAND_CASES } from "./file-commands.js";
import { FILE_CASES } from "./files.js";
import { GBA_CASES } from "./gba.js";
import { LOCAL_KEY_CASES } from "./local-keys.js";
import { PIN_CASES } from "./pin.js";
import { PRESENCE_CASES } from "./presence.js";
import { SECURE_CHANNEL_CASES } from "./secure-channel.js";
import { SESSION_COMMAND_CASES } from "./session-commands.js";
import { STATUS_CASES } from "./status-words.js";
import { type CardCase, type CardTarget, type TestedCard, openTestedCard } from "./tested-card.js";

/** Makes a case start in the application's ADF, whatever the previous case selected. */
function inApplication(written: CardCase): CardCase {
  return { ...written, steps: (card) => card.enter().then(() => written.steps(card)) };
}

export const cardSuite: Suite<CardTarget, TestedCard> = {
  name: "card",
  cases: [
    FILE_CASES,
    STATUS_CASES,
    PRESENCE_CASES,
    FILE_COMMAND_CASES,
    SESSION_COMMAND_CASES,
    PIN_CASES,
    AKA_CASES,
    GBA_CASES,
    LOCAL_KEY_CASES,
    SECURE_CHANNEL_CASES,
  ]
    .flat()
    .map(inApplication),
  open: openTestedCard,
  dependents: DEPENDENTS,
};
