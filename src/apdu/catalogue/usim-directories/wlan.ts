// DF_WLAN, TS 31.102 4.4.5: access over interworking WLANs.
import {
  boolean,
  enumeration,
  hexBytes,
  lengthPrefixed,
  plmn,
  struct,
  tag,
  tlvObject,
  utf8Text,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, USER_WRITES, directory, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { plmnList } from "../usim/common.js";

export const DF_WLAN = directory({
  name: "DF_WLAN",
  title: "Interworking WLAN",
  clause: "TS 31.102 4.4.5",
  in: ADF_USIM,
  id: 0x5f40,
  service: [59, 60, 61, 62, 63, 66, 81, 82, 83, 84, 88],
});

const WLAN = { in: DF_WLAN, access: OPERATOR_WRITES, secret: false };
const PLMN_SELECTOR = {
  ...WLAN,
  size: 60,
  codec: plmnList,
  examples: { "00f11042f618ffffff": ["001-01", "246-81"] },
};

/** An identifier is an SSID, which may be any bytes. */
const IDENTIFIER_LIST = {
  ...WLAN,
  size: 33,
  records: 10,
  codec: struct({ wsid: lengthPrefixed(hexBytes()) }),
  unused: { wsid: "" },
  examples: { "034c6162ff": { wsid: "4c6162" } },
};

export const EF_PSEUDO = transparent({
  ...WLAN,
  name: "EF_Pseudo",
  title: "Pseudonym",
  clause: "TS 31.102 4.4.5.1",
  id: 0x4f41,
  sfi: 0x01,
  size: 66,
  service: 59,
  access: USER_WRITES,
  codec: struct({ pseudonym: lengthPrefixed(utf8Text(), 2) }),
  first: { pseudonym: "" },
  examples: { "0003326162ff": { pseudonym: "2ab" } },
});

export const EF_UPLMNWLAN = transparent({
  ...PLMN_SELECTOR,
  name: "EF_UPLMNWLAN",
  title: "User's preferred PLMNs for WLAN",
  clause: "TS 31.102 4.4.5.2",
  id: 0x4f42,
  sfi: 0x02,
  service: 60,
  access: USER_WRITES,
});

export const EF_OPLMNWLAN = transparent({
  ...PLMN_SELECTOR,
  name: "EF_OPLMNWLAN",
  title: "Operator's preferred PLMNs for WLAN",
  clause: "TS 31.102 4.4.5.3",
  id: 0x4f43,
  sfi: 0x03,
  service: 61,
});

export const EF_UWSIDL = linearFixed({
  ...IDENTIFIER_LIST,
  name: "EF_UWSIDL",
  title: "User's preferred WLANs",
  clause: "TS 31.102 4.4.5.4",
  id: 0x4f44,
  sfi: 0x04,
  service: 62,
  access: USER_WRITES,
});

export const EF_OWSIDL = linearFixed({
  ...IDENTIFIER_LIST,
  name: "EF_OWSIDL",
  title: "Operator's preferred WLANs",
  clause: "TS 31.102 4.4.5.5",
  id: 0x4f45,
  sfi: 0x05,
  service: 63,
});

export const EF_WRI = transparent({
  name: "EF_WRI",
  title: "WLAN reauthentication identity",
  clause: "TS 31.102 4.4.5.6",
  in: DF_WLAN,
  id: 0x4f46,
  sfi: 0x06,
  size: 100,
  service: 66,
  access: USER_WRITES,
  codec: tlvObject({
    identity: tag(0x80, utf8Text()),
    masterKey: tag(0x81, hexBytes()),
    counter: tag(0x82, hexBytes()),
  }),
  examples: { "80033461628102aabb82020001ff": { identity: "4ab", masterKey: "aabb", counter: "0001" } },
});

export const EF_HWSIDL = linearFixed({
  ...IDENTIFIER_LIST,
  name: "EF_HWSIDL",
  title: "Home WLANs",
  clause: "TS 31.102 4.4.5.7",
  id: 0x4f47,
  sfi: 0x07,
  service: 81,
});

export const EF_WEHPLMNPI = transparent({
  ...WLAN,
  name: "EF_WEHPLMNPI",
  title: "Which equivalent home PLMNs to show for WLAN",
  clause: "TS 31.102 4.4.5.8",
  id: 0x4f48,
  sfi: 0x08,
  size: 1,
  service: 82,
  codec: enumeration({ noPreference: 0, highestPriority: 1, all: 2 }),
  first: "noPreference",
  examples: { "02": "all" },
});

export const EF_WHPI = transparent({
  ...WLAN,
  name: "EF_WHPI",
  title: "Which network to try first over WLAN",
  clause: "TS 31.102 4.4.5.9",
  id: 0x4f49,
  sfi: 0x09,
  size: 1,
  service: 83,
  codec: enumeration({ lastRegistered: 0, home: 1 }),
  first: "lastRegistered",
  examples: { "01": "home" },
});

export const EF_WLRPLMN = transparent({
  ...WLAN,
  name: "EF_WLRPLMN",
  title: "Last registered PLMN over WLAN",
  clause: "TS 31.102 4.4.5.10",
  id: 0x4f4a,
  sfi: 0x0a,
  size: 3,
  service: 84,
  access: USER_WRITES,
  codec: plmn,
  examples: { "42f618": "246-81" },
});

export const EF_HPLMNDAI = transparent({
  ...WLAN,
  name: "EF_HPLMNDAI",
  title: "Direct access to the home PLMN",
  clause: "TS 31.102 4.4.5.11",
  id: 0x4f4b,
  sfi: 0x0b,
  size: 1,
  service: 88,
  codec: struct({ enabled: boolean }),
  first: { enabled: false },
  examples: { "01": { enabled: true } },
});
