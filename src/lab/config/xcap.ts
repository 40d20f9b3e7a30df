import * as z from "zod";
import { certificateFiles, flag, listenerFields, section } from "./fields.js";

const token = z.string().regex(/^[\w.~+/-]{16,}=*$/, "expected at least 16 letters, digits or - . _ ~ + /");

export const xcapSettings = section({
  /** The route by which a call server reads any subscriber's document. Without this setting there is none. */
  operator: z
    .strictObject({
      ...listenerFields,
      token,
      tls: flag.optional(),
      certificate: certificateFiles.optional(),
    })
    .optional(),
});
