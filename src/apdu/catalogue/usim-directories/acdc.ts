// DF_ACDC, TS 31.102 4.4.9: which applications may use a congested network.
import { hexBytes, list, struct, tag, tagged, tlvObject, uint, utf8Text } from "../../codecs/index.js";
import { OPERATOR_WRITES, directory, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

export const DF_ACDC = directory({
  name: "DF_ACDC",
  title: "Congestion control by application",
  clause: "TS 31.102 4.4.9",
  in: ADF_USIM,
  id: 0x5fa0,
  service: 108,
});

const OS_ID = "97a498e3fc925c9489860333d06e4e47";

/** An `sfi` of 0 says that the file has none. */
export const EF_ACDC_LIST = transparent({
  name: "EF_ACDC_LIST",
  title: "The file of each operating system",
  clause: "TS 31.102 4.4.9.2",
  in: DF_ACDC,
  id: 0x4f01,
  sfi: 0x01,
  size: 84,
  service: 108,
  access: OPERATOR_WRITES,
  secret: false,
  codec: list(tagged(0xa0, struct({ osId: hexBytes(16), file: hexBytes(2), sfi: uint() }))),
  examples: { [`a013${OS_ID}4f0200ff`]: [{ osId: OS_ID, file: "4f02", sfi: 0 }] },
});

/** There may be several, with identifiers that the issuer chooses and EF_ACDC_LIST gives. */
export const EF_ACDC_OS_CONFIG = transparent({
  name: "EF_ACDC_OS_CONFIG",
  title: "Categories of one operating system's applications",
  clause: "TS 31.102 4.4.9.3",
  in: DF_ACDC,
  id: 0x4f02,
  size: 200,
  access: OPERATOR_WRITES,
  secret: false,
  codec: list(tagged(0xa0, tlvObject({ category: tag(0x80, uint()), appId: tag(0x81, utf8Text()) }))),
  examples: { a0088001028103612e62ff: [{ category: 2, appId: "a.b" }] },
});
