// DF_5GS stands apart from its files, so that the card can find those of the SUCI without loading the rest.
import { directory } from "../declare.js";
import { ADF_USIM } from "../directories.js";

export const DF_5GS = directory({
  name: "DF_5GS",
  title: "5G system",
  clause: "TS 31.102 4.4.11",
  in: ADF_USIM,
  id: 0x5fc0,
  service: [
    122, 123, 124, 125, 126, 127, 128, 129, 130, 132, 133, 134, 135, 136, 137, 138, 140, 141, 142, 144, 145,
  ],
});
