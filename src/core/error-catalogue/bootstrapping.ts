import type { ErrorEntries } from "./entry.js";

export const BOOTSTRAPPING_ERRORS = {
  "bad-auts": {
    exit: [1],
    cause: "The HSS could not verify the card's AUTS.",
    fix: "Check it with `simstrap explain AUTS --rand RAND` and the keys.",
  },
  "bad-challenge": {
    exit: [1],
    cause: "The server's nonce or qop cannot be used.",
    fix: "Paste its WWW-Authenticate into `simstrap explain`.",
  },
  "bad-rspauth": {
    exit: [1],
    cause: "The server's proof is wrong, so its answer is not trusted.",
    fix: "Look for a proxy that changes the body, and check how the server computes rspauth.",
  },
  "bsf-refused": {
    exit: [1],
    cause: "The BSF answered the first request with 403.",
    fix: "Check that its HSS knows the IMPI. `--app` picks the card's other identity.",
  },
  "bsf-rejected-response": {
    exit: [1],
    cause: "The BSF did not accept the Digest response or the AUTS.",
    fix: "Check the length of RES on both sides, and read the BSF's log.",
  },
  "bsf-unavailable": {
    exit: [3],
    cause: "The BSF answered 502, 503 or 504.",
    fix: "Check its HSS and its store, and try again.",
  },
  "no-aka": {
    exit: [1],
    cause: "The server did not offer Digest AKAv1. The card got no challenge.",
    fix: "Check that the URL is a GBA BSF's, and not a NAF's or a 5G Binding Support Function's.",
  },
  "no-bsf-address": {
    exit: [1],
    cause: "The card's IMPI gives no name for the BSF.",
    fix: "Give `--bsf`.",
  },
  "no-gba-u": {
    exit: [1],
    cause: "The step needs GBA_U, and the card or the bootstrap lacks it.",
    fix: "Use GBA_U on both card and HSS, or `--mode auto` where GBA_ME will do.",
  },
  "no-ks": {
    exit: [1],
    cause: "The card says that it has no Ks, just after a bootstrap.",
    fix: "Add `-v`. The card may need the B-TID in EF_GBABP first.",
  },
  "no-ks-int-naf": {
    exit: [1],
    cause: "The card did not keep the Ks_int_NAF that the step needs.",
    fix: "Add `-v` to see the NAF derivation.",
  },
  "no-rspauth": {
    exit: [1],
    cause: "The server sent no proof where one is required.",
    fix: "Make it send Authentication-Info with rspauth.",
  },
  "resync-failed": {
    exit: [1],
    cause: "The SQN is still out of the card's range after two AUTS.",
    fix: "Set the HSS's SQN just above the card's; the hint helps to find both.",
  },
  "tls-required": {
    exit: [2],
    cause: "2G GBA and GBA_Digest need TLS on Ub.",
    fix: "Give `--bsf` an `https://` URL.",
  },
  "unknown-user": {
    exit: [1],
    cause: "The HSS does not know the IMPI.",
    fix: "Add the subscriber, and check the length of the MNC.",
  },
  "wrong-mac": {
    exit: [1],
    cause: "The card rejected the network's challenge with 9862.",
    fix: "See [A wrong MAC](guides/troubleshooting.md#a-wrong-mac).",
  },
  "wrong-mode": {
    exit: [1],
    cause: "The BSF's challenge is for 2G GBA and the mode is not, or the reverse.",
    fix: "Correct the subscriber in the HSS, or `--mode`.",
  },
} satisfies ErrorEntries;
