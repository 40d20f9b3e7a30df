// What the tests use of src/apdu/.
export { covers, decodeExpandedRules } from "#dist/apdu/access-rules.js";
export { atrProtocols } from "#dist/apdu/atr.js";
export { EF_ICCID } from "#dist/apdu/catalogue/card-identity.js";
export { isRequired } from "#dist/apdu/catalogue/declare.js";
export { ENTRIES, FILES, entryById } from "#dist/apdu/catalogue/index.js";
export { pathText, resolvePath, stepsTo } from "#dist/apdu/catalogue/paths.js";
export { SERVICE_TABLES, isOnNewCard, serviceTableOf } from "#dist/apdu/catalogue/service-tables.js";
export { EF_GBABP } from "#dist/apdu/catalogue/usim/gba.js";
export { EF_IMSI } from "#dist/apdu/catalogue/usim/identity.js";
export { INS, channelOf, classOnChannel, decodeCommand, encodeCommand } from "#dist/apdu/command.js";
export { ecdsaSignature } from "#dist/apdu/der.js";
export { exchange } from "#dist/apdu/exchange.js";
export { decodeFcp, encodeFcp } from "#dist/apdu/fcp.js";
export { terminateApplication } from "#dist/apdu/file-commands.js";
export { decodePin, encodePin } from "#dist/apdu/pin.js";
export { decodeResponse } from "#dist/apdu/response.js";
export { parseApduScript } from "#dist/apdu/script.js";
export {
  decodeEncryptedData,
  decodeSecureChannelData,
  decodeSessionNumber,
} from "#dist/apdu/secure-channel.js";
export { describeStatus } from "#dist/apdu/status.js";
export { decodeIdentityAnswer, encodeMobileIdentity } from "#dist/apdu/suci/get-identity.js";
export { computeSuci, supiFromImsi } from "#dist/apdu/suci/suci.js";
export { suciText } from "#dist/apdu/suci/text.js";
export { decodeTlvTree, decodeTlvs, encodeTlv, tlvHeader } from "#dist/apdu/tlv.js";
