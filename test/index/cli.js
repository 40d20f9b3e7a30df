// What the tests use of src/cli/.
export { buildProgram } from "#dist/cli/program.js";
