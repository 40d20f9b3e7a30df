import { SERVICE } from "../../gba/guss.js";
import { certificateFiles, integer, listenerFields, seconds, section } from "./fields.js";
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
});
