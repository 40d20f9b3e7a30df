// A package's PINs and PUKs.
import { type Tlv, findTlv } from "../../apdu/tlv.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { fromUtf8, hex } from "../../core/bytes.js";
import { CODE_KINDS } from "../../uicc/document/read-pins.js";
import { trimmed } from "../../uicc/files/content.js";
import { MF_PATH } from "../../uicc/files/tree.js";
import type { ProfileCode, ProfilePin } from "../profile.js";
import { damaged, fieldsOf, neededBytes, smallNumber } from "./der.js";
import type { FileSystem } from "./file-system.js";

/** Bits of pinAttributes. */
const [ENABLED, MAY_DISABLE] = [0x01, 0x04];
/** TS 102 221 9.5.1: a key reference with this bit holds in one directory. */
const LOCAL = 0x80;

/** The count of tries has the most in its high four bits, and those that are left in the low four. */
function codeOf(block: Uint8Array, tries: number): Required<ProfileCode> {
  const [digits, maxTries] = [fromUtf8(trimmed(block)), Math.max(1, tries >> 4)];
  return {
    value: CODE_KINDS.pin.form.test(digits) ? digits : hex(block),
    maxTries,
    triesLeft: Math.min(maxTries, tries & 0x0f),
  };
}

export class Codes {
  readonly #pins = new Map<string, ProfilePin & { pukReference?: number }>();
  readonly #puks = new Map<number, Required<ProfileCode>>();

  constructor(private readonly system: FileSystem) {}

  readPuks(fields: readonly Tlv[]): void {
    for (const { value } of fieldsOf(findTlv(fields, 0xa1))) {
      const puk = fieldsOf(value);
      const code = codeOf(
        neededBytes(puk, 0x81, "pukValue", 8),
        smallNumber(puk, 0x82, "count of tries", 0xaa),
      );
      this.#puks.set(smallNumber(puk, 0x80, "keyReference"), code);
    }
  }

  /** They belong to the directory that was made last. */
  readPins(fields: readonly Tlv[]): void {
    const { directory } = this.system;
    const choice = fieldsOf(findTlv(fields, 0xa1));
    const [own, sharedWith] = [findTlv(choice, 0xa0), findTlv(choice, 0x81)];
    if (!own && !sharedWith) throw damaged("its pinCodes are missing");
    if (directory === undefined) return;
    const source = sharedWith && this.system.find(sharedWith);
    const shared = [...this.#pins.values()].filter((pin) => source !== undefined && pin.directory === source);
    for (const pin of [...shared, ...fieldsOf(own).map(({ value }) => this.#pin(fieldsOf(value)))]) {
      const place = pin.reference & LOCAL && directory !== MF_PATH ? directory : undefined;
      this.#pins.set(`${place}/${pin.reference}`, { ...pin, directory: place });
    }
  }

  all(): ProfilePin[] {
    const { files } = this.system;
    const pins = [...this.#pins.values()].map(({ pukReference, ...pin }) => {
      const puk = this.#puks.get(pukReference ?? -1);
      const hasOddPuk = puk && !CODE_KINDS.puk.form.test(puk.value);
      const isOdd = pin.reference === KEY_REFERENCE.pin && !CODE_KINDS.pin.form.test(pin.value ?? "");
      if (hasOddPuk || isOdd)
        files.note(
          "a PIN or PUK that is not made of digits is as on a new card, for key reference",
          pin.reference.toString(16),
        );
      return {
        ...pin,
        value: isOdd ? undefined : pin.value,
        puk: hasOddPuk ? { ...puk, value: "12345678" } : puk,
      };
    });
    if (!pins.some(({ reference }) => reference === KEY_REFERENCE.adm))
      files.note("the package has no ADM code, so the card has that of a new card");
    return pins;
  }

  #pin(fields: readonly Tlv[]): ProfilePin & { pukReference?: number } {
    const attributes = smallNumber(fields, 0x83, "pinAttributes", 7);
    return {
      ...codeOf(neededBytes(fields, 0x81, "pinValue", 8), smallNumber(fields, 0x84, "count of tries", 0x33)),
      reference: smallNumber(fields, 0x80, "keyReference"),
      pukReference: smallNumber(fields, 0x82, "unblockingPINReference", 0),
      enabled: (attributes & ENABLED) !== 0,
      mayDisable: (attributes & MAY_DISABLE) !== 0,
    };
  }
}
