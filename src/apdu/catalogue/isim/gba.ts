// The ISIM's files for GBA and local keys. Two of them have other identifiers than the USIM's.
import { linearFixed, transparent } from "../declare.js";
import { ADF_ISIM } from "../directories.js";
import { sameAs } from "../same-as.js";
import { EF_GBABP, EF_GBANL, EF_NAFKCA } from "../usim/gba.js";

export const ISIM_EF_GBABP = transparent({
  ...sameAs(EF_GBABP),
  clause: "TS 31.103 4.2.9",
  in: ADF_ISIM,
  id: 0x6fd5,
  service: 2,
});

export const ISIM_EF_GBANL = linearFixed({
  ...sameAs(EF_GBANL),
  clause: "TS 31.103 4.2.10",
  in: ADF_ISIM,
  id: 0x6fd7,
  records: 8,
  service: 2,
});

export const ISIM_EF_NAFKCA = linearFixed({
  ...sameAs(EF_NAFKCA),
  clause: "TS 31.103 4.2.11",
  in: ADF_ISIM,
  id: 0x6fdd,
  records: 2,
  allServices: [2, 4],
});
