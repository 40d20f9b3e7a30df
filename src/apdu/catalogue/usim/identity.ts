// Who the subscriber is, and which services the USIM offers. `bootstrap` reads these files.
import { concat } from "../../../core/bytes.js";
import { fromSwappedBcd, toSwappedBcd } from "../../../gba/identities.js";
import {
  type Codec,
  type ValueOf,
  asInteger,
  asObject,
  asText,
  convert,
  isAbsent,
  optional,
} from "../../codecs/codec.js";
import { bitNumbers, enumeration, flags, reserved, uint } from "../../codecs/scalars.js";
import { struct, trailing } from "../../codecs/structures.js";
import { malformed } from "../../malformed.js";
import { OPERATOR_WRITES, PUBLIC, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

const IMSI_DIGITS = /^\d{6,15}$/;

/** A length, then the Mobile Identity of TS 24.008 10.5.1.4, whose first nibble gives the parity. */
const imsi: Codec<string> = {
  read(bytes, path) {
    const digits = fromSwappedBcd(bytes.subarray(1, 1 + bytes[0])).slice(1);
    if (!IMSI_DIGITS.test(digits)) throw malformed(path, "it does not hold 6 to 15 digits");
    return digits;
  },
  write(value, path) {
    const digits = asText(value, path, IMSI_DIGITS, "6 to 15 digits, as text");
    const length = (digits.length >> 1) + 1;
    return concat([length], toSwappedBcd((digits.length % 2 ? "9" : "1") + digits, length));
  },
};

/** Only a USIM with service 130, whose subscriber has no IMSI, lacks this file. */
export const EF_IMSI = transparent({
  name: "EF_IMSI",
  title: "IMSI",
  clause: "TS 31.102 4.2.2",
  in: ADF_USIM,
  id: 0x6f07,
  sfi: 0x07,
  size: 9,
  usual: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: imsi,
  first: ({ imsi }) => imsi,
  examples: { "080910101032547698": "001010123456789", "0821261021436587f9": "26201123456789" },
});

export const operationMode = enumeration({
  normal: 0x00,
  normalWithFacilities: 0x01,
  maintenance: 0x02,
  cellTest: 0x04,
  typeApproval: 0x80,
  typeApprovalWithFacilities: 0x81,
});

const FIELDS = {
  mode: operationMode,
  rfu: reserved("00"),
  facilities: flags("cipheringIndicator", "operatorCsgOnly", "proSePublicSafety", "extendedDrx", "proSe5g"),
  mncLength: trailing(optional(uint())),
};
const stored = struct(FIELDS);

/** Some old USIMs have no MNC length. The upper four bits of its byte are reserved, and show as `mncRfu` if set. */
const administrativeData = convert(stored, {
  read(fields): ValueOf<typeof stored> & { mncRfu?: number } {
    const byte = fields.mncLength ?? 0;
    return byte > 0x0f ? { ...fields, mncLength: byte & 0x0f, mncRfu: byte >> 4 } : fields;
  },
  write(value, path) {
    const { mncRfu = 0, ...fields } = asObject(value, path, [...Object.keys(FIELDS), "mncRfu", "rest"]);
    if (isAbsent(fields.mncLength)) return fields;
    const length = asInteger(fields.mncLength, `${path}.mncLength`, 0x0f);
    return { ...fields, mncLength: (asInteger(mncRfu, `${path}.mncRfu`, 0x0f) << 4) | length };
  },
});

export const EF_AD = transparent({
  name: "EF_AD",
  title: "Administrative data",
  clause: "TS 31.102 4.2.18",
  in: ADF_USIM,
  id: 0x6fad,
  sfi: 0x03,
  size: 4,
  mandatory: true,
  access: PUBLIC,
  secret: false,
  codec: administrativeData,
  first: ({ mncLength }) => ({ mode: "normal" as const, facilities: [], mncLength }),
  examples: {
    "00000002": { mode: "normal", facilities: [], mncLength: 2 },
    "81000903": {
      mode: "typeApprovalWithFacilities",
      facilities: ["cipheringIndicator", "extendedDrx"],
      mncLength: 3,
    },
    "000000f200": { mode: "normal", facilities: [], mncLength: 2, mncRfu: 15, rest: "00" },
    "000000": { mode: "normal", facilities: [] },
  },
});

/** The services of a new card. It holds every file that they need. */
export const NEW_USIM_SERVICES: readonly number[] = [
  2, 3, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 27, 33, 34, 35, 38, 42, 43, 44, 45, 46,
  47, 48, 49, 51, 68, 71, 73, 74, 76, 85, 122, 123, 124,
];

/** The numbers of the services that are available. `service-names.ts` has their names. */
export const EF_UST = transparent({
  name: "EF_UST",
  title: "USIM service table",
  clause: "TS 31.102 4.2.8",
  in: ADF_USIM,
  id: 0x6f38,
  sfi: 0x04,
  size: 20,
  mandatory: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: bitNumbers(),
  first: [...NEW_USIM_SERVICES],
  examples: { "00000004210000000808": [27, 33, 38, 68, 76], "00": [], ff: [1, 2, 3, 4, 5, 6, 7, 8] },
});
