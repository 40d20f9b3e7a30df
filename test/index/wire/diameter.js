// What the tests use of src/wire/diameter/.
export { avp, checkUnderstood, decodeAvps, encodeAvps, need } from "#dist/wire/diameter/avp.js";
export { describeMessage } from "#dist/wire/diameter/describe.js";
export { AVPS } from "#dist/wire/diameter/dictionary.js";
export { MessageReader, encodeMessage } from "#dist/wire/diameter/message.js";
