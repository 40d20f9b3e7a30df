// What the tests use of src/network/naf/.
export { DigestNaf, NAF_DEFAULTS } from "#dist/network/naf/digest.js";
export { sampleService } from "#dist/network/naf/sample-service.js";
