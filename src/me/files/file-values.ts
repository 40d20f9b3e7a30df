// The type of each file's value, taken from the catalogue.
import type * as cardIdentity from "../../apdu/catalogue/card-identity.js";
import type { CardFile } from "../../apdu/catalogue/declare.js";
import type * as isim from "../../apdu/catalogue/isim/index.js";
import type * as masterFile from "../../apdu/catalogue/master-file.js";
import type * as usim from "../../apdu/catalogue/usim/index.js";

type Declared = typeof cardIdentity & typeof masterFile & typeof usim & typeof isim;

type ValueNamed<Name> = Name extends keyof Declared
  ? Declared[Name] extends CardFile<infer Value>
    ? Value
    : unknown
  : unknown;

/**
 * The value of a file, or of one of its records. It is typed for the bare name, such as `EF_SPN`, of a file of the MF,
 * the USIM or the ISIM, and is `unknown` for any other path.
 */
export type FileValue<Path extends string> = ValueNamed<Uppercase<Path>>;
