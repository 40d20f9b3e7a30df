// What the tests use of src/profiles/.
export { writeCardFolder } from "#dist/profiles/card-folder.js";
export { fromProfile } from "#dist/profiles/import.js";
export { parseProfile } from "#dist/profiles/read.js";
export { TEMPLATES } from "#dist/profiles/saip/templates.js";
