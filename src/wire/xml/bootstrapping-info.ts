// The body of the BSF's 200 OK, TS 24.109 annex C.
import { isoTime, parseTime } from "../../core/clock.js";
import { escapeMarkup, quote } from "../../core/text.js";
import { XML_DECLARATION, badXml, child, childText, parseXml } from "./document.js";

export const BOOTSTRAPPING_INFO_TYPE = "application/vnd.3gpp.bsf+xml";
export const BOOTSTRAPPING_INFO_NAMESPACE = "uri:3gpp-gba";

export interface BootstrappingInfo {
  readonly btid: string;
  readonly expires: number;
  /** The BSF's own clock, if it tells. */
  readonly currentTime?: number;
}

export function encodeBootstrappingInfo({ btid, expires }: BootstrappingInfo): Uint8Array {
  return Buffer.from(
    `${XML_DECLARATION}<BootstrappingInfo xmlns="${BOOTSTRAPPING_INFO_NAMESPACE}">` +
      `<btid>${escapeMarkup(btid)}</btid><lifetime>${isoTime(expires)}</lifetime></BootstrappingInfo>`,
  );
}

export function decodeBootstrappingInfo(body: Uint8Array): BootstrappingInfo {
  const what = "the BSF's answer";
  const root = parseXml(body, what);
  if (root.name !== "BootstrappingInfo")
    throw badXml(what, `is a ${quote(root.name)}, not a BootstrappingInfo`);
  const btid = childText(root, "btid");
  if (!btid) throw badXml(what, "has no B-TID");
  if (/\p{Cc}/u.test(btid)) throw badXml(what, `has a control character in its B-TID, ${quote(btid)}`);
  const lifetime = childText(root, "lifetime") ?? "";
  const expires = parseTime(lifetime);
  if (expires === undefined)
    throw badXml(what, `has the lifetime ${quote(lifetime)}, which is not a dateTime`);
  return { btid, expires, currentTime: parseTime(childText(child(root, "Extension"), "currenttime") ?? "") };
}
