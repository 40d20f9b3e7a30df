import test from "ava";
import {
  ENTRIES,
  FILES,
  SERVICE_TABLES,
  entryById,
  isOnNewCard,
  isRequired,
  pathText,
  resolvePath,
  serviceTableOf,
} from "#test/index/apdu.js";
import { fromHex, hex } from "#test/index/core.js";

const SUBSCRIPTION = {
  imsi: "246813579024681",
  mncLength: 2,
  iccid: "8900101012345678901",
  impi: "user@ims.example",
};

const at = (path) => resolvePath(path).at(-1);
const firstBytes = (path) => at(path).firstContent(SUBSCRIPTION).map(hex);

function firstValues(path, changes) {
  const file = at(path);
  return file
    .firstContent({ ...SUBSCRIPTION, ...changes })
    .map(file.decode)
    .filter((value) => value !== null);
}

test("the ISIM's public identities are those of the number, then the temporary one", (t) => {
  t.deepEqual(firstValues("isim/EF_IMPU"), ["sip:user@ims.example"]);
  t.deepEqual(firstValues("isim/EF_IMPU", { msisdn: "15555550100" }), [
    "sip:+15555550100@ims.example",
    "tel:+15555550100",
    "sip:user@ims.example",
  ]);
  t.deepEqual(firstValues("isim/EF_P-CSCF"), ["pcscf.ims.example"]);
});

test("an identity or an address that no record can hold is left out", (t) => {
  const impi = (length) => `u@${"d".repeat(length)}`;
  t.is(at("isim/EF_IMPU").firstContent({ ...SUBSCRIPTION, impi: impi(246) })[0].length, 255);
  t.deepEqual(firstValues("isim/EF_IMPU", { impi: impi(247) }), []);
  t.is(at("isim/EF_P-CSCF").firstContent({ ...SUBSCRIPTION, impi: impi(245) })[0].length, 255);
  t.deepEqual(firstValues("isim/EF_P-CSCF", { impi: impi(246) }), []);
});

test("the records of an ISIM that was never personalised are blank", (t) => {
  t.is(at("isim/EF_IMPU").decode(fromHex("8000ffff")), null);
  t.is(at("isim/EF_P-CSCF").decode(fromHex("80ffffff")), null);
  t.throws(() => at("isim/EF_P-CSCF").decode(fromHex("800501c0")), { message: /EF_P-CSCF/ });
});

test("first contents are those of TS 31.102 annex E", (t) => {
  const expected = {
    "usim/DF_5GS/EF_5GS3GPPLOCI": `${"ff".repeat(13)}42f61800000001`,
    "usim/DF_5GS/EF_5GSN3GPPLOCI": `${"ff".repeat(13)}42f61800000001`,
    "usim/DF_5GS/EF_Routing_Indicator": "f0ff0000",
    "usim/DF_GSM-ACCESS/EF_Kc": "ffffffffffffffff07",
    "usim/DF_GSM-ACCESS/EF_KcGPRS": "ffffffffffffffff07",
    "usim/DF_WLAN/EF_Pseudo": `0000${"ff".repeat(64)}`,
    "7f10/5f3a/EF_EXT1": `00${"ff".repeat(12)}`,
    "7f10/5f3a/EF_GRP": "000000",
    "7f10/5f3a/EF_PBC": "0000",
    "7f10/5f3a/EF_UID": "0000",
    "7f10/5f3a/EF_PSC": "00000000",
    "7f10/5f50/EF_IMG": `00${"ff".repeat(9)}`,
  };
  for (const [path, bytes] of Object.entries(expected))
    t.deepEqual([...new Set(firstBytes(path))], [bytes], path);
});

test("EF_PBR names the files that a new phonebook has, and each entry has a record in those of type 1", (t) => {
  const phonebook = at("7f10/5f3a");
  const [{ perEntry, indexed, shared }] = firstValues("7f10/5f3a/EF_PBR");
  const fileOf = ({ id }) => entryById(phonebook, parseInt(id, 16));
  for (const reference of [...perEntry, ...indexed, ...shared]) {
    t.like(fileOf(reference), { name: `EF_${reference.file}`, sfi: reference.sfi });
    t.true(isOnNewCard(fileOf(reference)), reference.file);
  }
  t.is(perEntry[0].file, "ADN");
  t.is(new Set(perEntry.map((reference) => fileOf(reference).records)).size, 1);
  t.is(at("7f10/5f3a/EF_IAP").size, indexed.length);
});

test("a 2G handset sees the USIM's identity and messages, and the phonebook's entries", (t) => {
  const targets = {
    "7f20/6f07": "MF/ADF_USIM/EF_IMSI",
    "7f20/6f20": "MF/ADF_USIM/DF_GSM-ACCESS/EF_Kc",
    "7f20/6f53": "MF/ADF_USIM/EF_PSLOCI",
    "7f10/6f3a": "MF/DF_TELECOM/DF_PHONEBOOK/EF_ADN",
    "7f10/6f3c": "MF/ADF_USIM/EF_SMS",
  };
  for (const [path, target] of Object.entries(targets)) t.is(pathText(at(path).linksTo), target);
  t.deepEqual(firstBytes("7f20/6f07"), ["082964185397206418"]);
});

test("a new card holds the target of each of its links", (t) => {
  for (const file of FILES.filter((file) => file.linksTo && isOnNewCard(file)))
    t.true(isOnNewCard(file.linksTo), pathText(file));
});

test("a new card holds what its services need, and each service has a name", (t) => {
  for (const entry of ENTRIES) {
    const { names, ofNewCard } = serviceTableOf(entry);
    for (const service of entry.neededBy.flat()) t.truthy(names[service], `${pathText(entry)} ${service}`);
    if (!entry.mandatory && isRequired(entry, ofNewCard)) t.true(isOnNewCard(entry), pathText(entry));
  }
  for (const { file, names, ofNewCard, available } of Object.values(SERVICE_TABLES)) {
    const offered = available(file.firstContent(SUBSCRIPTION)[0]);
    t.true(
      offered.length > 0 && offered.every((service) => ofNewCard.includes(service) && names[service]),
      file.name,
    );
  }
});

test("the service numbers of DF_TELECOM refer to the table of the file's own specification", (t) => {
  t.is(serviceTableOf(at("7f10/EF_FDN")).file.name, "EF_SST");
  t.is(serviceTableOf(at("7f10/EF_PSISMSC")).file.name, "EF_UST");
  t.is(serviceTableOf(at("isim/EF_P-CSCF")).file.name, "EF_IST");
});

test("EF_SST ignores the second bit of a service that is not allocated, and refuses what it cannot hold", (t) => {
  const sst = at("7f20/EF_SST");
  t.deepEqual(sst.decode(fromHex("0e")), { activated: [2] });
  t.throws(() => sst.encode({ activated: [9] }, 2), { message: /activated\[0\].* 1 to 8/ });
  t.throws(() => sst.encode({ activated: [1], allocatedOnly: [1] }), {
    message: /service 1, which is also activated/,
  });
});

test("the ME needs EF_SUCI_Calc_Info only while the card does not compute the SUCI", (t) => {
  const file = at("usim/DF_5GS/EF_SUCI_Calc_Info");
  t.deepEqual(
    [[], [124], [124, 125]].map((services) => isRequired(file, services)),
    [false, true, false],
  );
});

test("files with keys are secret", (t) => {
  const paths = [
    "7f20/EF_Kc",
    "7f20/EF_KcGPRS",
    "usim/5f3b/EF_Kc",
    "usim/5f3b/EF_KcGPRS",
    "usim/5fc0/EF_5GS3GPPNSC",
    "usim/5fc0/EF_5GSN3GPPNSC",
    "usim/5fc0/EF_5GAUTHKEYS",
    "usim/5f40/EF_WRI",
    "usim/5f90/EF_PROSE_POLICY",
    "usim/5f90/EF_PROSE_RELAY_DISCOVERY",
    "isim/EF_XCAPConfigData",
  ];
  t.deepEqual(
    paths.filter((path) => !at(path).secret),
    [],
  );
});
