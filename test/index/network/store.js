// What the tests use of src/network/store/.
export { BLOCK_SIZE } from "#dist/network/store/blocks.js";
export { MemoryStore } from "#dist/network/store/memory.js";
export { openStore } from "#dist/network/store/open.js";
