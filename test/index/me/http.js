// What the tests use of src/me/http/.
export { HttpClient } from "#dist/me/http/client.js";
export { standardDial } from "#dist/me/http/dial.js";
export { wholeResponse } from "#dist/me/http/messages.js";
export { pskDial, usedPsk } from "#dist/me/http/psk-dial.js";
