// What the tests use of src/lab/config/.
export { readConfig } from "#dist/lab/config/read.js";
export { labSchema } from "#dist/lab/config/schema.js";
