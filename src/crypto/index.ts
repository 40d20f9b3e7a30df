// The public `simstrap/crypto`.
export {
  kdf,
  ksExtNaf,
  ksIntNaf,
  ksLocal,
  makeAuts,
  makeNafId,
  makeVector,
  milenage,
  milenageOpc,
  openAuts,
  tuak,
  tuakTopc,
  xorAlgorithm,
} from "./public.js";
export type { AuthenticationVector } from "./aka.js";
export type { AkaAlgorithm, AkaOutputs } from "./algorithm.js";
export type { Bootstrap } from "./gba.js";
export type { MilenageConstants } from "./milenage-constants.js";
export type { TuakParameters } from "./tuak.js";
