// Makes a card of the template "empty" from a whole profile, by writing its card file.
import { KEY_REFERENCE } from "../apdu/pin.js";
import { fromUint, hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import { MF_PATH } from "../uicc/files/tree.js";
import type { CardOptions } from "../uicc/options.js";
import { MAX_PINS, isAdm } from "../uicc/pins.js";
import { SQN_SLOTS } from "../uicc/sqn.js";
import type { Pin } from "../uicc/state.js";
import { Uicc } from "../uicc/uicc.js";
import { securityOf } from "./access.js";
import { completeFiles } from "./complete.js";
import { isDeactivated } from "./dumped-files.js";
import { type ProfileFiles, type ProfilePin, type WholeProfile, idText, parentOf } from "./profile.js";

/** What a card file takes. */
const [LONGEST_PROPRIETARY, MAX_LISTED_PINS, HIGHEST_SFI] = [48, 16, 30];
const UNUSUAL_LIFE_CYCLES = [0, 1, 3, 7, 12, 13, 14, 15];

const byteText = (byte: number): string => hex(Uint8Array.of(byte));

function fileFields(files: ProfileFiles): object {
  const aids: Record<string, string> = {};
  const extraFiles: Record<string, object> = {};
  const contents: Record<string, unknown> = {};
  const deactivated: string[] = [];
  const takenSfis = new Set<string>();
  for (const [path, file] of files.byPath) {
    const { structure, id, aid, sfi, link, records, lifeCycle, proprietary } = file;
    const place = `${parentOf(path)}/${sfi}`;
    const hasSfi = structure !== "df" && sfi !== undefined && sfi <= HIGHEST_SFI && !takenSfis.has(place);
    if (hasSfi) takenSfis.add(place);
    if (aid) aids[path] = hex(aid);
    if (isDeactivated(lifeCycle)) deactivated.push(path);
    if (records) contents[path] = structure === "transparent" ? hex(records[0]) : records.map(hex);
    if (path === MF_PATH && !file.security) continue;
    extraFiles[path] = {
      structure,
      id: id === undefined || path === MF_PATH ? undefined : idText(id),
      sfi: hasSfi ? sfi : undefined,
      security: hex(securityOf(files, path, file)),
      link,
      size: file.capacity,
      pins: file.pins?.slice(0, MAX_LISTED_PINS).map(byteText),
      proprietary: proprietary && proprietary.length <= LONGEST_PROPRIETARY ? hex(proprietary) : undefined,
      lifeCycle: UNUSUAL_LIFE_CYCLES.find((value) => value === lifeCycle),
      shareable: file.shareable === false ? false : undefined,
      usableWhenDeactivated: file.usableWhenDeactivated,
    };
  }
  return { aids, extraFiles, files: contents, deactivated };
}

/** The user's codes come first, then the profile's, and then those of a new card. */
function pinFields({ pins, files }: WholeProfile, usual: readonly Pin[], card: CardOptions): object {
  const given: Partial<Record<number, readonly (string | undefined)[]>> = {
    [KEY_REFERENCE.pin]: [card.pin, card.puk],
    [KEY_REFERENCE.pin2]: [card.pin2, card.puk2],
    [KEY_REFERENCE.adm]: [card.adm],
  };
  // Every card has the PIN and an ADM code. It gets PIN2 only if the profile says nothing of its codes.
  const missing = usual.filter(
    ({ reference }) => !pins.some((pin) => pin.reference === reference || reference === KEY_REFERENCE.pin2),
  );
  const all: ProfilePin[] = [...missing, ...pins].filter(
    ({ reference, directory }) => reference !== 0 && files.byPath.has(directory ?? MF_PATH),
  );
  if (all.length > MAX_PINS) throw overLimit(InputError, "the profile", `${MAX_PINS} PINs`);
  const fields: Record<string, unknown> = {};
  const otherPins: Record<string, object> = {};
  for (const pin of all) {
    const { reference, directory, triesLeft, maxTries, mayDisable } = pin;
    const kind = isAdm(reference)
      ? KEY_REFERENCE.adm
      : reference & 0x80
        ? KEY_REFERENCE.pin2
        : KEY_REFERENCE.pin;
    const like = usual.find((each) => each.reference === kind);
    const [value = pin.value ?? like?.value, pukValue] = given[reference] ?? [];
    const enabled =
      isAdm(reference) || pin.enabled || (reference === KEY_REFERENCE.pin && card.pinEnabled === true);
    const replacedByUniversalPin = !enabled && pin.replacedByUniversalPin;
    const own = {
      value,
      triesLeft,
      maxTries,
      mayDisable: mayDisable ?? like?.mayDisable,
      replacedByUniversalPin,
    };
    const unblocking = pin.value === undefined ? like?.puk : pin.puk;
    const puk = pukValue === undefined ? unblocking : { ...unblocking, value: pukValue };
    if (reference === KEY_REFERENCE.pin) Object.assign(fields, { pinEnabled: enabled, pin: own, puk });
    else if (reference === KEY_REFERENCE.adm) fields.adm = own;
    else otherPins[`${directory ? `${directory}/` : ""}${byteText(reference)}`] = { ...own, enabled, puk };
  }
  return { ...fields, otherPins };
}

function sqnFields(slots: readonly number[] | undefined): object {
  if (!slots?.some((seq) => seq > 0)) return {};
  const highest = Math.max(...slots.map((seq, ind) => seq * SQN_SLOTS + ind));
  return { sqn: hex(fromUint(highest, 6)), sqnSlots: slots };
}

/**
 * `newCard` is a new card of the same subscriber, made with the options `card`. It gives the settings that no profile
 * has. `gba` is what the user asked for, if anything. The profile's files are changed, and get further notes.
 */
export function cardOfProfile(
  profile: WholeProfile,
  newCard: Uicc,
  card: CardOptions,
  gba?: "u" | "me",
): Uicc {
  completeFiles(profile, newCard.state, card, gba);
  const text = JSON.stringify({
    ...(JSON.parse(newCard.serialize()) as object),
    template: "empty",
    protocol: card.protocol ?? profile.protocol ?? newCard.state.profile.protocol,
    ...fileFields(profile.files),
    ...pinFields(profile, newCard.state.pins, card),
    ...sqnFields(profile.sqnSlots),
  });
  const uicc = Uicc.parse(text, "the card of this profile");
  if (uicc.serialize().length > LIMITS.cardFileBytes)
    throw overLimit(InputError, "the card of this profile", sizeText(LIMITS.cardFileBytes));
  return uicc;
}
