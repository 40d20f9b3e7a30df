// What the tests use of src/uicc/.
export { edited } from "#dist/uicc/editing/document.js";
export { withSuci } from "#dist/uicc/editing/suci.js";
export { contentOf, storedBytes } from "#dist/uicc/files/content.js";
export { fcpOf } from "#dist/uicc/files/fcp.js";
export { HABIT_NAMES } from "#dist/uicc/options.js";
export { acceptSqn, seqOf, sqnStateAt } from "#dist/uicc/sqn.js";
export { Uicc } from "#dist/uicc/uicc.js";
export { withWim } from "#dist/uicc/wim/personalise.js";
