// What the tests use of src/trace/capture/.
export { captureEvents, streamedEvents } from "#dist/trace/capture/read.js";
