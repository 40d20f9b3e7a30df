// What the tests use of src/trace/.
export { TraceDecoder } from "#dist/trace/decoder.js";
export { openTrace } from "#dist/trace/open.js";
