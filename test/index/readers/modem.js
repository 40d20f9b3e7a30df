// What the tests use of src/readers/modem/.
export { ModemEmulator } from "#dist/readers/modem/emulator.js";
export { serveModemOnPort } from "#dist/readers/modem/serve.js";
export { LineSplitter, decodePayload, encodePayload } from "#dist/readers/modem/syntax.js";
