// The files of ADF_ISIM, as sysmocom's cards, GSMA's test profile and pySim have them. TS 31.103 was not at hand.
export * from "./gba.js";
export * from "./identity.js";
export * from "./settings.js";
