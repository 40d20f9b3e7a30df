// The public `simstrap/apdu`.
export * from "./public.js";
export type { AuthenticateRequest, AuthenticateResult } from "./authenticate.js";
export type { Command } from "./command.js";
export type { Fcp } from "./fcp.js";
export type { LocalKeyDialect, LocalKeyRequest } from "./local-key.js";
export type { Response } from "./response.js";
export { SW } from "./status.js";
export type { Tlv } from "./tlv.js";
