// What the tests use of src/wire/xcap/.
export { parseSelector } from "#dist/wire/xcap/selector.js";
export { readSettings } from "#dist/wire/xcap/settings.js";
export { parseDocument } from "#dist/wire/xcap/tree.js";
