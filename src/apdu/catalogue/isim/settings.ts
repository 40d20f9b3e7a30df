// The ISIM's settings for IMS, and its messages.
import { domainOf } from "../../../gba/identities.js";
import {
  type Codec,
  type ValueOf,
  enumeration,
  hexBytes,
  isBlank,
  lengthPrefixed,
  readField,
  serverAddress,
  struct,
  tagged,
} from "../../codecs/index.js";
import { ADM, OPERATOR_WRITES, berTlv, linearFixed, link, transparent } from "../declare.js";
import { ADF_ISIM } from "../directories.js";
import { sameAs } from "../same-as.js";
import * as usim from "../usim/index.js";
import { fitsRecord } from "./identity.js";

const address = tagged(0x80, serverAddress);

/** sysmocom's cards come with a tag that has only padding behind it. */
const isBareTag = (bytes: Uint8Array): boolean => bytes[0] === 0x80 && isBlank(bytes.subarray(1));

const addressOrBlank: Codec<ValueOf<typeof address>> = {
  read: (bytes, path) => (isBareTag(bytes) ? "" : readField(address, bytes, path)),
  write: (value, path, room) => address.write(value, path, room),
};

/** The first record is the first choice. */
export const EF_PCSCF = linearFixed({
  name: "EF_P-CSCF",
  title: "P-CSCF addresses",
  clause: "TS 31.103 4.2.8",
  in: ADF_ISIM,
  id: 0x6f09,
  size: 128,
  records: 8,
  service: [1, 5],
  access: OPERATOR_WRITES,
  secret: false,
  codec: addressOrBlank,
  first: ({ impi }) => [`pcscf.${domainOf(impi)}`].filter((name) => fitsRecord(name, 1)),
  examples: {
    "800a00702e6578616d706c65ff": "p.example",
    "800501c0000201": "192.0.2.1",
    "80110220010db8000000000000000000000001": "2001:db8::1",
  },
});

/** A handset keeps one store of messages, whichever application it uses. */
export const ISIM_MESSAGE_FILES = [
  link(usim.EF_SMS, { clause: "TS 31.103 4.2.12", in: ADF_ISIM, id: 0x6f3c, allServices: [6, 8] }),
  link(usim.EF_SMSS, { clause: "TS 31.103 4.2.13", in: ADF_ISIM, id: 0x6f43, allServices: [6, 8] }),
  link(usim.EF_SMSR, { clause: "TS 31.103 4.2.14", in: ADF_ISIM, id: 0x6f47, allServices: [7, 8] }),
  link(usim.EF_SMSP, { clause: "TS 31.103 4.2.15", in: ADF_ISIM, id: 0x6f42, service: 8 }),
];

export const ISIM_EF_UICCIARI = linearFixed({
  ...sameAs(usim.EF_UICCIARI),
  clause: "TS 31.103 4.2.16",
  in: ADF_ISIM,
  id: 0x6fe7,
  records: 2,
  service: 10,
});

export const ISIM_EF_FROMPREFERRED = transparent({
  ...sameAs(usim.EF_FROMPREFERRED),
  clause: "TS 31.103 4.2.17",
  in: ADF_ISIM,
  id: 0x6ff7,
  service: 17,
  first: { fromPreferred: false },
});

export const ISIM_EF_IMSCONFIGDATA = berTlv({
  ...sameAs(usim.EF_IMSCONFIGDATA),
  clause: "TS 31.103 4.2.18",
  in: ADF_ISIM,
  id: 0x6ff8,
  service: 18,
});

export const ISIM_EF_XCAPCONFIGDATA = berTlv({
  ...sameAs(usim.EF_XCAPCONFIGDATA),
  clause: "TS 31.103 4.2.19",
  in: ADF_ISIM,
  id: 0x6ffc,
  service: 19,
});

export const EF_WEBRTCURI = linearFixed({
  name: "EF_WebRTCURI",
  title: "WebRTC URIs",
  clause: "TS 31.103 4.2.20",
  in: ADF_ISIM,
  id: 0x6ffa,
  size: 100,
  records: 2,
  service: 20,
  access: OPERATOR_WRITES,
  secret: false,
  codec: usim.taggedText,
  examples: { "800968747470733a2f2f61ff": "https://a" },
});

export const ISIM_EF_MUDMIDCONFIGDATA = berTlv({
  ...sameAs(usim.EF_MUDMIDCONFIGDATA),
  clause: "TS 31.103 4.2.21",
  in: ADF_ISIM,
  id: 0x6ffe,
  service: 21,
});

export const EF_GBAUAPI = linearFixed({
  name: "EF_GBAUAPI",
  title: "Which applet may use which NAF's keys",
  clause: "TS 31.103 4.2.22",
  in: ADF_ISIM,
  id: 0x6f0a,
  size: 128,
  records: 2,
  access: { read: ADM, update: ADM },
  secret: false,
  codec: tagged(0x80, struct({ aid: lengthPrefixed(hexBytes()), nafId: lengthPrefixed(hexBytes()) })),
  examples: { "800d05a00000000106610100000002ff": { aid: "a000000001", nafId: "610100000002" } },
});

export const EF_IMSDCI = transparent({
  name: "EF_IMSDCI",
  title: "When an IMS data channel may be set up",
  clause: "TS 31.103 4.2.23",
  in: ADF_ISIM,
  id: 0x6f0b,
  size: 1,
  service: 22,
  access: OPERATOR_WRITES,
  secret: false,
  codec: enumeration({ never: 0, afterSession: 1, withSession: 2 }),
  first: "never",
  examples: { "02": "withSession" },
});
