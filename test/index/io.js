// What the tests use of src/io/.
export { temporaryPath, writeFileAtomic } from "#dist/io/atomic-file.js";
export { lockFile } from "#dist/io/file-lock.js";
export { arrivingLines } from "#dist/io/lines.js";
export { readKeyPair } from "#dist/io/pem.js";
export { decodePskFile, encodePskFile } from "#dist/io/psk-file.js";
export { decodeUserText, readUserText } from "#dist/io/user-text.js";
