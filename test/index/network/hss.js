// What the tests use of src/network/hss/.
export { KeptAlgorithms } from "#dist/network/hss/algorithms.js";
export { lastSqn, nextSqn, resynchronisedSqn } from "#dist/network/hss/sequence.js";
