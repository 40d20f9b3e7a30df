// What the tests use of src/diagnose/.
export { CaptureCheck } from "#dist/diagnose/capture/check.js";
export { explain } from "#dist/diagnose/explain/explain.js";
export { KINDS } from "#dist/diagnose/explain/explanation.js";
export { explainFailedDigest } from "#dist/diagnose/failed-digest.js";
export { fitChallenge, verifiesIf } from "#dist/diagnose/mac.js";
export { readSuciText, revealSuci } from "#dist/diagnose/suci.js";
