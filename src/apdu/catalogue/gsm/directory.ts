import { directory } from "../declare.js";
import { MF } from "../directories.js";

export const DF_GSM = directory({
  name: "DF_GSM",
  title: "GSM application",
  clause: "TS 51.011 10.3",
  in: MF,
  id: 0x7f20,
  usual: true,
});
