// What the tests use of src/scheduling/.
export { Batcher } from "#dist/scheduling/batcher.js";
