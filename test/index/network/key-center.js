// What the tests use of src/network/key-center/.
export { KeyCenter } from "#dist/network/key-center/key-center.js";
export { createKeyCenterServer } from "#dist/network/key-center/service.js";
export { Terminals } from "#dist/network/key-center/terminals.js";
