// The public `simstrap/crypto`.
export {
  kdf,
  ksExtNaf,
  ksIntNaf,
  makeVector,
  milenage,
  milenageOpc,
  tuak,
  tuakTopc,
  xorAlgorithm,
} from "./public.js";
export type { AuthenticationVector } from "./aka.js";
export type { AkaAlgorithm, AkaOutputs } from "./algorithm.js";
export type { Bootstrap } from "./gba.js";
export type { TuakParameters } from "./tuak.js";
