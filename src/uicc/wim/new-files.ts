// The PKCS#15 files of a new WIM, WAP-260 9.4, with the access conditions of 12.2.
import { NULL, integer, namedBits, octets, oid, sequence, tagged, utf8String } from "../../apdu/der.js";
import { padded } from "../../apdu/codecs/codec.js";
import { PIN_BYTES } from "../../apdu/pin.js";
import { encodeTlv } from "../../apdu/tlv.js";
import {
  KEY_SLOTS,
  type KeyUsage,
  SECURITY_ENVIRONMENTS,
  WIM_DF_ID,
  WIM_FILES,
  WIM_MANUFACTURER,
  WIM_PINS,
} from "../../apdu/wim/layout.js";
import { OBJECT_FLAG, authId, path } from "../../apdu/wim/pkcs15.js";
import { EMPTY, concat, fromHex, utf8 } from "../../core/bytes.js";

export interface NewFile {
  readonly name: string;
  readonly id: number;
  readonly security: Uint8Array;
  readonly content: Uint8Array;
}

/** Rules in the expanded format of TS 102 221 9.2.5. What no rule allows is never allowed. */
const READ_ALWAYS = fromHex("8001019000");
const UPDATE_WITH_PIN_G = concat(fromHex("800102a4068301"), [WIM_PINS.authentication], fromHex("950108"));
export const NO_ACCESS = encodeTlv(0xab, fromHex("80017f9700"));
const READ_ONLY = encodeTlv(0xab, READ_ALWAYS);
const HOLDERS_OWN = encodeTlv(0xab, READ_ALWAYS, UPDATE_WITH_PIN_G);

const SIZE = { directory: 512, unusedSpace: 32, publicKey: 270, certificate: 2048 };

/** The tags of the ODF's entries. */
const OBJECT_CLASS = { privateKeys: 0, publicKeys: 1, certificates: 4, authObjects: 8 };
/** local, initialized and needs-padding. */
const PIN_FLAGS = [1, 4, 5];
const [ASCII_NUMERIC, MIN_PIN_LENGTH] = [1, 4];
const PIN_LABELS = { authentication: "WIM PIN", signing: "Signing PIN" };

function pinEntry(usage: KeyUsage): Uint8Array {
  const reference = WIM_PINS[usage];
  return sequence(
    sequence(utf8String(PIN_LABELS[usage]), namedBits(OBJECT_FLAG.private)),
    sequence(authId(reference)),
    tagged(
      1,
      sequence(
        namedBits(...PIN_FLAGS),
        integer(ASCII_NUMERIC, 0x0a),
        integer(MIN_PIN_LENGTH),
        integer(PIN_BYTES),
        integer(PIN_BYTES),
        integer(reference, 0x80),
        octets([0xff]),
        path(WIM_DF_ID),
      ),
    ),
  );
}

/** 9.4.7, and PKCS#11's numbers for CKM_RSA_PKCS and CKM_ECDSA. */
const ALGORITHMS = [
  { reference: SECURITY_ENVIRONMENTS.rsa, owner: "2.23.43.1.1.2", mechanism: 0x0001, parameters: NULL },
  {
    reference: SECURITY_ENVIRONMENTS.ec,
    owner: "2.23.43.1.1.4",
    mechanism: 0x1041,
    parameters: oid("1.2.840.10045.3.1.7"),
  },
];
const [PRN_GENERATION, COMPUTE_SIGNATURE, GENERATE_KEY] = [2, 1, 7];

function tokenInfo(serialNumber: string): Uint8Array {
  const operations = namedBits(COMPUTE_SIGNATURE, GENERATE_KEY);
  return sequence(
    integer(0),
    octets(fromHex(serialNumber)),
    utf8String(WIM_MANUFACTURER),
    encodeTlv(0x80, utf8("WIM 1.0")),
    namedBits(PRN_GENERATION),
    sequence(...ALGORITHMS.map(({ reference, owner }) => sequence(integer(reference), oid(owner)))),
    tagged(
      2,
      ...ALGORITHMS.map(({ reference, mechanism, parameters }) =>
        sequence(integer(reference), integer(mechanism), parameters, operations),
      ),
    ),
  );
}

export function newFiles(serialNumber: string): NewFile[] {
  const file = (name: string, id: number, security: Uint8Array, content: Uint8Array | number): NewFile => ({
    name,
    id,
    security,
    content: typeof content === "number" ? padded(EMPTY, content) : content,
  });
  const objects = concat(
    tagged(OBJECT_CLASS.authObjects, path(WIM_FILES.aodf)),
    tagged(OBJECT_CLASS.privateKeys, path(WIM_FILES.prkdf)),
    tagged(OBJECT_CLASS.publicKeys, path(WIM_FILES.pukdf)),
    tagged(OBJECT_CLASS.certificates, path(WIM_FILES.cdf)),
  );
  return [
    file("EF_ODF", WIM_FILES.odf, READ_ONLY, objects),
    file("EF_TokenInfo", WIM_FILES.tokenInfo, READ_ONLY, tokenInfo(serialNumber)),
    file("EF_UnusedSpace", WIM_FILES.unusedSpace, HOLDERS_OWN, SIZE.unusedSpace),
    file("EF_AODF", WIM_FILES.aodf, READ_ONLY, concat(pinEntry("authentication"), pinEntry("signing"))),
    file("EF_PrKDF", WIM_FILES.prkdf, READ_ONLY, SIZE.directory),
    file("EF_PuKDF", WIM_FILES.pukdf, READ_ONLY, SIZE.directory),
    file("EF_CDF", WIM_FILES.cdf, HOLDERS_OWN, SIZE.directory),
    ...KEY_SLOTS.flatMap(({ reference, privateFile, publicFile, certificateFile }) => [
      // The key itself is in no file. This one is there for terminals that select it.
      file(`EF_PrivateKey${reference}`, privateFile, NO_ACCESS, 1),
      file(`EF_PublicKey${reference}`, publicFile, READ_ONLY, SIZE.publicKey),
      file(`EF_Certificate${reference}`, certificateFile, HOLDERS_OWN, SIZE.certificate),
    ]),
  ];
}
