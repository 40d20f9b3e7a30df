// What the tests use of src/wire/.
export { fitsIdentityHeader, formatQuotedList, parseIntendedIdentity } from "#dist/wire/identity-headers.js";
