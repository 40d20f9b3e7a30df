// What the tests use of src/readers/.
export { cardAddress } from "#dist/readers/address.js";
export { createCardFile, openCardFile } from "#dist/readers/card-file.js";
export { servedCard } from "#dist/readers/served-card.js";
export { insideOf, linkTo } from "#dist/readers/software-card.js";
export { uiccKeys } from "#dist/readers/uicc-keys.js";
export { splitMessages } from "#dist/readers/vpcd.js";
