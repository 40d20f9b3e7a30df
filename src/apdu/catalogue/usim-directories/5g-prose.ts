// DF_5G_ProSe, TS 31.102 4.4.13. EF_5G_PROSE_ST, not EF_UST, says which of its files must be present.
// The value of each field is coded by TS 24.555, and shows as hex.
import { type TlvField, bitNumbers, hexBytes, optionalTag, tagged, tlvObject } from "../../codecs/index.js";
import { OPERATOR_WRITES, directory, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

export const DF_5G_PROSE = directory({
  name: "DF_5G_ProSe",
  title: "5G proximity services",
  clause: "TS 31.102 4.4.13",
  in: ADF_USIM,
  id: 0x5ff0,
  service: 139,
});

export const EF_5G_PROSE_ST = transparent({
  name: "EF_5G_PROSE_ST",
  title: "5G ProSe service table",
  clause: "TS 31.102 4.4.13.2",
  in: DF_5G_PROSE,
  id: 0x4f01,
  sfi: 0x01,
  size: 1,
  service: 139,
  access: OPERATOR_WRITES,
  secret: false,
  codec: bitNumbers(),
  examples: { "41": [1, 7] },
});

/** These files are secret, because their groups and relay service codes come with keys. */
const CONFIGURATION = { in: DF_5G_PROSE, size: 128, access: OPERATOR_WRITES };

const field = (tag: number): TlvField<string | null> => optionalTag(tag, hexBytes());

/** The fields with which all the files but that of the usage reports begin. */
const COVERAGE = { validityTimer: field(0x85), servedByNgRan: field(0x80), notServedByNgRan: field(0x81) };
const RELAY_DISCOVERY = { userInfoId: field(0x8e), relayServiceCodes: field(0x8b) };
const PROTECTION = { privacyTimer: field(0x92), pkmfAddress: field(0x93), warningBroadcast: field(0x9b) };

export const EF_5G_PROSE_DD = transparent({
  ...CONFIGURATION,
  name: "EF_5G_PROSE_DD",
  title: "Direct discovery",
  clause: "TS 31.102 4.4.13.3",
  id: 0x4f02,
  sfi: 0x02,
  codec: tagged(
    0xa0,
    tlvObject({
      ...COVERAGE,
      ueId: field(0x86),
      proseIds: field(0x82),
      defaultLayer2Ids: field(0x83),
      groupMemberDiscovery: field(0x84),
      ddnmfAddress: field(0x98),
    }),
  ),
  examples: { a00c850500000000018603010203: { validityTimer: "0000000001", ueId: "010203" } },
});

export const EF_5G_PROSE_DC = transparent({
  ...CONFIGURATION,
  name: "EF_5G_PROSE_DC",
  title: "Direct communication",
  clause: "TS 31.102 4.4.13.4",
  id: 0x4f03,
  sfi: 0x03,
  codec: tagged(
    0xa0,
    tlvObject({
      ...COVERAGE,
      privacy: field(0x87),
      nrPc5: field(0x88),
      pathPreferences: field(0x89),
      txProfiles: field(0x91),
    }),
  ),
  examples: { a00a85050000000001800100: { validityTimer: "0000000001", servedByNgRan: "00" } },
});

export const EF_5G_PROSE_U2NRU = transparent({
  ...CONFIGURATION,
  name: "EF_5G_PROSE_U2NRU",
  title: "Acting as a relay to the network",
  clause: "TS 31.102 4.4.13.5",
  id: 0x4f04,
  sfi: 0x04,
  codec: tagged(
    0xa0,
    tlvObject({
      ...COVERAGE,
      defaultLayer2Ids: field(0x8a),
      ...RELAY_DISCOVERY,
      qosMapping: field(0x8c),
      applicationServers: field(0x8d),
      ...PROTECTION,
    }),
  ),
  examples: { a0088e06010203040506: { userInfoId: "010203040506" } },
});

export const EF_5G_PROSE_RU = transparent({
  ...CONFIGURATION,
  name: "EF_5G_PROSE_RU",
  title: "Using a relay to the network",
  clause: "TS 31.102 4.4.13.6",
  id: 0x4f05,
  sfi: 0x05,
  codec: tagged(
    0xa0,
    tlvObject({
      ...COVERAGE,
      defaultLayer2Ids: field(0x8f),
      ...RELAY_DISCOVERY,
      n3iwfSelection: field(0x90),
      ...PROTECTION,
    }),
  ),
  examples: { a0058f03010203: { defaultLayer2Ids: "010203" } },
});

export const EF_5G_PROSE_UIR = transparent({
  ...CONFIGURATION,
  name: "EF_5G_PROSE_UIR",
  title: "Usage reports",
  clause: "TS 31.102 4.4.13.7",
  id: 0x4f06,
  sfi: 0x06,
  secret: false,
  codec: tagged(
    0xa0,
    tlvObject({
      validityTimer: field(0x85),
      collectionPeriod: field(0x94),
      reportingWindow: field(0x95),
      reportingIndicators: field(0x96),
      reportAddress: field(0x97),
    }),
  ),
  examples: { a005940300003c: { collectionPeriod: "00003c" } },
});

const BETWEEN_UES = { ...RELAY_DISCOVERY, communicationLayer2Ids: field(0x9a), pkmfAddress: field(0x93) };

export const EF_5G_PROSE_U2URU = transparent({
  ...CONFIGURATION,
  name: "EF_5G_PROSE_U2URU",
  title: "Acting as a relay between UEs",
  clause: "TS 31.102 4.4.13.8",
  id: 0x4f07,
  sfi: 0x07,
  codec: tagged(0xa0, tlvObject({ ...COVERAGE, defaultLayer2Ids: field(0x99), ...BETWEEN_UES })),
  examples: { a0059903010203: { defaultLayer2Ids: "010203" } },
});

export const EF_5G_PROSE_EU = transparent({
  ...CONFIGURATION,
  name: "EF_5G_PROSE_EU",
  title: "Using a relay between UEs",
  clause: "TS 31.102 4.4.13.9",
  id: 0x4f08,
  sfi: 0x08,
  codec: tagged(0xa0, tlvObject({ ...COVERAGE, defaultLayer2Ids: field(0x9b), ...BETWEEN_UES })),
  examples: { a0059b03010203: { defaultLayer2Ids: "010203" } },
});
