// An owner's change is made to the card's document, which is then read again. So no change can give a card that would
// not open.
import { InputError, codeOf, messageOf } from "../../core/errors.js";
import { Uicc } from "../uicc.js";

export type Fields = Record<string, unknown>;

/** The fields that edits touch. All others pass through. */
export interface CardDocument extends Fields {
  credentials: Fields;
  files: Fields;
  extraFiles?: Record<string, Fields>;
  removedFiles?: string[];
  deactivated?: string[];
  otherPins: Record<string, Fields>;
}

export function badEdit(problem: string, hint = "The card has not been changed."): InputError {
  return new InputError("bad-card-edit", problem, { hint });
}

/** A new card, just after a reset. The old one stays as it was. */
export function edited(uicc: Uicc, edit: (document: CardDocument) => void): Uicc {
  const document = JSON.parse(uicc.serialize()) as CardDocument;
  // A suspended session names files and PINs, and a reset would end it.
  delete document.suspended;
  edit(document);
  try {
    return Uicc.parse(JSON.stringify(document), "the card");
  } catch (error) {
    if (codeOf(error) !== "bad-card-file") throw error;
    throw badEdit(messageOf(error).replace("the card is damaged", "the change is not possible"));
  }
}
