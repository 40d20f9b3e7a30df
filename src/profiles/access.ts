// The security attributes of an imported file. They are the profile's own wherever the card can follow them.
import { ACCESS_MODE, type Operation, SECURITY_TAG } from "../apdu/access-rules.js";
import type { Access, Condition } from "../apdu/catalogue/declare.js";
import { KEY_REFERENCE } from "../apdu/pin.js";
import { encodeTlv } from "../apdu/tlv.js";
import { concat, copy, toUint } from "../core/bytes.js";
import { trimmed } from "../uicc/files/content.js";
import { MF_PATH } from "../uicc/files/tree.js";
import { type ProfileFile, type ProfileFiles, parentOf } from "./profile.js";

/** What a card file takes. */
const LONGEST_SECURITY = 112;
const INCREASE = 0x32;
const UNKNOWN_FILE: Access = {
  read: "pin",
  update: "adm",
  increase: "never",
  activate: "adm",
  deactivate: "adm",
};

function conditionBytes(condition: Condition): Uint8Array {
  if (condition === "always" || condition === "never") return encodeTlv(condition === "always" ? 0x90 : 0x97);
  return encodeTlv(0xa4, encodeTlv(0x83, [KEY_REFERENCE[condition]]), encodeTlv(0x95, [0x08]));
}

/** TS 102 221 9.2.6 */
function expanded(access: Access): Uint8Array {
  const rules = (Object.keys(ACCESS_MODE) as Operation[]).map((operation) =>
    concat(
      operation === "increase" ? encodeTlv(0x84, [INCREASE]) : encodeTlv(0x80, [ACCESS_MODE[operation]]),
      conditionBytes(access[operation]),
    ),
  );
  return encodeTlv(SECURITY_TAG.expanded, ...rules);
}

function rulesIn(files: ProfileFiles, directory: string, id: number): readonly Uint8Array[] | undefined {
  const arr = files.byPath.get(files.holderOf(files.child(directory, id) ?? ""));
  return arr?.structure === "linear-fixed" && !arr.isUnread ? arr.records : undefined;
}

/** The file's own attributes, or the rule that they point to if that is beyond the card's search. */
function usable(
  files: ProfileFiles,
  path: string,
  { security, structure }: ProfileFile,
): Uint8Array | undefined {
  if (!security || security.length > LONGEST_SECURITY) return undefined;
  if (security[0] !== SECURITY_TAG.referenced) return security;
  if (security.length < 5 || (security.length > 5 && security.length % 2 === 1)) return undefined;
  if (structure === "df") return security;
  const id = toUint(copy(security, 2, 4));
  for (let directory = parentOf(path); directory; directory = parentOf(directory))
    if (rulesIn(files, directory, id)) return security;
  // TS 102 221 9.2.7 ends the search at the ADF, but profiles also point from there to the MF's EF_ARR.
  const record = rulesIn(files, MF_PATH, id)?.[security[security.length - 1] - 1];
  const rule = record && encodeTlv(SECURITY_TAG.expanded, trimmed(record));
  return rule && rule.length <= LONGEST_SECURITY ? rule : undefined;
}

export function securityOf(files: ProfileFiles, path: string, file: ProfileFile): Uint8Array {
  const own = usable(files, path, file);
  if (own) return own;
  if (file.security)
    files.note("the access rules of these files are not in the profile, so they are the usual ones", path);
  const entry = files.entryAt(path);
  const access = entry && entry.structure !== "directory" ? entry.access : UNKNOWN_FILE;
  // What the real card kept from its user must not read as blank on the clone.
  return expanded(file.isUnread ? { ...access, read: "adm" } : access);
}
