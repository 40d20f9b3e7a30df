// What the tests use of src/wire/digest/.
export { parseGbaRealms } from "#dist/wire/digest/gba.js";
export { Digest, digestAlgorithm } from "#dist/wire/digest/response.js";
