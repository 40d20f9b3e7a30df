import test from "ava";
import { ENTRIES, FILES, childrenOf, entryById, fileBySfi } from "../../dist/apdu/catalogue/index.js";
import { pathText, resolvePath } from "../../dist/apdu/catalogue/paths.js";
import { fromHex, hex } from "../../dist/core/bytes.js";

const SUBSCRIPTIONS = [
  { imsi: "001010123456789", mncLength: 2, iccid: "8900101012345678901", impi: "user@ims.example" },
  {
    imsi: "310260123456789",
    mncLength: 3,
    iccid: "89310260123456789012",
    impi: `${"u".repeat(150)}@ims.example`,
    msisdn: "15555550100",
  },
];

test("every file has examples, and each holds in both directions", (t) => {
  for (const file of FILES) {
    const examples = Object.entries(file.examples);
    t.true(examples.length > 0, pathText(file));
    for (const [digits, value] of examples) {
      const bytes = fromHex(digits);
      t.deepEqual(file.decode(bytes), value, `${pathText(file)} ${digits}`);
      t.is(hex(file.encode(value, bytes.length)), hex(bytes), pathText(file));
    }
  }
});

test("no two entries of a directory share a name, an identifier or an SFI", (t) => {
  for (const directory of ENTRIES.filter(({ structure }) => structure === "directory")) {
    for (const entry of childrenOf(directory)) {
      const path = pathText(entry);
      t.true(resolvePath(path).at(-1) === entry, path);
      if (entry.id !== undefined) t.true(entryById(directory, entry.id) === entry, path);
      if (entry.sfi !== undefined) t.true(fileBySfi(directory, entry.sfi) === entry, path);
    }
  }
});

test("every declaration is within the limits of TS 102 221", (t) => {
  for (const file of FILES) {
    const path = pathText(file);
    t.regex(file.name, /^EF_[\w-]+$/, path);
    t.true(file.sfi === undefined || (file.sfi >= 1 && file.sfi <= 30), path);
    if (file.records !== undefined)
      t.true(file.size <= 255 && file.records >= 1 && file.records <= 254, path);
    if (file.structure !== "cyclic") t.is(file.access.increase, "never", path);
    if (file.linksTo) t.true(FILES.includes(file.linksTo) && file.secret === file.linksTo.secret, path);
  }
});

test("the first content of every file has its declared shape, and decodes", (t) => {
  for (const file of FILES) {
    const contents = SUBSCRIPTIONS.map((subscription) => file.firstContent(subscription));
    for (const record of contents.flat()) t.notThrows(() => file.decode(record), pathText(file));
    t.is(contents[0].length, file.records ?? 1, pathText(file));
    if (file.structure !== "ber-tlv") t.is(contents[0][0].length, file.size, pathText(file));
  }
});
