// What the tests use of src/conformance/key-center/.
export { keyCenterSuite } from "#dist/conformance/key-center/suite.js";
