// DF_GSM-ACCESS, TS 31.102 4.4.3: what a USIM keeps for a GSM network.
import { bitFields, flags, hexBytes, list, optional, struct, uint } from "../../codecs/index.js";
import { OPERATOR_WRITES, USER_WRITES, directory, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { sameAs } from "../same-as.js";

export const DF_GSM_ACCESS = directory({
  name: "DF_GSM-ACCESS",
  title: "GSM access",
  clause: "TS 31.102 4.4.3",
  in: ADF_USIM,
  id: 0x5f3b,
  service: 27,
});

/** The sequence number that says that there is no key. */
const NO_KEY = { sequenceNumber: 7 };

export const EF_KC = transparent({
  name: "EF_Kc",
  title: "GSM ciphering key",
  clause: "TS 31.102 4.4.3.1",
  in: DF_GSM_ACCESS,
  id: 0x4f20,
  sfi: 0x01,
  size: 9,
  service: 27,
  access: USER_WRITES,
  codec: struct({ kc: optional(hexBytes(8)), sequenceNumber: uint() }),
  first: NO_KEY,
  examples: { ffffffffffffffff07: NO_KEY, eae4be823af9a08b02: { kc: "eae4be823af9a08b", sequenceNumber: 2 } },
});

export const EF_KCGPRS = transparent({
  ...sameAs(EF_KC),
  name: "EF_KcGPRS",
  title: "GPRS ciphering key",
  clause: "TS 31.102 4.4.3.2",
  in: DF_GSM_ACCESS,
  id: 0x4f52,
  sfi: 0x02,
  service: 27,
  first: NO_KEY,
});

/** The first byte of a carrier holds the low bits of its ARFCN, so the two bytes are read in reverse. */
const carrierBits = bitFields({ arfcn: 10, highBand: 1, reserved: 4, empty: 1 }, { size: 2 });
const carrier: typeof carrierBits = {
  size: 2,
  read: (bytes, path) => carrierBits.read(Uint8Array.from(bytes).reverse(), path),
  write: (value, path, room) => carrierBits.write(value, path, room).reverse(),
};

export const EF_CPBCCH = transparent({
  name: "EF_CPBCCH",
  title: "CPBCCH carriers",
  clause: "TS 31.102 4.4.3.4",
  in: DF_GSM_ACCESS,
  id: 0x4f63,
  size: 16,
  service: 39,
  access: USER_WRITES,
  secret: false,
  codec: list(optional(carrier)),
  examples: { "0106ffff": [{ arfcn: 513, highBand: true, reserved: 0, empty: false }] },
});

export const EF_INVSCAN = transparent({
  name: "EF_InvScan",
  title: "Investigation scan",
  clause: "TS 31.102 4.4.3.5",
  in: DF_GSM_ACCESS,
  id: 0x4f64,
  size: 1,
  service: 40,
  access: OPERATOR_WRITES,
  secret: false,
  codec: flags("inLimitedService", "afterPlmnSelection"),
  first: [],
  examples: { "02": ["afterPlmnSelection"] },
});
