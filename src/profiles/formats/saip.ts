// A SAIP package, the TCA's eUICC Profile Package: DER elements one after another, from a header to an end.
import { type Tlv, tlvHeader } from "../../apdu/tlv.js";
import { hex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { printable } from "../../core/text.js";
import { NOT_USABLE, unlessMalformed } from "../dumped-files.js";
import type { WholeProfile } from "../profile.js";
import { type Aka, readAka } from "../saip/aka.js";
import { Codes } from "../saip/codes.js";
import { damaged, fieldsOf, neededBytes, objectAt } from "../saip/der.js";
import { FileSystem } from "../saip/file-system.js";
import { TEMPLATES } from "../saip/templates.js";

const ELEMENT = { header: 0xa0, files: 0xa1, pins: 0xa2, puks: 0xa3, aka: 0xa4, end: 0xaa, csim: 0xb9 };

const UNUSABLE: Readonly<Partial<Record<number, string>>> = {
  0xa5: "CDMA parameters",
  0xa6: "security domains",
  0xa7: "remote file management",
  0xa8: "applets",
  0xa9: "non-standard elements",
  0xb9: "the CSIM",
  0xba: "the CSIM",
  0xbf20: "the files of the IoT templates",
  0xbf21: "the files of the IoT templates",
};

/** The header starts with its major version, in one byte. */
export function isSaip(bytes: Uint8Array): boolean {
  const header = bytes[0] === ELEMENT.header ? unlessMalformed(() => tlvHeader(bytes)) : undefined;
  return header !== undefined && bytes[header.start] === 0x80 && bytes[header.start + 1] === 1;
}

const keysText = ({ credentials }: Aka): string =>
  JSON.stringify(credentials ?? {}, (_, value: unknown) =>
    value instanceof Uint8Array ? hex(value) : value,
  );

class PackageReader {
  readonly #system = new FileSystem();
  readonly #codes = new Codes(this.#system);
  /** By the path of the application. */
  readonly #aka = new Map<string, Aka>();
  #iccid: string | undefined;

  read(tag: number, fields: readonly Tlv[]): void {
    const system = this.#system;
    const template = TEMPLATES[tag];
    if (template) system.applyTemplate(template, fields);
    else if (tag === ELEMENT.files) system.applyCommands(fields);
    else if (tag === ELEMENT.pins) this.#codes.readPins(fields);
    else if (tag === ELEMENT.puks) this.#codes.readPuks(fields);
    else if (tag === ELEMENT.header)
      this.#iccid = hex(neededBytes(fields, 0x83, "iccid", 10)).replace(/f+$/, "");
    else if (tag === ELEMENT.aka) {
      const aka = readAka(fields, system.files);
      if (aka && system.application !== undefined) this.#aka.set(system.application, aka);
    } else if (tag !== ELEMENT.end) {
      if (tag === ELEMENT.csim) system.skipApplication(fields);
      system.files.note(NOT_USABLE, UNUSABLE[tag] ?? `an element with tag ${tag.toString(16)}`);
    }
  }

  profile(): WholeProfile {
    const { files } = this.#system;
    this.#system.resolveLinks();
    const aka = this.#aka.get("usim") ?? this.#aka.get("isim") ?? {};
    for (const [application, other] of this.#aka) {
      if (keysText(other) !== keysText(aka))
        files.note("a card has one set of keys, so it does not use those of", application);
    }
    const iccid = /^0*$/.test(this.#iccid ?? "") ? undefined : this.#iccid;
    return { files, isComplete: true, pins: this.#codes.all(), iccid, ...aka };
  }
}

/** `file` is the name for messages. */
export function parseSaip(bytes: Uint8Array, file: string): WholeProfile {
  const reader = new PackageReader();
  let [offset, number] = [0, 1];
  try {
    for (let isLast = false; !isLast; number++) {
      if (offset === bytes.length) throw damaged("it is missing, and the package has no end element");
      const { tag, value, end } = objectAt(bytes, offset);
      if ((bytes[offset] & 0xe0) !== 0xa0) throw damaged("it is no profile element");
      reader.read(tag, fieldsOf(value));
      [offset, isLast] = [end, tag === ELEMENT.end];
    }
    if (isSaip(bytes.subarray(offset))) throw damaged("it starts a second package");
    return reader.profile();
  } catch (error) {
    if (!(error instanceof InputError) || error.code === "over-limit") throw error;
    throw new InputError(
      "bad-profile",
      `${printable(file)} is damaged in element ${number}, at byte ${offset}: ${error.message}`,
      {
        hint: "Get the package again, and copy it as a binary file.",
      },
    );
  }
}
