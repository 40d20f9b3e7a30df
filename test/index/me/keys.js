// What the tests use of src/me/keys/.
export { StateFile } from "#dist/me/keys/state-file.js";
