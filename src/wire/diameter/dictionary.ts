// The names and numbers of RFC 6733 and TS 29.109.

export const VENDOR_3GPP = 10415;

export const APPLICATION = { base: 0, zn: 16777220, zh: 16777221, relay: 0xffffffff } as const;

export const COMMAND = {
  "Capabilities-Exchange": 257,
  "Device-Watchdog": 280,
  "Disconnect-Peer": 282,
  "Multimedia-Auth": 303,
  "Bootstrapping-Info": 310,
} as const;

/** Values of Result-Code, RFC 6733 7.1. */
export const RESULT = {
  SUCCESS: 2001,
  COMMAND_UNSUPPORTED: 3001,
  UNABLE_TO_DELIVER: 3002,
  REALM_NOT_SERVED: 3003,
  TOO_BUSY: 3004,
  LOOP_DETECTED: 3005,
  REDIRECT_INDICATION: 3006,
  APPLICATION_UNSUPPORTED: 3007,
  INVALID_HDR_BITS: 3008,
  UNKNOWN_PEER: 3010,
  AUTHENTICATION_REJECTED: 4001,
  ELECTION_LOST: 4003,
  AVP_UNSUPPORTED: 5001,
  AUTHORIZATION_REJECTED: 5003,
  INVALID_AVP_VALUE: 5004,
  MISSING_AVP: 5005,
  AVP_OCCURS_TOO_MANY_TIMES: 5009,
  NO_COMMON_APPLICATION: 5010,
  UNSUPPORTED_VERSION: 5011,
  UNABLE_TO_COMPLY: 5012,
  INVALID_AVP_LENGTH: 5014,
  INVALID_MESSAGE_LENGTH: 5015,
  NO_COMMON_SECURITY: 5017,
} as const;

/** Values of Experimental-Result-Code. The first belongs to Cx, and FHoSS sends it on Zh too. */
export const GBA_RESULT = {
  ERROR_USER_UNKNOWN: 5001,
  ERROR_IDENTITY_UNKNOWN: 5401,
  ERROR_NOT_AUTHORIZED: 5402,
  ERROR_TRANSACTION_IDENTIFIER_INVALID: 5403,
} as const;

export const AVP_FLAG = { vendor: 0x80, mandatory: 0x40 } as const;

/** `text` is any string of UTF-8, whether the specification says UTF8String, OctetString or an identity. */
export type AvpType = "text" | "octets" | "uint32" | "time" | "grouped";

export interface AvpDefinition {
  readonly code: number;
  /** 0 for the base protocol. */
  readonly vendor: number;
  readonly flags: number;
  readonly type: AvpType;
  readonly secret?: boolean;
}

const OPTIONAL = 0;

function base<T extends AvpType>(
  code: number,
  type: T,
  flags: number = AVP_FLAG.mandatory,
): AvpDefinition & { type: T } {
  return { code, vendor: 0, flags, type };
}

function tgpp<T extends AvpType>(
  code: number,
  type: T,
  flags: number = AVP_FLAG.mandatory,
): AvpDefinition & { type: T } {
  return { code, vendor: VENDOR_3GPP, flags: flags | AVP_FLAG.vendor, type };
}

function secret<T extends AvpDefinition>(definition: T): T {
  return { ...definition, secret: true };
}

export const AVPS = {
  // RFC 6733 4.5
  "User-Name": base(1, "text"),
  "Proxy-State": base(33, "octets"),
  "Event-Timestamp": base(55, "time"),
  "Host-IP-Address": base(257, "octets"),
  "Auth-Application-Id": base(258, "uint32"),
  "Acct-Application-Id": base(259, "uint32"),
  "Vendor-Specific-Application-Id": base(260, "grouped"),
  "Session-Id": base(263, "text"),
  "Origin-Host": base(264, "text"),
  "Supported-Vendor-Id": base(265, "uint32"),
  "Vendor-Id": base(266, "uint32"),
  "Firmware-Revision": base(267, "uint32", OPTIONAL),
  "Result-Code": base(268, "uint32"),
  "Product-Name": base(269, "text", OPTIONAL),
  "Disconnect-Cause": base(273, "uint32"),
  "Auth-Session-State": base(277, "uint32"),
  "Origin-State-Id": base(278, "uint32"),
  "Failed-AVP": base(279, "grouped"),
  "Proxy-Host": base(280, "text"),
  "Error-Message": base(281, "text", OPTIONAL),
  "Route-Record": base(282, "text"),
  "Destination-Realm": base(283, "text"),
  "Proxy-Info": base(284, "grouped"),
  "Destination-Host": base(293, "text"),
  "Error-Reporting-Host": base(294, "text", OPTIONAL),
  "Origin-Realm": base(296, "text"),
  "Experimental-Result": base(297, "grouped"),
  "Experimental-Result-Code": base(298, "uint32"),
  "Inband-Security-Id": base(299, "uint32"),
  // RFC 4740
  "Digest-Realm": base(104, "text"),
  "Digest-QoP": base(110, "text"),
  "Digest-Algorithm": base(111, "text"),
  "Digest-HA1": secret(base(121, "text")),
  // TS 29.109 6.3
  "GBA-UserSecSettings": tgpp(400, "text"),
  "Transaction-Identifier": tgpp(401, "text"),
  "NAF-Id": tgpp(402, "octets"),
  "GAA-Service-Identifier": tgpp(403, "text"),
  "Key-ExpiryTime": tgpp(404, "time"),
  "ME-Key-Material": secret(tgpp(405, "octets")),
  "UICC-Key-Material": secret(tgpp(406, "octets")),
  "GBA_U-Awareness-Indicator": tgpp(407, "uint32"),
  BootstrapInfoCreationTime: tgpp(408, "time"),
  "GUSS-Timestamp": tgpp(409, "time", OPTIONAL),
  "GBA-Type": tgpp(410, "uint32"),
  "SHA-256-Indication": tgpp(421, "uint32"),
  // TS 29.229. A BSF that grew out of Cx code sends Server-Name and SIP-Number-Auth-Items too.
  "Public-Identity": tgpp(601, "text"),
  "Server-Name": tgpp(602, "text"),
  "SIP-Number-Auth-Items": tgpp(607, "uint32"),
  "SIP-Authentication-Scheme": tgpp(608, "text"),
  "SIP-Authenticate": tgpp(609, "octets"),
  "SIP-Authorization": secret(tgpp(610, "octets")),
  "SIP-Auth-Data-Item": tgpp(612, "grouped"),
  "SIP-Item-Number": tgpp(613, "uint32"),
  "Confidentiality-Key": secret(tgpp(625, "octets")),
  "Integrity-Key": secret(tgpp(626, "octets")),
  "SIP-Digest-Authenticate": tgpp(635, "grouped", OPTIONAL),
} as const;

export type AvpName = keyof typeof AVPS;

const NAMES = new Map(
  Object.entries(AVPS).map(([name, { code, vendor }]) => [`${vendor}:${code}`, name as AvpName]),
);

export function avpNameOf({ code, vendor }: { code: number; vendor: number }): AvpName | undefined {
  return NAMES.get(`${vendor}:${code}`);
}

/** The key of `table` that has this value. */
export function nameIn<K extends string, V>(table: Readonly<Record<K, V>>, value: unknown): K | undefined {
  return (Object.keys(table) as K[]).find((name) => table[name] === value);
}
