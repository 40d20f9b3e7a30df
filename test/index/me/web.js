// What the tests use of src/me/web/.
export { Gateway } from "#dist/me/web/gateway.js";
export { API_SCRIPT, allowingApi, withApi } from "#dist/me/web/page.js";
