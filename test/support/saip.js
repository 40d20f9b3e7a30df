// A small SAIP package, written by hand from the ASN.1 of the TCA's eUICC Profile Package.
import { A } from "#test/support/subscriber-files.js";
import { bytes } from "#test/support/vectors.js";

/** One DER object, in hex. */
export function der(tag, ...parts) {
  const value = parts.join("").replaceAll(" ", "");
  const length = value.length / 2;
  const digits = length.toString(16).padStart(length > 255 ? 4 : 2, "0");
  return tag + (length > 255 ? "82" : length > 127 ? "81" : "") + digits + value;
}

export const element = (tag, ...fields) => der(tag, der("a0", "8000 810101"), ...fields);
const template = (tag, number, ...files) => element(tag, der("81", "67810f0102", number), ...files);
export const descriptor = (...fields) => der("a1", ...fields);
export const write = (content) => der("83", content);
export const commands = (...list) => element("a1", der("a1", der("30", ...list)));
export const aka = (...parameters) => element("a4", der("a1", der("a1", ...parameters)));
const pins = (...list) => element("a2", der("a1", der("a0", ...list.map((pin) => der("30", pin)))));

const [PIN, ADM] = ["01", "0a"].map((key) => `a4068301${key}950108`);
/** Records of 22 bytes: 1 is read always, 2 with the PIN, 3 with ADM, 4 is read always, and 5 is the user's. */
const RULES = [`8001019000`, `800101${PIN}800102${ADM}`, `800103${ADM}`, `8001019000`, `800103${PIN}`];
const ARR = [
  descriptor("820442210016", "8001dc"),
  write([...RULES, ...RULES].map((rule) => rule.padEnd(44, "f")).join("")),
];

export const ELEMENTS = {
  header: der("a0", "800102 810103", der("83", "8949000000000001236f"), "a500 a600"),
  mf: template("b0", "01", der("a2", descriptor("c602010a")), der("a6", ...ARR)),
  puks: element("a3", der("a1", der("30", "800101", der("81", "3131313131313131"), "820155"))),
  pins: pins(`800101 8108 30303432ffffffff 820101 830106`, `80010a 8108 0102030405060708 830103 84020082`),
  usim: template(
    "b3",
    "04",
    der("a2", descriptor("83027fd0", der("84", "a0000000871002ff49ff0589"), "c60301810a")),
    der("a3", write("080910108967452301")),
    der("a4", ...ARR),
    der("a8", write("9e6b")),
    // EF_FDN is not made, and EF_SMSP has two records of four bytes.
    der("a9", "8000"),
    der("ab", descriptor("820442210004", "800108", "8b0105"), "820101", write("aa"), "820103", write("bb")),
  ),
  // EF_ACM, and EF_EHPLMN, whose field has a tag of two bytes.
  optional: template("b4", "05", der("a4", descriptor("800106", "8b0105")), der("bf3a", write("00f110"))),
  pin2: pins(`80020081 8108 39393939ffffffff 830103`),
  aka: aka("800101 810100", der("82", A.k), der("83", A.opc)),
  suci: template(
    "bd",
    "0e",
    der("a2", descriptor("83025fd0")),
    der("a3", descriptor("800104"), write("a0020000")),
  ),
  generic: commands(
    "8000",
    der("62", "82027821 83027f66 8b032f0601"),
    der("62", "82024121 83026f07 8b032f0601 8800", der("c7", "7fd06f07")),
    der("62", "82024121 83026f01 8a0104 8b032f0601 800105", der("a5", "c1020100")),
    der("62", "82027921 83026f02 8b032f0601 800120 8800"),
    der("81", "8002abcd 8100"),
  ),
  csim: template("b9", "0a", der("a2", descriptor("83027fc0"))),
  applet: element("a8"),
  end: element("aa"),
};

/** The package, with some elements replaced or, where a change is undefined, left out. */
export const saip = (changes = {}) => bytes(Object.values({ ...ELEMENTS, ...changes }).join(""));
