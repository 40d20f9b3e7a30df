// DF_SNPN, TS 31.102 4.4.12: standalone non-public networks.
import { enumeration, flags, hexBytes, struct } from "../../codecs/index.js";
import { PUBLIC, directory, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

export const DF_SNPN = directory({
  name: "DF_SNPN",
  title: "Standalone non-public networks",
  clause: "TS 31.102 4.4.12",
  in: ADF_USIM,
  id: 0x5fe0,
  service: [143, 146],
});

export const EF_PWS_SNPN = transparent({
  name: "EF_PWS_SNPN",
  title: "Public warnings in SNPNs",
  clause: "TS 31.102 4.4.12.2",
  in: DF_SNPN,
  id: 0x4f01,
  sfi: 0x01,
  size: 1,
  service: 143,
  access: PUBLIC,
  secret: false,
  codec: struct({ ignoreIn: flags("subscribedSnpn", "otherSnpns") }),
  first: { ignoreIn: [] },
  examples: { "02": { ignoreIn: ["otherSnpns"] } },
});

export const EF_NID = linearFixed({
  name: "EF_NID",
  title: "Network identifiers",
  clause: "TS 31.102 4.4.12.3",
  in: DF_SNPN,
  id: 0x4f02,
  sfi: 0x02,
  size: 6,
  records: 1,
  service: 146,
  access: PUBLIC,
  secret: false,
  codec: struct({
    assignment: enumeration({ coordinatedOption1: 0, self: 1, coordinatedOption2: 2 }),
    nid: hexBytes(5),
  }),
  examples: { "010102030405": { assignment: "self", nid: "0102030405" } },
});
