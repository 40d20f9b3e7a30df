// DF_GSM, the application of a 2G SIM: TS 51.011 10.3 and 10.4.
export * from "./directory.js";
export * from "./files.js";
export * from "./links.js";
export * from "./service-table.js";
