// What the tests use of src/cli/runtime/.
export { toJson } from "#dist/cli/runtime/output.js";
