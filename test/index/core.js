// What the tests use of src/core/.
export { base64, equalText, fromBase64, fromHex, fromUint, fromUtf8, hex, utf8 } from "#dist/core/bytes.js";
export { parseTime } from "#dist/core/clock.js";
export { ERRORS, ERROR_AREAS } from "#dist/core/error-catalogue/index.js";
export { InputError, RefusedError, SimstrapError, UnreachableError } from "#dist/core/errors.js";
export { nameOptionsAsFlags, onCommandLine, option, traceHint } from "#dist/core/option-names.js";
export { systemRandom } from "#dist/core/random.js";
export { escapeMarkup, keysIn, printable } from "#dist/core/text.js";
