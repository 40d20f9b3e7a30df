// What the tests use of src/trace/formats/.
export { BriefText } from "#dist/trace/formats/brief.js";
export { entryJson } from "#dist/trace/formats/jsonl.js";
export { entryText } from "#dist/trace/formats/text.js";
export { wireshark } from "#dist/trace/formats/wireshark.js";
