import type { ErrorEntries } from "./entry.js";

export const LOCAL_KEYS_ERRORS = {
  "bad-counter-limit": {
    exit: [2],
    cause: "A counter of the Counter Limit does not fit its field.",
    fix: "Use a whole number within the size that the message gives.",
  },
  "bad-key-response": {
    exit: [1],
    cause: "The Key Center's answer is malformed, or does not fit the request.",
    fix: "Add `-vv` to see it.",
  },
  "btid-not-on-card": {
    exit: [1],
    cause: "The B-TID does not fit in EF_GBABP, and Ks_local needs it there.",
    fix: "Use a card with a larger EF_GBABP, or a BSF with a shorter name.",
  },
  "forbidden-by-policy": {
    exit: [1],
    cause: "The Key Center's rules deny this terminal, card and pair of applications.",
    fix: "Add a rule that allows them.",
  },
  "foreign-terminal-id": {
    exit: [1],
    cause: "The terminal's credential does not cover its Terminal_ID.",
    fix: "Use its own `--terminal-id`, or list this one for the credential.",
  },
  "key-center-forbidden": {
    exit: [1],
    cause: "The Key Center answered 403.",
    fix: "Its log says whether the B-TID, the terminal or a rule is the cause.",
  },
  "key-center-refused": {
    exit: [1],
    cause: "The Key Center answered with another error.",
    fix: "Check its URL, and add `-v`.",
  },
  "key-center-unavailable": {
    exit: [3],
    cause: "The Key Center, or its BSF, is out of service.",
    fix: "Try again later.",
  },
  "local-key-dialect": {
    exit: [1],
    cause: "The card takes no local key command in the forms that were tried.",
    fix: "Try the other `--dialect`. The card may lack the function.",
  },
  "local-key-mismatch": {
    exit: [1],
    cause: "The card and the Key Center derived different keys.",
    fix: "Make `--naf`, `--ua`, the ICCID and the key schedule agree. Compare with `simstrap derive`.",
  },
  "local-key-missing": {
    exit: [1],
    cause: "The card does not hold this Ks_local.",
    fix: "Run `local-key establish` again.",
  },
  "local-key-not-allowed": {
    exit: [1],
    cause: "The card's policy refuses this terminal or pair of applications.",
    fix: "Use ones that the card allows.",
  },
  "local-key-unconfirmed": {
    exit: [1],
    cause: "The card's proof of Ks_local is wrong or missing, so the key was not kept.",
    fix: "Check what lies between the terminal and the card.",
  },
  "local-key-used-up": {
    exit: [1],
    cause: "Ks_local has reached its Counter Limit.",
    fix: "Establish a new key.",
  },
  "no-key-center": {
    exit: [2],
    cause: "EF_NAFKCA names no usable Key Center.",
    fix: "Give `--key-center`.",
  },
  "no-local-keys": {
    exit: [1],
    cause: "The card's service table has local keys switched off.",
    fix: "Use a card that offers them; see `simstrap card info`.",
  },
  "no-terminal-credential": {
    exit: [1],
    cause: "The Key Center wants a credential, and the terminal has none.",
    fix: "Give `--cert` and `--key`, or `--psk-file`.",
  },
  "no-uss": {
    exit: [1],
    cause: "The subscriber has no USS for the Key Center's service.",
    fix: "Add one to the subscriber's GUSS.",
  },
  "secure-channel-forged": {
    exit: [1],
    cause: "A message of the secure channel does not verify.",
    fix: "Establish the key again, and check what lies between terminal and card.",
  },
  "secure-channel-refused": {
    exit: [1],
    cause: "The card refused a secure channel command.",
    fix: "Reset the card, or bootstrap and establish a new key.",
  },
  "terminal-blocked": {
    exit: [1],
    cause: "The Key Center blocks this Terminal_ID.",
    fix: "Remove it from the blocked list.",
  },
  "untrusted-terminal": {
    exit: [1],
    cause: "The Key Center does not trust the terminal's credential.",
    fix: "Use a certificate from its terminal CA, or a listed PSK identity.",
  },
} satisfies ErrorEntries;
