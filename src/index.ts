export type { CardLink } from "./core/card-link.js";
export { InputError, RefusedError, SimstrapError, UnreachableError } from "./core/errors.js";
export { MobileEquipment } from "./diagnose/mobile-equipment.js";
export { type Lab, type LabOptions, startLab } from "./lab/public.js";
export type { MeOptions } from "./me/handset.js";
export type { LocalKey, LocalKeyOptions } from "./me/local-keys/terminal.js";
export type { BootstrapResult, FetchOptions, NafKey } from "./me/mobile-equipment.js";
export {
  type GbaUser,
  type NafMiddleware,
  type NafMiddlewareOptions,
  nafMiddleware,
} from "./network/naf/public.js";
export type { OpenCardOptions } from "./readers/link-options.js";
export { openCard } from "./readers/open-card.js";
export { type PcscliteReader, linkToPcsclite } from "./readers/pcsc/pcsclite.js";
export { linkTo } from "./readers/software-card.js";
export { Uicc } from "./uicc/uicc.js";
