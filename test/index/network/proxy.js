// What the tests use of src/network/proxy/.
export { chooseRoute } from "#dist/network/proxy/routes.js";
