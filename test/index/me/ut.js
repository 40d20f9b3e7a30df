// What the tests use of src/me/ut/.
export { findAccount } from "#dist/me/ut/account.js";
export {
  bar,
  forward,
  forwardingTarget,
  setCallerId,
  setWaiting,
  stopForwarding,
} from "#dist/me/ut/changes.js";
export { openUt } from "#dist/me/ut/client.js";
