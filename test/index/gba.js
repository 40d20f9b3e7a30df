// What the tests use of src/gba/.
export { KEY_MODES, UA, makeNafId } from "#dist/gba/naf-id.js";
export { SUBSCRIBER_DEFAULTS } from "#dist/gba/subscriber.js";
