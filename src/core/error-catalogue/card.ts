import type { ErrorEntries } from "./entry.js";

export const CARD_ERRORS = {
  "access-denied": {
    exit: [1],
    cause: "A file's rules ask for PIN2 or an ADM code that was not given, or allow the operation to nobody.",
    fix: "Give the code that the message names, with `--pin2` or `--adm`.",
  },
  "bad-apdu": {
    exit: [2],
    cause: "The bytes are not a command APDU.",
    fix: "Write CLA INS P1 P2, then Lc and exactly that many bytes, then Le.",
  },
  "bad-card-edit": {
    exit: [2],
    cause: "A card file cannot be changed in that way. It is as it was.",
    fix: "Correct what the message names.",
  },
  "bad-card-file": {
    exit: [2],
    cause: "The file is not a simstrap card, or is damaged.",
    fix: "Correct it by [the card's page](reference/card.md), or make another with `card new`.",
  },
  "bad-card-option": {
    exit: [2],
    cause: "An option of a new card is out of range.",
    fix: "See the options in [the card's page](reference/card.md).",
  },
  "bad-file-value": {
    exit: [2],
    cause: "A value does not parse, or does not fit its file. Nothing was written.",
    fix: "Correct the field that the message names.",
  },
  "bad-pin": {
    exit: [2],
    cause: "A PIN, PUK or ADM code has the wrong form, or is missing. Nothing was sent.",
    fix: "Give a PIN 4 to 8 digits, and a PUK 8.",
  },
  "bad-proactive-command": {
    exit: [2],
    cause: "A toolkit command cannot be queued as it is written, or is longer than FETCH can carry.",
    fix: "Correct what the message names. `simstrap card serve --help` shows the forms.",
  },
  "bad-script": {
    exit: [2],
    cause: "A line of an APDU script is faulty. Nothing was sent.",
    fix: "Correct the lines that the message lists.",
  },
  "bad-suci": {
    exit: [2],
    cause: "The text is not a SUCI, or is cut short.",
    fix: "Give it as `suci-0-...`, as a NAI, or as the hex of a 5GS mobile identity.",
  },
  "card-refused": {
    exit: [1],
    cause: "The card answered a command with an error.",
    fix: "Add `-v`, and give the status word to `simstrap explain`.",
  },
  "malformed-card-data": {
    exit: [1],
    cause: "A file or an answer of the card does not have its standard form.",
    fix: "Add `-vv` to see the bytes.",
  },
  "no-application": {
    exit: [1],
    cause: "The card has no usable USIM or ISIM, or not the one that `--app` names.",
    fix: "See what `simstrap card info` finds.",
  },
  "not-a-card-file": {
    exit: [2],
    cause: "Files and keys can be created, resized, deleted or set only in a card file.",
    fix: "Copy the card into one with `card dump` and `card import`.",
  },
  "not-a-software-card": {
    exit: [2],
    cause: "The client inside the UICC was asked for with a real card.",
    fix: "Use a card file: a real card keeps Ks_int_NAF to itself.",
  },
  "not-a-uicc": {
    exit: [1],
    cause: "The card does not behave as a UICC.",
    fix: "Check which card is in the reader.",
  },
  "suci-not-revealed": {
    exit: [1],
    cause: "No key that was given opens the SUCI under its key id and profile.",
    fix: "Correct what the message names, on the card or in the home network.",
  },
  "write-not-confirmed": {
    exit: [1],
    cause: "A change to a real card got no yes. Nothing was written.",
    fix: "Answer yes at a terminal, or add `--yes`.",
  },
  "not-on-card": {
    exit: [1],
    cause: "The card does not have that file or directory.",
    fix: "See what `card ls` finds. `card create` adds a file to a card file.",
  },
  "pin-blocked": {
    exit: [1],
    cause: "A PIN, PUK or ADM code has no tries left.",
    fix: "Unblock it with the PUK. `card pin unblock` does that.",
  },
  "pin-last-try": {
    exit: [1],
    cause: "A code was not sent, because a wrong one might block the card.",
    fix: "If you are sure of it, add `--last-pin-try`.",
  },
  "pin-required": {
    exit: [1],
    cause: "The card needs its PIN.",
    fix: "Give `--pin` or `SIMSTRAP_PIN`. Unlock a modem's card through the modem.",
  },
  "pin-unanswered": {
    exit: [1],
    cause: "The card never answered the PIN, so it is not sent again.",
    fix: "See the tries left with `simstrap card info`.",
  },
  "pin-wrong": {
    exit: [1],
    cause: "The card refused a PIN, PUK or ADM code. It was tried once.",
    fix: "Check `--pin` and `SIMSTRAP_PIN` before you try again.",
  },
  "secret-file": {
    exit: [2],
    cause: "The file may hold a key, as may any file that is not known.",
    fix: "Add `--show-secrets`.",
  },
  "unknown-file": {
    exit: [2],
    cause: "A path names no known file, or a name is in several directories.",
    fix: "Give the whole path, or the file's identifier.",
  },
} satisfies ErrorEntries;
