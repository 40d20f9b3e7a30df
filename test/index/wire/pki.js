// What the tests use of src/wire/pki/.
export { armour, unarmour } from "#dist/wire/pki/armour.js";
export { caNamed, decodeCaQuery, encodeCaQuery } from "#dist/wire/pki/ca-query.js";
export { decodeCertificates, decodePkiPath, encodePkiPath, isChain } from "#dist/wire/pki/certificate.js";
export { encodePointer, pointerUrl } from "#dist/wire/pki/pointer.js";
export { armourRequest, decodeRequest, makeRequest, makeRequestWith } from "#dist/wire/pki/request.js";
