// Usage: read-subscribers.js FILE. Prints the microseconds for each row.
import { readSubscribers } from "#dist/subscribers/read.js";

const start = performance.now();
const { subscribers } = await readSubscribers(process.argv[2]);
console.log((1000 * (performance.now() - start)) / subscribers.length);
