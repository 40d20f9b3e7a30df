// What the tests use of src/cli/flags/.
export { addSuciFlags, privateKeys } from "#dist/cli/flags/suci.js";
export { withScheme } from "#dist/cli/flags/values.js";
