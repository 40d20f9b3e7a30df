// What the tests use of src/me/card/.
export { CardAccess } from "#dist/me/card/access.js";
export { chooseApplication, readIccid } from "#dist/me/card/discovery.js";
export { reportCard } from "#dist/me/card/report.js";
export { WatchedLink } from "#dist/me/card/watched-link.js";
