// What the tests use of src/cli/commands/.
export { parseProactive } from "#dist/cli/commands/card/proactive.js";
export { valuesIn } from "#dist/cli/commands/card/value-text.js";
export { saveBody } from "#dist/cli/commands/fetch/body-output.js";
export { ASSIGNMENTS, variablesFor } from "#dist/cli/commands/lab/environment.js";
export { mayRemember } from "#dist/cli/commands/shell/history.js";
export { wordsOf } from "#dist/cli/commands/shell/words.js";
