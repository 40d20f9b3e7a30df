// What the tests use of src/me/files/.
export { CardFiles } from "#dist/me/files/card-files.js";
