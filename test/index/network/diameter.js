// What the tests use of src/network/diameter/.
export { serveDProxy } from "#dist/network/diameter/d-proxy.js";
export { serveZh } from "#dist/network/diameter/zh.js";
export { serveZn } from "#dist/network/diameter/zn.js";
