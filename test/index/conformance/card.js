// What the tests use of src/conformance/card/.
export { cardSuite } from "#dist/conformance/card/suite.js";
