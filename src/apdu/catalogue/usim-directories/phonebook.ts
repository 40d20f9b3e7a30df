// The USIM's own phonebook. A new card has only the global one, under DF_TELECOM.
import { type CardFile, directory } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import * as globalPhonebook from "../telecom/phonebook.js";

export const USIM_DF_PHONEBOOK = directory({
  name: "DF_PHONEBOOK",
  title: "Local phonebook",
  clause: "TS 31.102 4.4.2",
  in: ADF_USIM,
  id: 0x5f3a,
  service: 1,
});

/** It has the same files as the global one, and shares no content with it. */
export const LOCAL_PHONEBOOK_FILES: readonly CardFile[] = Object.values(globalPhonebook).map((file) => ({
  ...file,
  parent: USIM_DF_PHONEBOOK,
}));
