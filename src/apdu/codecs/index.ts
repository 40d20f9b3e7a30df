// All the combinators. The files that `bootstrap` reads import only the modules that they need.
export * from "./addresses.js";
export * from "./codec.js";
export * from "./digits.js";
export * from "./scalars.js";
export * from "./structures.js";
export * from "./text.js";
export * from "./tlv-objects.js";
