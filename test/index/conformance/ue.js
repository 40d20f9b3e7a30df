// What the tests use of src/conformance/ue/.
export { SETTINGS, shellClient, withVariables } from "#dist/conformance/ue/client.js";
export { ueSuite } from "#dist/conformance/ue/suite.js";
