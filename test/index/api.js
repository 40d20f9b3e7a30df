// What the tests use of src/api/.
export { isolated } from "#dist/api/listener.js";
