// IMS settings, for a card that has no ISIM. TS 31.103 gives the ISIM the same files.
import { anyTlv, boolean, hexBytes, list, optionalTag, struct, tlvObject, uint } from "../../codecs/index.js";
import { OPERATOR_WRITES, berTlv, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { taggedText } from "./gba.js";

export const EF_UICCIARI = linearFixed({
  name: "EF_UICCIARI",
  title: "IMS applications on the card",
  clause: "TS 31.102 4.2.95",
  in: ADF_USIM,
  id: 0x6fe7,
  size: 64,
  records: 2,
  service: 95,
  access: OPERATOR_WRITES,
  secret: false,
  codec: taggedText,
  examples: { "800575726e3a61ff": "urn:a" },
});

export const EF_FROMPREFERRED = transparent({
  name: "EF_FromPreferred",
  title: "Whether the From header names the caller",
  clause: "TS 31.102 4.2.106",
  in: ADF_USIM,
  id: 0x6ff7,
  size: 1,
  service: 114,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ fromPreferred: boolean }),
  first: { fromPreferred: false },
  examples: { "01": { fromPreferred: true } },
});

/** A management object may hold credentials. */
const MANAGEMENT_OBJECT = {
  in: ADF_USIM,
  size: 1024,
  access: OPERATOR_WRITES,
  secret: true,
  codec: tlvObject({ encoding: optionalTag(0x80, uint()), data: optionalTag(0x81, hexBytes()) }),
  examples: { "80010081043c612f3e": { encoding: 0, data: "3c612f3e" } },
};

export const EF_IMSCONFIGDATA = berTlv({
  ...MANAGEMENT_OBJECT,
  name: "EF_IMSConfigData",
  title: "IMS configuration",
  clause: "TS 31.102 4.2.107",
  id: 0x6ff8,
  service: 115,
});

export const EF_MUDMIDCONFIGDATA = berTlv({
  ...MANAGEMENT_OBJECT,
  name: "EF_MuDMiDConfigData",
  title: "Multi-device and multi-identity configuration",
  clause: "TS 31.102 4.2.113",
  id: 0x6ffe,
  service: 134,
});

/** Only TS 31.103 lays out its data objects, so they show by tag. They may hold passwords. */
export const EF_XCAPCONFIGDATA = berTlv({
  name: "EF_XCAPConfigData",
  title: "XCAP configuration",
  clause: "TS 31.102 4.2.111",
  in: ADF_USIM,
  id: 0x6ffc,
  size: 1024,
  service: 120,
  access: OPERATOR_WRITES,
  secret: true,
  codec: list(anyTlv),
  examples: { "8005a003810100": [{ tag: "80", value: "a003810100" }] },
});
