// What the tests use of src/network/nbsp/.
export { decodeRequest, decodeResponse, encodeRequest } from "#dist/network/nbsp/messages.js";
export { serveNbsp } from "#dist/network/nbsp/server.js";
