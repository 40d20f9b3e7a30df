export type { CardLink } from "./core/card-link.js";
export { InputError, RefusedError, SimstrapError, UnreachableError } from "./core/errors.js";
export { type Lab, type LabOptions, startLab } from "./lab/public.js";
export type { MeOptions } from "./me/handset.js";
export {
  type BootstrapResult,
  type FetchOptions,
  MobileEquipment,
  type NafKey,
} from "./me/mobile-equipment.js";
export { openCard } from "./readers/open-card.js";
export { linkTo } from "./readers/software-card.js";
export { Uicc } from "./uicc/uicc.js";
