import type { ErrorEntries } from "./entry.js";

export const SUBSCRIBERS_ERRORS = {
  "bad-fsdump": {
    exit: [2],
    cause: "The pySim dump or export script is incomplete or malformed.",
    fix: "In pySim-shell select MF, and save all that `fsdump` or `export` prints, without `--json`.",
  },
  "bad-milenage-constants": {
    exit: [2],
    cause: "An operator's own constants for Milenage are malformed, or are given with another algorithm.",
    fix: "Give five rotations of 0 to 127 bits, and five values of 32 hex digits. No two pairs may be the same.",
  },
  "bad-profile": {
    exit: [2],
    cause: "The SAIP package or the card dump is cut short or malformed. No card was made.",
    fix: "Get the package again, unencrypted and in DER, or dump the card again.",
  },
  "bad-subscriber-file": {
    exit: [2],
    cause: "Rows of a subscriber file are faulty or ambiguous. None was used.",
    fix: "Correct the listed rows. In a spreadsheet, import every column as text.",
  },
  "imsi-range": {
    exit: [2],
    cause: "The IMSIs to generate run past the end of their network.",
    fix: "Lower `--first-imsi` or `--count`.",
  },
  interrupted: {
    exit: [1],
    cause: "An import was stopped. Nothing was imported.",
    fix: "Run it again.",
  },
  "keys-missing": {
    exit: [2],
    cause: "A card's dump holds no keys.",
    fix: "Add `--k` with `--op` or `--opc`, or `--keys`.",
  },
  "no-subscribers": {
    exit: [2],
    cause: "The file holds no subscriber.",
    fix: "Give each one an IMSI and a key.",
  },
  "op-opc-disagree": {
    exit: [2],
    cause: "K and OP give another OPc than the one given.",
    fix: "Give only the one that you trust.",
  },
  "opc-missing": {
    exit: [2],
    cause: "Milenage or TUAK has neither OP nor OPc.",
    fix: "Ask the card's supplier for it.",
  },
  "subscriber-not-listed": {
    exit: [2],
    cause: "The file has no subscriber with this IMSI or ICCID.",
    fix: "See what `simstrap subscribers list` finds.",
  },
  "unknown-file-format": {
    exit: [2],
    cause: "The file is in no known subscriber format.",
    fix: "Give a table a first row such as `imsi,k,opc`; see [Subscriber files](reference/user-files.md).",
  },
} satisfies ErrorEntries;
