// What the tests use of src/me/.
export { MobileEquipment } from "#dist/me/mobile-equipment.js";
export { openSecureChannel } from "#dist/me/secure-channel.js";
export { suciOf } from "#dist/me/suci.js";
