// Short messages and cell broadcasts.
import {
  type Codec,
  type ValueOf,
  alphaText,
  asObject,
  choice,
  convert,
  diallingNumber,
  enumeration,
  fixedStruct,
  flags,
  isAbsent,
  list,
  optional,
  paddedHex,
  phoneNumber,
  struct,
  uint,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, PUBLIC, USER_WRITES, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

const status = enumeration({
  free: 0x00,
  read: 0x01,
  unread: 0x03,
  sent: 0x05,
  toSend: 0x07,
  sentReportAwaited: 0x0d,
  sentReportReceived: 0x15,
  sentReportStored: 0x1d,
});

/** `tpdu` is that of TS 23.040. A free record may still hold the `data` of a deleted message. */
export const EF_SMS = linearFixed({
  name: "EF_SMS",
  title: "Short messages",
  clause: "TS 31.102 4.2.25",
  in: ADF_USIM,
  id: 0x6f3c,
  size: 176,
  records: 30,
  service: 10,
  access: USER_WRITES,
  secret: false,
  codec: choice({
    when: ([first, addressLength]) => (first & 1) === 1 && addressLength < 0xff,
    has: ["tpdu", "serviceCentre"],
    then: struct({ status, serviceCentre: phoneNumber("bytes"), tpdu: paddedHex() }),
    otherwise: struct({ status, data: optional(paddedHex()) }),
  }),
  unused: { status: "free" },
  examples: {
    "00ffffff": { status: "free" },
    "0304912143f504038121f300004210132103004002c834ffff": {
      status: "unread",
      serviceCentre: "+12345",
      tpdu: "04038121f300004210132103004002c834",
    },
    "070001ff038121f3000002c834ff": { status: "toSend", tpdu: "01ff038121f3000002c834" },
  },
});

const PARAMETERS = {
  destination: phoneNumber("digits", 12),
  serviceCentre: diallingNumber,
  protocolIdentifier: optional(uint()),
  dataCodingScheme: optional(uint()),
  validityPeriod: optional(uint()),
};
const PARAMETER_NAMES = Object.keys(PARAMETERS);
const indicators = flags(...PARAMETER_NAMES);

/** A parameter is present when its bit is 0. */
const presentParameters: Codec<string[]> = {
  size: 1,
  read: ([byte], path) => indicators.read(Uint8Array.of(~byte), path),
  write: (value, path, room) => indicators.write(value, path, room).map((byte) => ~byte),
};

const filledIn = (record: Record<string, unknown>): string[] =>
  PARAMETER_NAMES.filter((name) => !isAbsent(record[name]));

const storedParameters = struct({ name: optional(alphaText()), present: presentParameters, ...PARAMETERS });
type SmsParameters = Partial<ValueOf<typeof storedParameters>>;

/** `present` shows only if the indicators disagree with the fields that are filled in. */
const smsParameters = convert(storedParameters, {
  read(stored): SmsParameters {
    const { present, ...record } = stored;
    return present.join() === filledIn(record).join() ? record : stored;
  },
  write(value, path) {
    const record = asObject(value, path, ["name", ...PARAMETER_NAMES, "present"]);
    return { present: filledIn(record), ...record };
  },
});

export const EF_SMSP = linearFixed({
  name: "EF_SMSP",
  title: "Short message parameters",
  clause: "TS 31.102 4.2.27",
  in: ADF_USIM,
  id: 0x6f42,
  size: 52,
  records: 2,
  service: 12,
  access: USER_WRITES,
  secret: false,
  codec: smsParameters,
  examples: {
    "41e1ffffffffffffffffffffffff04912143f5ffffffffffffff0000a9": {
      name: "A",
      serviceCentre: "+12345",
      protocolIdentifier: 0,
      dataCodingScheme: 0,
      validityPeriod: 169,
    },
    ["fe05812143f5" + "ff".repeat(22)]: { destination: "12345" },
    ["fd" + "ff".repeat(27)]: { present: ["serviceCentre"] },
  },
});

export const EF_SMSS = transparent({
  name: "EF_SMSS",
  title: "Short message status",
  clause: "TS 31.102 4.2.28",
  in: ADF_USIM,
  id: 0x6f43,
  size: 2,
  service: 10,
  access: USER_WRITES,
  secret: false,
  codec: struct({ lastMessageReference: uint(), memory: enumeration({ available: 0xff, exceeded: 0xfe }) }),
  examples: { "2afe": { lastMessageReference: 42, memory: "exceeded" } },
});

/** `smsRecord` is the message's record in EF_SMS, or 0 if this record is free. */
export const EF_SMSR = linearFixed({
  name: "EF_SMSR",
  title: "Short message status reports",
  clause: "TS 31.102 4.2.32",
  in: ADF_USIM,
  id: 0x6f47,
  size: 30,
  records: 20,
  service: 11,
  access: USER_WRITES,
  secret: false,
  codec: struct({ smsRecord: uint(), tpdu: optional(paddedHex()) }),
  unused: { smsRecord: 0 },
  examples: {
    "00ffff": { smsRecord: 0 },
    "05062a038121f3421013210300404210132103504000ff": {
      smsRecord: 5,
      tpdu: "062a038121f3421013210300404210132103504000",
    },
  },
});

/** The message identifiers of TS 23.041. */
const IDENTIFIERS = {
  in: ADF_USIM,
  size: 20,
  secret: false,
  codec: list(optional(uint(2))),
  examples: { "0032ffff1112ffff": [50, null, 4370] },
};

export const EF_CBMI = transparent({
  ...IDENTIFIERS,
  name: "EF_CBMI",
  title: "Cell broadcasts to accept",
  clause: "TS 31.102 4.2.14",
  id: 0x6f45,
  service: 15,
  access: USER_WRITES,
});

export const EF_CBMID = transparent({
  ...IDENTIFIERS,
  name: "EF_CBMID",
  title: "Cell broadcasts to pass to the card",
  clause: "TS 31.102 4.2.20",
  id: 0x6f48,
  sfi: 0x0e,
  service: 29,
  usual: true,
  access: OPERATOR_WRITES,
});

export const EF_CBMIR = transparent({
  name: "EF_CBMIR",
  title: "Ranges of cell broadcasts to accept",
  clause: "TS 31.102 4.2.22",
  in: ADF_USIM,
  id: 0x6f50,
  size: 20,
  service: 16,
  access: USER_WRITES,
  secret: false,
  codec: list(optional(fixedStruct({ from: uint(2), to: uint(2) }))),
  examples: { "1112111fffffffff": [{ from: 4370, to: 4383 }] },
});

export const EF_PWS = transparent({
  name: "EF_PWS",
  title: "Public warnings",
  clause: "TS 31.102 4.2.96",
  in: ADF_USIM,
  id: 0x6fec,
  size: 1,
  service: 97,
  access: PUBLIC,
  secret: false,
  codec: struct({ ignore: flags("atHome", "whenRoaming") }),
  first: { ignore: [] },
  examples: { "02": { ignore: ["whenRoaming"] } },
});
