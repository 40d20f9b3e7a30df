// The public `simstrap/apdu`.
export * from "./public.js";
export type { AuthenticateRequest, AuthenticateResult, ResultOf } from "./authenticate.js";
export type { Command } from "./command.js";
export type { Fcp, PinStatus } from "./fcp.js";
export type { LocalKeyDialect, LocalKeyRequest } from "./local-key.js";
export type { LocalKeyId } from "../crypto/local-key.js";
export type { Response } from "./response.js";
export { SW } from "./status.js";
export type { Tlv } from "./tlv.js";
