import { SERVICE } from "../../gba/guss.js";
import {
  certificateFiles,
  filled,
  flag,
  hexBytes,
  integer,
  listenerFields,
  seconds,
  section,
} from "./fields.js";
import { digestFields, keyFields } from "./naf-fields.js";

export const pkiPortalSettings = section({
  ...listenerFields,
  ...keyFields,
  serviceId: integer(0).default(SERVICE.pkiPortal),
  algorithms: digestFields.algorithms,
  nonceSeconds: digestFields.nonceSeconds,
  lifetimeSeconds: seconds.default(24 * 3600),
  /** The operator's CA. Its `cert` holds the CA's own certificate, and then those above it. */
  ca: certificateFiles.optional(),
  /** A file with the CAs of the card makers whose proofs of key origin are trusted. */
  wimMakers: filled.optional(),
  requireKeyOrigin: flag.default(false),
  wimCodeKey: hexBytes(16, 32).optional(),
});
