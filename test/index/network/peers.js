// What the tests use of src/network/peers/.
export { Access } from "#dist/network/peers/access.js";
export { connectZh, connectZn } from "#dist/network/peers/connect.js";
