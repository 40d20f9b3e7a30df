// Who the IMS subscriber is, and which services the ISIM offers. `bootstrap` reads these files.
import { utf8 } from "../../../core/bytes.js";
import { domainOf } from "../../../gba/identities.js";
import { bitNumbers, reserved } from "../../codecs/scalars.js";
import { struct } from "../../codecs/structures.js";
import { OPERATOR_WRITES, PUBLIC, type Subscription, linearFixed, transparent } from "../declare.js";
import { ADF_ISIM } from "../directories.js";
import { taggedText } from "../usim/gba.js";
import { operationMode } from "../usim/identity.js";

export const EF_IMPI = transparent({
  name: "EF_IMPI",
  title: "IMS private user identity",
  clause: "TS 31.103 4.2.2",
  in: ADF_ISIM,
  id: 0x6f02,
  sfi: 0x02,
  size: 128,
  mandatory: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: taggedText,
  first: ({ impi }) => impi,
  examples: { "800d6140696d732e6578616d706c65ff": "a@ims.example" },
});

export const EF_DOMAIN = transparent({
  name: "EF_DOMAIN",
  title: "Home network domain name",
  clause: "TS 31.103 4.2.3",
  in: ADF_ISIM,
  id: 0x6f03,
  sfi: 0x05,
  size: 128,
  mandatory: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: taggedText,
  first: ({ impi }) => domainOf(impi),
  examples: { "800b696d732e6578616d706c65ff": "ims.example" },
});

/** A record has at most 255 bytes. The tag and the length take three, and `prefix` more may come before the text. */
export function fitsRecord(text: string, prefix = 0): boolean {
  return 3 + prefix + utf8(text).length <= 255;
}

/**
 * A handset takes the first identity as its default, so those of the number come before the temporary identity of
 * TS 23.003 13.4B. One that does not fit a record is left out.
 */
function publicIdentities({ impi, msisdn }: Subscription): string[] {
  const ofNumber = msisdn ? [`sip:+${msisdn}@${domainOf(impi)}`, `tel:+${msisdn}`] : [];
  return [...ofNumber, `sip:${impi}`].filter((uri) => fitsRecord(uri));
}

export const EF_IMPU = linearFixed({
  name: "EF_IMPU",
  title: "IMS public user identities",
  clause: "TS 31.103 4.2.4",
  in: ADF_ISIM,
  id: 0x6f04,
  sfi: 0x04,
  size: 128,
  records: 8,
  mandatory: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: taggedText,
  first: publicIdentities,
  examples: { "800d74656c3a2b3135353530313030ff": "tel:+15550100" },
});

export const ISIM_EF_AD = transparent({
  name: "EF_AD",
  title: "Administrative data",
  clause: "TS 31.103 4.2.5",
  in: ADF_ISIM,
  id: 0x6fad,
  sfi: 0x03,
  size: 3,
  mandatory: true,
  access: PUBLIC,
  secret: false,
  codec: struct({ mode: operationMode, additionalInformation: reserved("0000") }),
  first: { mode: "normal" },
  examples: {
    "000000": { mode: "normal" },
    "800002": { mode: "typeApproval", additionalInformation: "0002" },
  },
});

/** The services of a new card: the P-CSCF's address, GBA and local keys. */
export const NEW_ISIM_SERVICES: readonly number[] = [1, 2, 4];

/** The numbers of the services that are available. `service-names.ts` has their names. */
export const EF_IST = transparent({
  name: "EF_IST",
  title: "ISIM service table",
  clause: "TS 31.103 4.2.7",
  in: ADF_ISIM,
  id: 0x6f07,
  sfi: 0x07,
  size: 3,
  usual: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: bitNumbers(),
  first: [...NEW_ISIM_SERVICES],
  examples: { "0b0000": [1, 2, 4], "190208": [1, 4, 5, 10, 20] },
});
