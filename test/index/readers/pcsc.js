// What the tests use of src/readers/pcsc/.
export { pcscFailure } from "#dist/readers/pcsc/failures.js";
