// The files of DF_5GS with which the operator configures a handset.
import { copy } from "../../../core/bytes.js";
import {
  type Codec,
  bitFields,
  boolean,
  countedList,
  flags,
  hexBytes,
  lengthPrefixed,
  list,
  neverBlank,
  optional,
  optionalTag,
  plmn,
  reserved,
  struct,
  tagged,
  tlvObject,
  uint,
  utf8Text,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, PUBLIC, berTlv, linearFixed, transparent } from "../declare.js";
import { plmnList } from "../usim/common.js";
import { DF_5GS } from "./5gs-directory.js";
import { group } from "./group.js";

const POLICY = { in: DF_5GS, access: OPERATOR_WRITES, secret: false };

export const EF_UAC_AIC = transparent({
  ...POLICY,
  name: "EF_UAC_AIC",
  title: "Access identities for unified access control",
  clause: "TS 31.102 4.4.11.7",
  id: 0x4f06,
  sfi: 0x06,
  size: 4,
  service: 126,
  codec: struct({ identities: flags("multimediaPriority", "missionCritical"), rfu: reserved("000000") }),
  first: { identities: [] },
  examples: { "02000000": { identities: ["missionCritical"] } },
});

/** `nameRecord` is a record of EF_PNN. */
export const EF_OPL5G = linearFixed({
  ...POLICY,
  name: "EF_OPL5G",
  title: "5GS operator PLMN list",
  clause: "TS 31.102 4.4.11.9",
  id: 0x4f08,
  sfi: 0x08,
  size: 10,
  records: 10,
  service: 129,
  access: PUBLIC,
  codec: struct({ plmn, firstTac: uint(3), lastTac: uint(3), nameRecord: uint() }),
  examples: { "00f110000000fffffe01": { plmn: "001-01", firstTac: 0, lastTac: 0xfffffe, nameRecord: 1 } },
});

/** Bytes behind a BER length that has no tag. */
const anyObject = tagged(0x80, hexBytes());
const withTag = (bytes: Uint8Array): Uint8Array => Uint8Array.from([0x80, ...bytes]);
const berLengthPrefixed: Codec<string> = {
  measure: (bytes, path) => (anyObject.measure?.(withTag(bytes), path) ?? 1) - 1,
  read: (bytes, path) => anyObject.read(withTag(bytes), path),
  write: (value, path, room) => copy(anyObject.write(value, path, room), 1),
};

/** The `rules` of each PLMN are those of TS 24.526 5.2. */
export const EF_URSP = berTlv({
  ...POLICY,
  name: "EF_URSP",
  title: "UE route selection policies",
  clause: "TS 31.102 4.4.11.12",
  id: 0x4f0b,
  size: 1024,
  service: 132,
  usual: true,
  codec: tlvObject({ policies: optionalTag(0x80, list(group({ plmn, rules: berLengthPrefixed }))) }),
  examples: {
    "800b00f11002010242f6180103": {
      policies: [
        { plmn: "001-01", rules: "0102" },
        { plmn: "246-81", rules: "03" },
      ],
    },
  },
});

export const EF_TN3GPPSNN = transparent({
  ...POLICY,
  name: "EF_TN3GPPSNN",
  title: "Trusted non-3GPP serving network names",
  clause: "TS 31.102 4.4.11.13",
  id: 0x4f0c,
  sfi: 0x0c,
  size: 200,
  service: 135,
  codec: countedList(tagged(0x80, utf8Text())),
  first: [],
  examples: { "01800435473a61ff": ["5G:a"] },
});

/** With `isRange`, `cagIds` holds the first and the last of a range. */
const cagEntry = struct({ plmn, kind: bitFields({ cagOnly: 1, isRange: 1 }), cagIds: list(uint(4)) });

export const EF_CAG = transparent({
  ...POLICY,
  name: "EF_CAG",
  title: "Closed access groups",
  clause: "TS 31.102 4.4.11.14",
  id: 0x4f0d,
  sfi: 0x0d,
  size: 100,
  service: 137,
  codec: lengthPrefixed(list(lengthPrefixed(cagEntry)), 2),
  first: [],
  examples: {
    "000d0c00f110020000000100000100ff": [
      { plmn: "001-01", kind: { cagOnly: false, isRange: true }, cagIds: [1, 256] },
    ],
  },
});

/** The `parameters` are those of TS 24.501 9.11.3.51. */
export const EF_SOR_CMCI = transparent({
  ...POLICY,
  name: "EF_SOR-CMCI",
  title: "Steering of roaming in connected mode",
  clause: "TS 31.102 4.4.11.15",
  id: 0x4f0e,
  sfi: 0x0e,
  size: 100,
  service: 138,
  codec: tlvObject({ parameters: optionalTag(0x80, hexBytes()) }),
  examples: { "800400020001ff": { parameters: "00020001" } },
});

/** A bit of `absent` is set for each field that has no value. The ranges are those of TS 24.501 9.11.3.84. */
export const EF_DRI = transparent({
  ...POLICY,
  name: "EF_DRI",
  title: "Disaster roaming",
  clause: "TS 31.102 4.4.11.17",
  id: 0x4f0f,
  sfi: 0x0f,
  size: 39,
  service: 140,
  codec: struct({
    enabled: boolean,
    absent: bitFields(
      { roamingWaitRange: 1, returnWaitRange: 1, visitedListApplies: 1, plmns: 1 },
      { rfuBit: 1 },
    ),
    roamingWaitRange: optional(hexBytes(2)),
    returnWaitRange: optional(hexBytes(2)),
    visitedListApplies: optional(boolean),
    plmns: optional(tagged(0x80, plmnList)),
  }),
  first: {
    enabled: false,
    absent: { roamingWaitRange: true, returnWaitRange: true, visitedListApplies: true, plmns: true },
  },
  examples: {
    "01f62122ffffff800342f618": {
      enabled: true,
      absent: { roamingWaitRange: false, returnWaitRange: true, visitedListApplies: true, plmns: false },
      roamingWaitRange: "2122",
      plmns: ["246-81"],
    },
  },
});

/** `cycle` is a code of TS 24.008 table 10.5.5.32. */
export const EF_5GSEDRX = transparent({
  ...POLICY,
  name: "EF_5GSEDRX",
  title: "5GS eDRX parameters",
  clause: "TS 31.102 4.4.11.18",
  id: 0x4f10,
  sfi: 0x10,
  size: 2,
  service: 141,
  codec: struct({ technologies: flags("ngRan", "satelliteNgRan"), cycle: uint() }),
  first: { technologies: [], cycle: 0 },
  examples: { "0105": { technologies: ["ngRan"], cycle: 5 } },
});

export const EF_5GNSWO_CONF = transparent({
  ...POLICY,
  name: "EF_5GNSWO_CONF",
  title: "5G non-seamless WLAN offload",
  clause: "TS 31.102 4.4.11.19",
  id: 0x4f11,
  sfi: 0x11,
  size: 1,
  service: 142,
  codec: struct({ enabled: boolean }),
  first: { enabled: false },
  examples: { "01": { enabled: true } },
});

export const EF_MCHPPLMN = transparent({
  ...POLICY,
  name: "EF_MCHPPLMN",
  title: "Multiplier of the PLMN search period over satellite",
  clause: "TS 31.102 4.4.11.20",
  id: 0x4f15,
  sfi: 0x15,
  size: 1,
  service: 144,
  codec: neverBlank(struct({ multiplier: uint() })),
  first: { multiplier: 1 },
  examples: { "02": { multiplier: 2 }, ff: { multiplier: 255 } },
});

export const EF_KAUSF_DERIVATION = transparent({
  ...POLICY,
  name: "EF_KAUSF_DERIVATION",
  title: "Derivation of K_AUSF in an SNPN",
  clause: "TS 31.102 4.4.11.21",
  id: 0x4f16,
  sfi: 0x16,
  size: 1,
  service: 145,
  codec: struct({ options: flags("useMsk") }),
  first: { options: [] },
  examples: { "01": { options: ["useMsk"] } },
});
