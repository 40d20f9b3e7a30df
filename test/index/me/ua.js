// What the tests use of src/me/ua/.
export { UaClient } from "#dist/me/ua/client.js";
