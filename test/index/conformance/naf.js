// What the tests use of src/conformance/naf/.
export { parseEchoedHeaders } from "#dist/conformance/naf/echo.js";
export { nafSuite } from "#dist/conformance/naf/suite.js";
