// What the tests use of src/conformance/.
export { broken, checkSameKey, skip } from "#dist/conformance/case.js";
export { runSuite } from "#dist/conformance/run.js";
