// What the tests use of src/network/xcap/.
export { FIRST_DOCUMENT } from "#dist/network/xcap/documents.js";
export { putNode } from "#dist/network/xcap/nodes.js";
export { documentKey, serveXcap, storedDocument } from "#dist/network/xcap/server.js";
