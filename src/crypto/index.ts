// The public `simstrap/crypto`.
export { type AuthenticationVector, makeVector } from "./aka.js";
export type { AkaAlgorithm, AkaOutputs } from "./algorithm.js";
export { type Bootstrap, ksExtNaf, ksIntNaf } from "./gba.js";
export { kdf } from "./kdf.js";
export { milenage, milenageOpc } from "./milenage.js";
export { type TuakParameters, tuak, tuakTopc } from "./tuak.js";
export { xorAlgorithm } from "./xor.js";
