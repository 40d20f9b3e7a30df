// The public `simstrap/apdu`.
export {
  type AuthenticateRequest,
  type AuthenticateResult,
  decodeAuthenticateResult,
  encodeAuthenticate,
} from "./authenticate.js";
export { exchangeChained } from "./chaining.js";
export { type Command, decodeCommand, encodeCommand } from "./command.js";
export { exchange } from "./exchange.js";
export { type Fcp, decodeFcp } from "./fcp.js";
export {
  type LocalKeyDialect,
  type LocalKeyRequest,
  decodeLocalKeyResult,
  encodeLocalKeyRequest,
} from "./local-key.js";
export { type Response, decodeResponse, encodeResponse } from "./response.js";
export { SW, statusMeaning } from "./status.js";
export { type Tlv, decodeTlvs, encodeTlv } from "./tlv.js";
