// The MF and the two applications.
import type { Application } from "../services.js";
import { type Directory, directory } from "./declare.js";

export const MF = directory({
  name: "MF",
  title: "Master file",
  clause: "TS 102 221 8.1",
  id: 0x3f00,
  mandatory: true,
});

export const ADF_USIM = directory({
  name: "ADF_USIM",
  title: "USIM application",
  clause: "TS 31.102 4.2",
  in: MF,
  application: "usim",
});

export const ADF_ISIM = directory({
  name: "ADF_ISIM",
  title: "ISIM application",
  clause: "TS 31.103 4.2",
  in: MF,
  application: "isim",
});

export const ADF: Readonly<Record<Application, Directory>> = { usim: ADF_USIM, isim: ADF_ISIM };
