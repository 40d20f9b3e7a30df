// DF_TV and DF_5MBSUECONFIG, TS 31.102 4.4.10 and 4.4.14: broadcast and multicast services.
import {
  fixedStruct,
  flags,
  hexBytes,
  list,
  optional,
  optionalTag,
  plmn,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, PUBLIC, directory, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { group } from "./group.js";

export const DF_TV = directory({
  name: "DF_TV",
  title: "Television",
  clause: "TS 31.102 4.4.10",
  in: ADF_USIM,
  id: 0x5fb0,
  service: 116,
});

/** There may be several, with identifiers that the issuer chooses and EF_TVCONFIG gives. TS 26.346 J.1 codes it. */
export const EF_TVUSD = transparent({
  name: "EF_TVUSD",
  title: "User service description",
  clause: "TS 31.102 4.4.10.2",
  in: DF_TV,
  id: 0x4f01,
  size: 1024,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tlvObject({ description: tag(0xa0, hexBytes()) }),
  examples: { a0043c612f3eff: { description: "3c612f3e" } },
});

export const DF_5MBSUECONFIG = directory({
  name: "DF_5MBSUECONFIG",
  title: "5G multicast and broadcast",
  clause: "TS 31.102 4.4.14",
  in: ADF_USIM,
  id: 0x5ff1,
  service: 147,
});

const tmgi = fixedStruct({
  serviceId: hexBytes(3),
  plmn,
  descriptionFile: hexBytes(2),
  use: flags("announcement", "userService"),
});

export const EF_5MBSUECONFIG = transparent({
  name: "EF_5MBSUECONFIG",
  title: "Multicast and broadcast services of each PLMN",
  clause: "TS 31.102 4.4.14.2",
  in: DF_5MBSUECONFIG,
  id: 0x4f01,
  size: 200,
  service: 147,
  access: PUBLIC,
  secret: false,
  codec: list(
    tagged(
      0xa0,
      tlvObject({
        network: tag(0x80, struct({ plmn, nid: optional(hexBytes()) })),
        tmgis: optionalTag(0x81, list(tmgi)),
        nrArfcns: optionalTag(0x82, list(uint(4))),
        sessions: optionalTag(
          0xa1,
          list(group({ dnn: tagged(0x83, hexBytes()), slice: tagged(0x84, hexBytes()) })),
        ),
      }),
    ),
  ),
  examples: {
    a01f800300f110810900000100f1104f080282040009ab40a10783020161840101: [
      {
        network: { plmn: "001-01" },
        tmgis: [{ serviceId: "000001", plmn: "001-01", descriptionFile: "4f08", use: ["userService"] }],
        nrArfcns: [633664],
        sessions: [{ dnn: "0161", slice: "01" }],
      },
    ],
  },
});

/** There may be several, with identifiers from 4F08 on that EF_5MBSUECONFIG gives. TS 26.346 J.1 codes it. */
export const EF_5MBSUSD = transparent({
  name: "EF_5MBSUSD",
  title: "User service description",
  clause: "TS 31.102 4.4.14.3",
  in: DF_5MBSUECONFIG,
  id: 0x4f08,
  size: 1024,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tlvObject({ description: tag(0x80, hexBytes()) }),
  examples: { "80043c612f3eff": { description: "3c612f3e" } },
});

/** OMA's smart card profile defines its files. */
export const DF_BCAST = directory({
  name: "DF_BCAST",
  title: "OMA mobile broadcast",
  clause: "TS 31.102 4.3",
  in: ADF_USIM,
  id: 0x5f80,
});
