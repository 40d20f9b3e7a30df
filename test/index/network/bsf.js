// What the tests use of src/network/bsf/.
export { BsfRecords } from "#dist/network/bsf/records.js";
export { ZnServer } from "#dist/network/bsf/zn.js";
