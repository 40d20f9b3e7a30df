// What the tests use of src/lab/events/.
export { HISTORY_LIMITS, History } from "#dist/lab/events/history.js";
export { jsonLine, logTo, textLine } from "#dist/lab/events/log.js";
export { UnansweredChallenges } from "#dist/lab/events/unanswered.js";
