// What the tests use of src/network/http/.
export { listen } from "#dist/network/http/listen.js";
export { createPskServer } from "#dist/network/http/psk-server.js";
export { bareReply, failureReply, refusal, sendReply, typedReply } from "#dist/network/http/reply.js";
export { createServer, serve } from "#dist/network/http/server.js";
