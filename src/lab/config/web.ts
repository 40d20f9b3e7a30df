import * as z from "zod";
import { certificateFiles, listenerFields, section } from "./fields.js";
import { keyFields } from "./naf-fields.js";

export const webSettings = section({
  ...listenerFields,
  ...keyFields,
  /** A browser never has Ks_int_NAF. */
  modes: z
    .array(z.enum(["me", "digest"]))
    .min(1)
    .default(["me"]),
  certificate: certificateFiles.optional(),
});
