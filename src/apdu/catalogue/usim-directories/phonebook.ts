// The USIM's own phonebook. A new card has only the global one, under DF_TELECOM.
import { directory } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { phonebookFiles } from "../phonebook.js";

export const USIM_DF_PHONEBOOK = directory({
  name: "DF_PHONEBOOK",
  title: "Local phonebook",
  clause: "TS 31.102 4.4.2",
  in: ADF_USIM,
  id: 0x5f3a,
  service: 1,
});

export const LOCAL_PHONEBOOK_FILES = Object.values(phonebookFiles(USIM_DF_PHONEBOOK));
