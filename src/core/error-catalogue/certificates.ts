import type { ErrorEntries } from "./entry.js";

export const CERTIFICATES_ERRORS = {
  "bad-ca": {
    exit: [2],
    cause: "The PKI portal's CA, or a card maker's, cannot sign or is outside its validity.",
    fix: "Give a valid CA certificate where the message says.",
  },
  "bad-certificate-request": {
    exit: [2],
    cause: "The PKCS#10 request is malformed, or its signature is wrong.",
    fix: "Make it again, as `openssl req -new` does.",
  },
  "bad-key-origin": {
    exit: [1],
    cause: "The proof of key origin is missing, malformed, for another key, or from an unknown maker.",
    fix: "Make the key on a card whose maker is in `pkiPortal.wimMakers`.",
  },
  "bad-portal-answer": {
    exit: [1],
    cause: "The PKI portal's answer is malformed, or does not fit the request.",
    fix: "Add `-vv` to see it. Nothing was stored.",
  },
  "name-not-allowed": {
    exit: [1],
    cause: "The PKI portal does not certify a name in the request.",
    fix: "Ask only for the subscriber's own identities.",
  },
  "no-wim": {
    exit: [1],
    cause: "The card has no WIM on which simstrap can make a key.",
    fix: "Make a card with `simstrap card new --wim`.",
  },
  "not-confirmed": {
    exit: [1],
    cause: "The CA's certificate was not accepted, so nothing was saved.",
    fix: "Check its fingerprint, then answer `y` or add `--yes`.",
  },
  "portal-refused": {
    exit: [1],
    cause: "The PKI portal refused the request.",
    fix: "Follow the hint for its status, and read the portal's log.",
  },
  "portal-unavailable": {
    exit: [3],
    cause: "The PKI portal is out of service.",
    fix: "Try again later.",
  },
  "unacceptable-key": {
    exit: [1],
    cause: "The PKI portal does not certify this kind or size of key.",
    fix: "Use a key of a kind that the message lists.",
  },
  "unsupported-key": {
    exit: [2],
    cause: "simstrap cannot sign with this kind of private key.",
    fix: "Use RSA, or EC on P-256, P-384 or P-521.",
  },
  "usage-not-allowed": {
    exit: [1],
    cause: "The subscriber may not have a certificate for this usage.",
    fix: "Ask for another usage, or change the flags in the USS.",
  },
  "wim-code-refused": {
    exit: [1],
    cause: "The WIM refused the portal's authentication code.",
    fix: "Give the portal the key that the card was made with, as `pkiPortal.wimCodeKey`.",
  },
} satisfies ErrorEntries;
