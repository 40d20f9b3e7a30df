// What the tests use of src/conformance/reports/.
export { reportHtml } from "#dist/conformance/reports/html.js";
export { reportDocument } from "#dist/conformance/reports/json.js";
export { reportJunit } from "#dist/conformance/reports/junit.js";
export { recapLines, resultText } from "#dist/conformance/reports/text.js";
