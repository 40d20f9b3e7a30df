// The directories under ADF_USIM, TS 31.102 4.4.
export * from "./5g-prose.js";
export * from "./5gs-directory.js";
export * from "./5gs-policy.js";
export * from "./5gs-state.js";
export * from "./5gs-suci.js";
export * from "./acdc.js";
export * from "./broadcast.js";
export * from "./gsm-access.js";
export * from "./hnb.js";
export * from "./mexe.js";
export * from "./phonebook.js";
export * from "./prose-keys.js";
export * from "./prose.js";
export * from "./snpn.js";
export * from "./solsa.js";
export * from "./wlan.js";
