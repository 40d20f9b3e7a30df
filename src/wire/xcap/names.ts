// The names that RFC 4825 and TS 24.623 6.2 assign.

export const SIMSERVS = "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
export const COMMON_POLICY = "urn:ietf:params:xml:ns:common-policy";
export const XCAP_CAPS = "urn:ietf:params:xml:ns:xcap-caps";
export const XCAP_ERROR = "urn:ietf:params:xml:ns:xcap-error";

export const SIMSERVS_AUID = "simservs.ngn.etsi.org";
export const CAPS_PATH = "xcap-caps/global/index";

export const MEDIA_TYPES = {
  document: "application/vnd.etsi.simservs+xml",
  element: "application/xcap-el+xml",
  attribute: "application/xcap-att+xml",
  namespaces: "application/xcap-ns+xml",
  caps: "application/xcap-caps+xml",
  error: "application/xcap-error+xml",
} as const;

/** Percent-encodes only what a path segment cannot hold (RFC 3986 3.3), since phones send `sip:+1@host` as it is. */
export function pathSegment(text: string): string {
  return encodeURIComponent(text).replace(/%(24|26|2B|2C|3A|3B|3D|40)/g, decodeURIComponent);
}

/** A user's document, relative to the XCAP root. */
export function documentPath(user: string): string {
  return `${SIMSERVS_AUID}/users/${pathSegment(user)}/simservs.xml`;
}
