// What the tests use of src/cli/help/.
export { helpPages } from "#dist/cli/help/pages.js";
