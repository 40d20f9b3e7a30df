// DF_TELECOM and its directories: TS 31.102 4.5 and 4.6, and TS 51.011 10.5.
export * from "./directory.js";
export * from "./files.js";
export * from "./graphics.js";
export * from "./mcs.js";
export * from "./multimedia.js";
export * from "./phonebook.js";
export * from "./v2x.js";
