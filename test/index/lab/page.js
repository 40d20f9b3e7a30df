// What the tests use of src/lab/page/.
export { servePage } from "#dist/lab/page/serve.js";
