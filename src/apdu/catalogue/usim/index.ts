// The files directly under ADF_USIM, TS 31.102 4.2.
export * from "./calls.js";
export * from "./devices.js";
export * from "./dialling.js";
export * from "./display.js";
export * from "./gba.js";
export * from "./group-calls.js";
export * from "./identity.js";
export * from "./ims.js";
export * from "./keys.js";
export * from "./location.js";
export * from "./messages.js";
export * from "./mms.js";
export * from "./networks.js";
export * from "./packet-data.js";
