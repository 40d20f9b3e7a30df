import test from "ava";
import { isRequired } from "../../dist/apdu/catalogue/declare.js";
import { pathText, resolvePath } from "../../dist/apdu/catalogue/paths.js";
import { fromHex, hex } from "../../dist/core/bytes.js";

const file = (path) => resolvePath(path).at(-1);
const decode = (path, digits) => file(path).decode(fromHex(digits));
const encode = (path, value, size) => hex(file(path).encode(value, size));

test("names are read in the three UCS2 forms of TS 102 221 annex A", (t) => {
  t.is(decode("EF_SPN", "00 80 0041 0995 ffff ff").name, "A\u0995");
  t.is(decode("EF_SPN", "00 81 05 13 53 95 a6 31 ff ff").name, "S\u0995\u09a61\u09ff");
  t.is(decode("EF_SPN", "00 82 05 0530 2d 82 d3 2d 31").name, "-\u0532\u0583-1");
});

test("a name is written in the GSM alphabet if it can be, and else in the shortest UCS2 form", (t) => {
  const written = (name, size) => encode("EF_SPN", { display: [], name }, size).slice(2);
  t.is(written("@_ä€", 7), "00117b1b65ff");
  t.is(written("S\u0995\u09a61\u09ff", 9), "8105135395a631ff");
  t.is(written("-\u0532\u0583-1", 10), "820505322d80d12d31");
  t.is(written("中国", 6), "804e2d56fd");
});

test("a value that does not parse or fit is refused by its field", (t) => {
  const cases = [
    ["EF_SPN", { display: [], name: "x".repeat(17) }, /^EF_SPN\.name needs 17 bytes, and has room for 16$/],
    [
      "EF_SPN",
      { display: ["loud"], name: "" },
      /^EF_SPN\.display\[0\] must be one of showPlmnAtHome, hideNameAway$/,
    ],
    ["EF_SPN", { display: [], nmae: "x" }, /^EF_SPN has no field "nmae"/],
    ["EF_SPN", { name: "x" }, /^EF_SPN\.display is missing/],
    ["EF_FPLMN", ["001-01", "00101"], /^EF_FPLMN\[1\] must be an MCC and an MNC/],
    ["EF_FPLMN", new Array(5).fill("001-01"), /^EF_FPLMN needs 15 bytes, and has room for 12$/],
    ["EF_MSISDN", { number: "1".repeat(21) }, /^EF_MSISDN\.number has more than 20 digits$/],
    ["EF_IMSI", 1010123456789, /^EF_IMSI must be 6 to 15 digits, as text$/],
    ["EF_UST", [161], /^EF_UST\[0\] must be a whole number from 1 to 160$/],
    ["EF_GBABP", { rand: "00", lifetime: "soon" }, /^EF_GBABP\.btid is missing/],
    ["EF_ePDGId", ["192.0.2.256"], /^EF_ePDGId\[0\] must be an IPv4 address$/],
    ["EF_Keys", { ksi: 0, ck: "0123456789abcdef" }, /^EF_Keys\.ck has 8 bytes, and needs 16$/],
  ];
  for (const [path, value, message] of cases) {
    t.throws(() => encode(path, value), { name: "InputError", code: "bad-file-value", message });
  }
});

test("malformed content is told apart from blank content", (t) => {
  for (const blank of ["ffffff", "8000ff", "000000", ""]) t.is(decode("EF_NAFKCA", blank), null);
  for (const damaged of ["8005ff", "810161", "8001c3", "61626364"]) {
    t.throws(() => decode("EF_NAFKCA", damaged), {
      code: "malformed-card-data",
      message: /^EF_NAFKCA is malformed/,
    });
  }
});

test("a table or a counter that is all FF has a value", (t) => {
  t.deepEqual(decode("EF_SST", "ff"), { activated: [1, 2, 3, 4] });
  t.deepEqual(decode("EF_ICT", "ffffff"), { seconds: 16777215 });
});

test("what a handset can do without does not make a file of a real card unreadable", (t) => {
  t.is(decode("EF_NAFKCA", "8001610000"), "a");
  t.is(decode("EF_ICCID", "9868001a2f0000000010"), "898600a1f20000000001");
  t.deepEqual(decode("EF_DIR", "61074f01a05002c3a9"), { aid: "a0", other: [{ tag: "50", value: "c3a9" }] });
  t.deepEqual(decode("EF_GBABP", "01aa01627f32ff"), { rand: "aa", btid: "b", rest: "7f32" });
});

test("a path may be written in pySim's way, by identifiers, or as a bare name", (t) => {
  for (const path of [
    "MF/ADF.USIM/EF.IMSI",
    "usim/EF_IMSI",
    "ef.imsi",
    "imsi",
    "3F00/7FFF/6F07",
    "/usim/6f07/",
  ]) {
    t.is(pathText(resolvePath(path)), "MF/ADF_USIM/EF_IMSI", path);
  }
  t.is(pathText(resolvePath("3f00/7f10/5f3a/4f30")), "MF/DF_TELECOM/DF_PHONEBOOK/EF_PBR");
  t.is(pathText(resolvePath("3f00/7f10/5f99/4f01")), "MF/DF_TELECOM/5f99/4f01");
  t.is(pathText(resolvePath("/")), "MF");
});

test("a bare name means the file of the chosen application, and else the USIM's", (t) => {
  t.is(pathText(resolvePath("EF_GBABP")), "MF/ADF_USIM/EF_GBABP");
  t.is(pathText(resolvePath("EF_GBABP", { app: "isim" })), "MF/ADF_ISIM/EF_GBABP");
  t.is(pathText(resolvePath("EF_IMSI", { app: "isim" })), "MF/ADF_USIM/EF_IMSI");
  t.is(pathText(resolvePath("EF_IMPI")), "MF/ADF_ISIM/EF_IMPI");
  t.is(pathText(resolvePath("EF_ICCID")), "MF/EF_ICCID");
  t.is(pathText(resolvePath("EF_ADN")), "MF/DF_TELECOM/DF_PHONEBOOK/EF_ADN");
  t.is(pathText(resolvePath("EF_Kc")), "MF/ADF_USIM/DF_GSM-ACCESS/EF_Kc");
  t.is(pathText(resolvePath("mf/EF_ARR")), "MF/EF_ARR");
});

test("a relative path starts at the current directory", (t) => {
  const from = resolvePath("telecom");
  t.is(pathText(resolvePath("EF_ARR", { from })), "MF/DF_TELECOM/EF_ARR");
  t.is(pathText(resolvePath("6f07", { from })), "MF/DF_TELECOM/6f07");
  t.is(pathText(resolvePath("../isim/EF_AD", { from })), "MF/ADF_ISIM/EF_AD");
});

test("a path that names nothing, or several files, is refused with the cause", (t) => {
  const refusal = (path) => t.throws(() => resolvePath(path), { name: "InputError", code: "unknown-file" });
  t.is(refusal("usim/EF_IMPI").message, 'no file or directory in MF/ADF_USIM is called "EF_IMPI"');
  t.is(refusal("EF_IMSI/6f00").message, "MF/ADF_USIM/EF_IMSI is a file, and has nothing below it");
  t.is(refusal("EF_SUME").hint, "Give one of MF/DF_TELECOM/EF_SUME, MF/DF_GSM/EF_SUME.");
});

test("a file is required by any of its services, or by all of them, as its clause says", (t) => {
  t.true(isRequired(file("EF_LOCI"), []));
  t.true(isRequired(file("EF_FDN"), [89]));
  t.false(isRequired(file("EF_NAFKCA"), [68]));
  t.true(isRequired(file("EF_NAFKCA"), [68, 76]));
});

test("a new card's files follow TS 31.102 annex E and the subscription", (t) => {
  const subscription = {
    imsi: "310260123456789",
    mncLength: 3,
    iccid: "8901260",
    impi: "a@b",
    msisdn: "15555550100",
  };
  const first = (path) => hex(file(path).firstContent(subscription)[0]);
  t.is(first("EF_LOCI"), "ffffffff1300620000ff01");
  t.is(first("EF_PSLOCI"), "ffffffffffffff1300620000ff01");
  t.is(first("EF_EPSLOCI"), `${"ff".repeat(12)}130062000001`);
  t.is(first("EF_PLMNwAcT"), "ffffff0000".repeat(12));
  t.is(first("EF_START-HFN"), "f00000f00000");
  t.is(first("EF_ACM"), "000000");
  t.is(first("EF_SMS"), `00${"ff".repeat(175)}`);
  t.is(first("EF_ICI"), `${"ff".repeat(37)}0000000001ffff`);
  t.is(first("EF_UFC"), "801e60c01e900080040000000000000000f0000000004000000000000080");
  t.is(first("EF_AD"), "00000003");
  t.is(first("EF_MSISDN"), `${"ff".repeat(20)}07915155550501f0${"ff".repeat(6)}`);
});
