// What the tests use of src/me/wim/.
export { enrolOnCard } from "#dist/me/wim/enrol.js";
