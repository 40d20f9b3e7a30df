// What the tests use of src/me/local-keys/.
export { secureChannel } from "#dist/me/local-keys/channel.js";
export { Establishment } from "#dist/me/local-keys/establishment.js";
export { keyUsersOf, uiccAppFrom } from "#dist/me/local-keys/identifiers.js";
export { chosenKeyCenter, keyCentersOnCard } from "#dist/me/local-keys/key-center-address.js";
export { KeyCenterClient } from "#dist/me/local-keys/key-center-client.js";
export { Terminal } from "#dist/me/local-keys/terminal.js";
