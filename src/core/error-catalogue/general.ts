import type { ErrorEntries } from "./entry.js";

export const GENERAL_ERRORS = {
  "bad-header": {
    exit: [2],
    cause: "A header's name or value is not allowed in HTTP.",
    fix: "Remove line breaks and control characters.",
  },
  "bad-hex": {
    exit: [2],
    cause: "A value is not hex, or has the wrong number of digits.",
    fix: "Write two digits for each byte; the message gives the count.",
  },
  "bad-identity": {
    exit: [2],
    cause: "An IMSI, ICCID, IMPI, IMEI, host name or distinguished name is malformed.",
    fix: "Follow the form in the hint.",
  },
  "bad-length": {
    exit: [2],
    cause: "A key or a field has the wrong number of bytes.",
    fix: "Use a length that the message lists.",
  },
  "bad-option": {
    exit: [2],
    cause: "An option given to the library is not valid.",
    fix: "Correct the option that the message names.",
  },
  "bad-pem": {
    exit: [2],
    cause: "A certificate or key cannot be read, or the two do not belong together.",
    fix: "Use PEM, with the key unencrypted.",
  },
  "bad-psk": {
    exit: [2],
    cause: "A pre-shared key or its file is malformed.",
    fix: "Write one line, `IDENTITY:KEY`, with the key in hex.",
  },
  "bad-url": {
    exit: [2],
    cause: "A URL is malformed, or is not `https://` where TLS is needed.",
    fix: "Give a plain URL of the kind that the message names.",
  },
  "bad-usage": {
    exit: [2],
    cause: "A flag or argument is missing, unknown or wrong.",
    fix: "Add `--help`.",
  },
  internal: {
    exit: [1],
    cause: "A fault in simstrap.",
    fix: "Run it with `SIMSTRAP_DEBUG=1`, and report what that prints.",
  },
  "not-recognised": {
    exit: [2],
    cause: "`explain` cannot tell what the text is.",
    fix: "Paste the log with its labels, or whole headers, or name the kind with `--as`.",
  },
  "over-limit": {
    exit: [1, 2, 3],
    cause: "A peer's message (1), your input (2) or a server's load (3) is past a limit.",
    fix: "Stay within the limit that the message names, or raise it if it is a setting.",
  },
} satisfies ErrorEntries;
