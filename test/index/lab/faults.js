// What the tests use of src/lab/faults/.
export { editBootstrappingInfo } from "#dist/lab/faults/bootstrapping-info.js";
export { FAULTS } from "#dist/lab/faults/catalogue.js";
export { editVector } from "#dist/lab/faults/vectors.js";
export { editChallenge, editHeader } from "#dist/lab/faults/wrapper.js";
