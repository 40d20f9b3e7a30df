import type { ErrorEntries } from "./entry.js";

export const FILES_ERRORS = {
  "bad-capture": {
    exit: [2],
    cause: "The capture is damaged, or holds no APDU, HTTP or Diameter in a known form.",
    fix: "Use a form listed in [Traces](reference/traces.md).",
  },
  "bad-me-state": {
    exit: [2],
    cause: "The handset's state file is damaged.",
    fix: "Run `simstrap forget`.",
  },
  "disk-full": {
    exit: [2],
    cause: "There is no room for a file, whose old content is then whole, or for standard output.",
    fix: "Free some space.",
  },
  "file-busy": {
    exit: [3],
    cause:
      "Another process holds the card file or the handset's state. On Windows, any program may have a file open.",
    fix: "Wait for that process, or stop it.",
  },
  "file-exists": {
    exit: [2],
    cause: "The command would replace a file.",
    fix: "Choose another name, or add `--force` where the hint offers it.",
  },
  "file-not-found": {
    exit: [2],
    cause: "A file does not exist.",
    fix: "Check the path.",
  },
  "file-unreadable": {
    exit: [2],
    cause: "A file is a folder, or may not be read.",
    fix: "Check the path, its owner and its mode.",
  },
  "newer-format": {
    exit: [2],
    cause: "Stored data is from a newer simstrap. It was not changed.",
    fix: "Upgrade simstrap, or use another file or folder.",
  },
  "no-such-folder": {
    exit: [2],
    cause: "The folder of a file to write does not exist.",
    fix: "Make the folder.",
  },
  "read-only": {
    exit: [2],
    cause: "A file's folder may not be written. Nothing was changed.",
    fix: "Use a folder that you may write to.",
  },
  "trace-format": {
    exit: [2],
    cause: "The trace's name does not say which kind to write.",
    fix: "End it in `.pcapng`, `.html` or `.jsonl`.",
  },
  "trace-unwritable": {
    exit: [2],
    cause: "The trace file cannot be written.",
    fix: "Use a folder that exists, has room and may be written.",
  },
  "write-failed": {
    exit: [2],
    cause: "A file or standard output cannot be written, for the reason in the message.",
    fix: "Remove that cause, and try again.",
  },
} satisfies ErrorEntries;
