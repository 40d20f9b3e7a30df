// The body of the BSF's 200 OK, TS 24.109 annex C.
import { fromUtf8 } from "../../core/bytes.js";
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

/** The usual answer: no prefix, entity, comment or extension. An XML parser would find the same two texts in it. */
const PLAIN = new RegExp(
  [
    /^(?:<\?xml version="1\.0"(?: encoding="UTF-8")?\?>)?/.source,
    `<BootstrappingInfo xmlns="${BOOTSTRAPPING_INFO_NAMESPACE}">`,
    "<btid>([\\w+/=@.-]{1,512})</btid>",
    "<lifetime>([\\w:.+-]{1,64})</lifetime>",
    "</BootstrappingInfo>",
    "$",
  ].join("[ \\t\\r\\n]{0,64}"),
);

export function decodeBootstrappingInfo(body: Uint8Array): BootstrappingInfo {
  // With the XML parser alone, there are 6% fewer bootstraps a second.
  const plain = PLAIN.exec(fromUtf8(body));
  const expires = plain ? parseTime(plain[2]) : undefined;
  return plain && expires !== undefined
    ? { btid: plain[1], expires, currentTime: undefined }
    : parseInfo(body);
}

function parseInfo(body: Uint8Array): BootstrappingInfo {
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
  const currentTime = childText(child(root, "Extension"), "currenttime");
  return { btid, expires, currentTime: currentTime === undefined ? undefined : parseTime(currentTime) };
}
