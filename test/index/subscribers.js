// What the tests use of src/subscribers/.
export { Collector } from "#dist/subscribers/collector.js";
export { withColumnKey } from "#dist/subscribers/column-keys.js";
export { parseSubscribers, readSubscribers } from "#dist/subscribers/read.js";
export { sheetsOf } from "#dist/subscribers/workbook.js";
