// What the tests use of src/html/.
export { lines, markup, styleSheet } from "#dist/html/markup.js";
