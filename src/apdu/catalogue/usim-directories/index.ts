// The directories under ADF_USIM, TS 31.102 4.4.
export * from "./5gs-policy.js";
export * from "./5gs-state.js";
export * from "./5gs-suci.js";
export * from "./gsm-access.js";
export * from "./phonebook.js";
