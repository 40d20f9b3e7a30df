// What the tests use of src/network/.
export { wrongResponse } from "#dist/network/context.js";
export { matchesHostname } from "#dist/network/zn.js";
