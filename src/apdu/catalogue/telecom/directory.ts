// DF_TELECOM, which all applications share, and its phonebook.
import { directory } from "../declare.js";
import { MF } from "../directories.js";

export const DF_TELECOM = directory({
  name: "DF_TELECOM",
  title: "Telecom services",
  clause: "TS 31.102 4.5",
  in: MF,
  id: 0x7f10,
  usual: true,
});

export const DF_PHONEBOOK = directory({
  name: "DF_PHONEBOOK",
  title: "Global phonebook",
  clause: "TS 31.102 4.6.2",
  in: DF_TELECOM,
  id: 0x5f3a,
  usual: true,
});
