// What the tests use of src/network/pki/.
export { Authority } from "#dist/network/pki/authority.js";
