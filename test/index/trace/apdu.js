// What the tests use of src/trace/apdu/.
export { ApduDecoder } from "#dist/trace/apdu/decoder.js";
