// What the tests use of src/conformance/ut/.
export { utSuite } from "#dist/conformance/ut/suite.js";
