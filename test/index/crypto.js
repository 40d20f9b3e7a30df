// What the tests use of src/crypto/.
export { makeAuts, makeVector, openAutn, openAuts } from "#dist/crypto/aka.js";
export { algorithmFor, withOpc } from "#dist/crypto/credentials.js";
export { KEY_SCHEDULES, gbaDigestKsNaf, maskAutn } from "#dist/crypto/gba.js";
export { hmacSha256, sha } from "#dist/crypto/hash.js";
export { parseMilenageC, parseMilenageR } from "#dist/crypto/milenage-constants.js";
export { milenage } from "#dist/crypto/milenage.js";
export { sealMessage } from "#dist/crypto/secure-channel.js";
