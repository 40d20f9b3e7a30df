// What the tests use of src/me/certificates/.
export { fetchCa } from "#dist/me/certificates/ca.js";
export { enrol, newKey } from "#dist/me/certificates/enrol.js";
