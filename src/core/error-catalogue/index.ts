// Every error code, by area. Only `explain` and the manual need the texts: all else imports the type alone.
import type { ErrorEntry } from "./entry.js";
import { BOOTSTRAPPING_ERRORS } from "./bootstrapping.js";
import { CARD_ERRORS } from "./card.js";
import { CERTIFICATES_ERRORS } from "./certificates.js";
import { CONNECTIONS_ERRORS } from "./connections.js";
import { FILES_ERRORS } from "./files.js";
import { GENERAL_ERRORS } from "./general.js";
import { HARNESS_ERRORS } from "./harness.js";
import { LAB_ERRORS } from "./lab.js";
import { LOCAL_KEYS_ERRORS } from "./local-keys.js";
import { NAF_ERRORS } from "./naf.js";
import { READERS_ERRORS } from "./readers.js";
import { SUBSCRIBERS_ERRORS } from "./subscribers.js";

/** The areas, under their headings in docs/reference/errors.md. */
export const ERROR_AREAS = {
  "Usage and input": GENERAL_ERRORS,
  "Files and traces": FILES_ERRORS,
  "The card": CARD_ERRORS,
  "Readers and modems": READERS_ERRORS,
  "Subscriber files": SUBSCRIBERS_ERRORS,
  "HTTP and TLS": CONNECTIONS_ERRORS,
  Bootstrapping: BOOTSTRAPPING_ERRORS,
  "NAFs, the proxy and web GBA": NAF_ERRORS,
  "Local keys and the secure channel": LOCAL_KEYS_ERRORS,
  "Subscriber certificates": CERTIFICATES_ERRORS,
  "The lab and its peers": LAB_ERRORS,
  "Conformance and load": HARNESS_ERRORS,
};

type Areas = typeof ERROR_AREAS;

/** The code of a failure that simstrap reports. A released code never changes. */
export type ErrorCode = { [Title in keyof Areas]: keyof Areas[Title] }[keyof Areas];

export const ERRORS: ReadonlyMap<string, ErrorEntry> = new Map(
  Object.values(ERROR_AREAS).flatMap((area) => Object.entries<ErrorEntry>(area)),
);
