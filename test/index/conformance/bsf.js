// What the tests use of src/conformance/bsf/.
export { bsfSuite } from "#dist/conformance/bsf/suite.js";
