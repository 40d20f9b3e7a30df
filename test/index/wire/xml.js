// What the tests use of src/wire/xml/.
export { decodeBootstrappingInfo, encodeBootstrappingInfo } from "#dist/wire/xml/bootstrapping-info.js";
export { decodeGuss, decodeUssList, encodeGuss, encodeUssList } from "#dist/wire/xml/guss.js";
