import * as z from "zod";
import { SERVICE } from "../../gba/guss.js";
import { checkIccid, iccidBytes } from "../../gba/identities.js";
import { UA } from "../../gba/naf-id.js";
import { terminalAppFrom, terminalIdFrom, uiccAppFrom } from "../../me/local-keys/identifiers.js";
import {
  certificateFiles,
  checked,
  filled,
  flag,
  hexBytes,
  hostname,
  integer,
  listenerFields,
  seconds,
  section,
} from "./fields.js";

const terminalId = checked(terminalIdFrom);

const terminal = z
  .strictObject({
    cert: filled.optional(),
    pskFile: filled.optional(),
    terminalIds: z.union([z.literal("any"), z.array(terminalId).min(1)], {
      error: 'expected "any", or a list of Terminal_IDs in hex or as imei:DIGITS',
    }),
  })
  .refine(({ cert, pskFile }) => (cert ?? pskFile) !== undefined, "a terminal needs a cert or a pskFile");

const rule = z
  .strictObject({
    terminalId: terminalId.optional(),
    iccid: checked((digits) => iccidBytes(checkIccid(digits))).optional(),
    terminalApp: checked(terminalAppFrom).optional(),
    uiccApp: checked(uiccAppFrom).optional(),
  })
  .refine((given) => Object.keys(given).length > 0, "a rule names at least one value")
  .transform(({ terminalApp, uiccApp, ...rest }) => ({
    ...rest,
    terminalAppId: terminalApp,
    uiccAppId: uiccApp,
  }));

export const keyCenterSettings = section({
  ...listenerFields,
  hostname: hostname.optional(),
  certificate: certificateFiles.optional(),
  uaProtocol: hexBytes(5).default(UA.unlisted),
  pskHint: z.string().min(1).max(128).optional(),
  labTerminal: flag.default(true),
  terminals: z.array(terminal).default([]),
  blockedTerminals: z.array(terminalId).default([]),
  allow: z.array(rule).optional(),
  deny: z.array(rule).default([]),
  requireUss: flag.default(true),
  serviceId: integer(0).default(SERVICE.localKeys),
  nafGroup: filled.optional(),
  lifetimeSeconds: seconds.default(24 * 3600),
  counterLimit: section({
    masterSas: integer(0, 0xffff).default(256),
    connectionSas: integer(0, 0xffffffff).default(256),
    transactions: integer(0).default(65536),
  }),
});
