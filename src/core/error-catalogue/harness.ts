import type { ErrorEntries } from "./entry.js";

export const HARNESS_ERRORS = {
  "cannot-exec": {
    exit: [2],
    cause: "The shell could not run the command of `--exec`.",
    fix: "Check the program's path, and that it is executable.",
  },
  "naf-no-challenge": {
    exit: [1],
    cause: "Under load, the NAF answered without asking for a GBA key.",
    fix: "Give `--naf` a URL that needs authentication.",
  },
  "no-workers": {
    exit: [3],
    cause: "Too few load workers are waiting on the queue.",
    fix: "Start `simstrap load worker` with the same `--redis` and `--queue`.",
  },
  "not-restored": {
    exit: [3],
    cause: "`conform ut` changed the document, and the server would not take the old one back.",
    fix: "The hint holds the old document. Restore it with `simstrap ut`, or ask the server's operator.",
  },
  "nothing-completed": {
    exit: [1],
    cause: "A load run ended with no visit done.",
    fix: "Remove the cause that the message names, or run for longer.",
  },
  "queue-busy": {
    exit: [3],
    cause: "Another load run is using the queue.",
    fix: "Wait for it, or use another `--queue`.",
  },
  "redis-unavailable": {
    exit: [3],
    cause: "The Redis of a load run cannot be used.",
    fix: "Check that it runs there, and the password.",
  },
  "silent-client": {
    exit: [3],
    cause: "The client under test sent no request.",
    fix: "Have it fetch `{url}` with `{bsf}`. If it cannot resolve their names, add `--host localhost`.",
  },
  "unknown-case": {
    exit: [2],
    cause: "The suite has no such case or group.",
    fix: "See its cases with `--list`.",
  },
  "worker-lost": {
    exit: [3],
    cause: "A load worker died, went silent or refused its share.",
    fix: "Mend the cause that the message gives, and run again. See [Load testing](reference/load.md).",
  },
} satisfies ErrorEntries;
