// DF_ProSe, TS 31.102 4.4.8: proximity services over LTE. EF_PST, not EF_UST, says which of its files must be present.
import {
  bitNumbers,
  flags,
  hexBytes,
  list,
  optionalTag,
  plmn,
  repeatedTag,
  serverAddress,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, USER_WRITES, directory, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

export const DF_PROSE = directory({
  name: "DF_ProSe",
  title: "Proximity services",
  clause: "TS 31.102 4.4.8",
  in: ADF_USIM,
  id: 0x5f90,
  service: 101,
});

const PROSE = { in: DF_PROSE, size: 50, access: OPERATOR_WRITES, secret: false };
const discoveryModels = flags("modelA", "modelB");
const communicationModes = flags("oneToMany", "oneToOne");

export const EF_PROSE_MON = linearFixed({
  ...PROSE,
  name: "EF_PROSE_MON",
  title: "Where monitoring is allowed",
  clause: "TS 31.102 4.4.8.2",
  id: 0x4f01,
  sfi: 0x01,
  records: 3,
  codec: tagged(0xa0, tlvObject({ plmn: tag(0x80, hexBytes()), models: optionalTag(0x82, discoveryModels) })),
  examples: { a008800300f110820102: { plmn: "00f110", models: ["modelB"] } },
});

export const EF_PROSE_ANN = linearFixed({
  ...PROSE,
  name: "EF_PROSE_ANN",
  title: "Where announcing is allowed",
  clause: "TS 31.102 4.4.8.3",
  id: 0x4f02,
  sfi: 0x02,
  records: 3,
  codec: tagged(
    0xa0,
    tlvObject({
      plmn: tag(0x80, hexBytes()),
      range: optionalTag(0x81, hexBytes()),
      models: optionalTag(0x82, discoveryModels),
    }),
  ),
  examples: { a008800300f110820101: { plmn: "00f110", models: ["modelA"] } },
});

export const EF_PROSEFUNC = linearFixed({
  ...PROSE,
  name: "EF_PROSEFUNC",
  title: "Address of the home ProSe Function",
  clause: "TS 31.102 4.4.8.4",
  id: 0x4f03,
  sfi: 0x03,
  records: 1,
  codec: tagged(0x80, serverAddress),
  examples: { "800501c0000201ff": "192.0.2.1" },
});

/** Each area is a polygon of TS 23.032 6.1, and `parameters` is an SL-Preconfiguration of TS 36.331. */
const radios = list(
  tagged(0xa0, tlvObject({ areas: repeatedTag(0x80, hexBytes()), parameters: tag(0x81, hexBytes()) })),
);
const AREA = "000001000001000002000001000001000002";
const RADIO_BYTES = `a0178012${AREA}8101aa`;
const RADIOS = [{ areas: [AREA], parameters: "aa" }];

export const EF_PROSE_RADIO_COM = transparent({
  ...PROSE,
  name: "EF_PROSE_RADIO_COM",
  title: "Radio parameters for communication",
  clause: "TS 31.102 4.4.8.5",
  id: 0x4f04,
  sfi: 0x04,
  codec: struct({ outOfCoverage: communicationModes, radios }),
  examples: { [`01${RADIO_BYTES}`]: { outOfCoverage: ["oneToMany"], radios: RADIOS } },
});

const DISCOVERY_RADIO = {
  ...PROSE,
  codec: struct({ outOfCoverage: discoveryModels, radios }),
  examples: { [`02${RADIO_BYTES}`]: { outOfCoverage: ["modelB"], radios: RADIOS } },
};

export const EF_PROSE_RADIO_MON = transparent({
  ...DISCOVERY_RADIO,
  name: "EF_PROSE_RADIO_MON",
  title: "Radio parameters for monitoring",
  clause: "TS 31.102 4.4.8.6",
  id: 0x4f05,
  sfi: 0x05,
});

export const EF_PROSE_RADIO_ANN = transparent({
  ...DISCOVERY_RADIO,
  name: "EF_PROSE_RADIO_ANN",
  title: "Radio parameters for announcing",
  clause: "TS 31.102 4.4.8.7",
  id: 0x4f06,
  sfi: 0x06,
});

export const EF_PROSE_PLMN = linearFixed({
  ...PROSE,
  name: "EF_PROSE_PLMN",
  title: "Where communication is allowed",
  clause: "TS 31.102 4.4.8.9",
  id: 0x4f08,
  sfi: 0x08,
  records: 3,
  codec: tagged(0xa0, tlvObject({ plmn: tag(0x80, plmn), allowed: optionalTag(0x81, communicationModes) })),
  examples: { a008800300f110810102: { plmn: "001-01", allowed: ["oneToOne"] } },
});

export const EF_PROSE_GC = transparent({
  ...PROSE,
  name: "EF_PROSE_GC",
  title: "Group counters",
  clause: "TS 31.102 4.4.8.10",
  id: 0x4f09,
  sfi: 0x09,
  access: USER_WRITES,
  codec: list(tagged(0x80, struct({ groupId: hexBytes(3), ptkId: uint(2), counter: uint(2) }))),
  examples: { "800700000100020003ff": [{ groupId: "000001", ptkId: 2, counter: 3 }] },
});

export const EF_PST = transparent({
  ...PROSE,
  name: "EF_PST",
  title: "ProSe service table",
  clause: "TS 31.102 4.4.8.11",
  id: 0x4f10,
  sfi: 0x10,
  size: 2,
  service: 101,
  codec: bitNumbers(),
  examples: { "0104": [1, 11] },
});

/** The specification gives this file and the next the same clause number. Both periods are in minutes. */
export const EF_PROSE_UIRC = transparent({
  ...PROSE,
  name: "EF_PROSE_UIRC",
  title: "Usage reports",
  clause: "TS 31.102 4.4.8.12",
  id: 0x4f11,
  sfi: 0x11,
  codec: tlvObject({
    serverAddress: optionalTag(0x80, hexBytes()),
    collectionPeriod: tag(0x81, uint(3)),
    reportingWindow: tag(0x82, uint(3)),
    reportGroupParameters: optionalTag(0x83, uint()),
    reportFirstTransmission: optionalTag(0x84, uint()),
    reportDataTransmitted: optionalTag(0x85, uint()),
    reportDataReceived: optionalTag(0x86, uint()),
    reportOutOfCoverage: optionalTag(0x87, uint()),
    reportLocation: optionalTag(0x88, uint()),
    reportRadioParameters: optionalTag(0x89, uint()),
  }),
  examples: {
    "810300003c820300000a880101": { collectionPeriod: 60, reportingWindow: 10, reportLocation: 1 },
  },
});

export const EF_PROSE_GM_DISCOVERY = linearFixed({
  ...PROSE,
  name: "EF_PROSE_GM_DISCOVERY",
  title: "Discovery of group members",
  clause: "TS 31.102 4.4.8.12",
  id: 0x4f12,
  sfi: 0x12,
  records: 3,
  codec: tagged(
    0xa0,
    tlvObject({
      userInfoId: tag(0x80, hexBytes(6)),
      discoveryGroupId: tag(0x81, hexBytes(3)),
      applicationGroupId: tag(0x82, hexBytes()),
    }),
  ),
  examples: {
    a01080060102030405068103000001820161: {
      userInfoId: "010203040506",
      discoveryGroupId: "000001",
      applicationGroupId: "61",
    },
  },
});

export const EF_PROSE_RELAY = linearFixed({
  ...PROSE,
  name: "EF_PROSE_RELAY",
  title: "Where relaying is allowed",
  clause: "TS 31.102 4.4.8.13",
  id: 0x4f13,
  sfi: 0x13,
  records: 3,
  codec: tagged(
    0xa0,
    tlvObject({ plmn: tag(0x80, plmn), allowed: tag(0x81, flags("actAsRelay", "useRelay")) }),
  ),
  examples: { a008800300f110810102: { plmn: "001-01", allowed: ["useRelay"] } },
});
