// What the tests use of src/conformance/vectors/.
export { shippedVectors, vectorsSuite } from "#dist/conformance/vectors/suite.js";
