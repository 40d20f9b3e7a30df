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
