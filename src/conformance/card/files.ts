// The files that GBA needs: their FCPs, contents and access conditions.
import { INS, makeCommand } from "../../apdu/command.js";
import { type Fcp, decodeFcp } from "../../apdu/fcp.js";
import { SERVICE_TABLE, fileIn } from "../../apdu/catalogue/by-application.js";
import { EF_DIR, EF_ICCID } from "../../apdu/catalogue/card-identity.js";
import type { CardFile } from "../../apdu/catalogue/declare.js";
import { EF_GBABP, EF_GBANL, EF_NAFKCA } from "../../apdu/catalogue/usim/gba.js";
import { EF_AD, EF_IMSI } from "../../apdu/catalogue/usim/identity.js";
import { isBlank } from "../../apdu/codecs/codec.js";
import { MF_ID, RECORD_MODE, selectApplication, selectFile, updateBinary } from "../../apdu/file-commands.js";
import { AID_PREFIX, applicationOf } from "../../apdu/services.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { tlvHeader } from "../../apdu/tlv.js";
import { EMPTY, copy, fromHex, hex } from "../../core/bytes.js";
import { isFqdn } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { check, checkEqual, skip } from "../case.js";
import { GBA, LOCAL_KEYS, USIM } from "./needs.js";
import { type CardCase, type TestedCard, checkStatus } from "./tested-card.js";

/** TS 31.102 4.2.2: with this service, the USIM has no IMSI. */
const NON_IMSI_SUPI = 130;

/** Selects a file, and compares its FCP with its declaration. */
async function checkFcp(card: TestedCard, file: CardFile, least = 1, most = Infinity): Promise<Fcp> {
  const fcp = await card.select(file);
  const { name, structure } = file;
  checkEqual(`the structure of ${name}`, fcp.structure, structure);
  checkEqual(
    `the identifier in the FCP of ${name}`,
    fcp.id?.toString(16),
    fileIn(card.placeOf(file), file)?.id.toString(16),
  );
  const { size = 0, recordLength = 0, recordCount = 0 } = fcp;
  const bytes = least === most ? least : `at least ${least}`;
  check(size >= least && size <= most, `${name} to have ${bytes} bytes`, `${size} bytes`);
  if (structure === "linear-fixed") {
    checkEqual(
      `the size of ${recordCount} records of ${recordLength} bytes`,
      size,
      recordCount * recordLength,
    );
  }
  return fcp;
}

/** A record holds `objects` TLVs or none, and then only FF. */
export function checkPadding(name: string, record: Uint8Array, objects: number): void {
  let end = 0;
  for (let i = 0; i < objects && !isBlank(record); i++) end = tlvHeader(record, end)?.end ?? end;
  check(isBlank(copy(record, end)), `the unused bytes of a record of ${name} to be FF`, hex(record));
}

export const FILE_CASES: readonly CardCase[] = [
  {
    id: "files.mf",
    clause: "TS 102 221 11.1.1",
    level: "shall",
    title: "SELECT of the MF returns the FCP of a directory, or no data if none is asked for",
    async steps(card) {
      const response = await card.send(selectFile(MF_ID));
      checkStatus("SELECT of the MF", response, SW.ok);
      const { structure, id } = decodeFcp(response.data);
      checkEqual("the MF's structure", structure, "df");
      checkEqual("the MF's identifier", id?.toString(16), "3f00");
      const quiet = await card.send(selectFile(MF_ID, false));
      checkStatus("SELECT with P2 0C", quiet, SW.ok);
      checkEqual("its data", quiet.data, EMPTY);
    },
  },
  {
    id: "files.dir",
    clause: "TS 31.102 5.1.1.1",
    level: "shall",
    title: "EF_DIR lists the application, and its AID selects an ADF of that name",
    async steps(card) {
      const { type } = card.profile;
      await checkFcp(card, EF_DIR);
      const aid = (await card.access.readRecords("mf", EF_DIR))
        .map((one) => fromHex(one.aid))
        .find((one) => applicationOf(one) === type);
      check(aid, `a record of EF_DIR with the AID of the ${type.toUpperCase()}`, "none");
      const response = await card.send(selectApplication(aid));
      checkStatus("SELECT by that AID", response, SW.ok);
      const fcp = decodeFcp(response.data);
      checkEqual("the ADF's structure", fcp.structure, "df");
      checkEqual("the start of the ADF's name", fcp.aid && copy(fcp.aid, 0, aid.length), aid);
    },
  },
  {
    id: "files.partial-aid",
    clause: "TS 31.102 5.1.1.1",
    level: "shall",
    title: "The start of an AID selects the application that it names",
    async steps(card) {
      const prefix = AID_PREFIX[card.profile.type];
      const { data, sw } = await card.send(selectApplication(prefix));
      if (!isOk(sw)) skip(`the card wants the whole AID (${describeStatus(sw)})`);
      checkEqual("the start of the ADF's name", copy(decodeFcp(data).aid ?? EMPTY, 0, prefix.length), prefix);
    },
  },
  {
    id: "files.iccid",
    clause: "TS 102 221 13.2",
    level: "shall",
    title: "EF_ICCID is transparent, with 10 bytes",
    async steps(card) {
      await checkFcp(card, EF_ICCID, 10, 10);
    },
  },
  {
    id: "files.imsi",
    clause: "TS 31.102 4.2.2",
    level: "shall",
    title: "EF_IMSI has 9 bytes, with the IMSI's length, parity and filler right",
    needs: [USIM],
    async steps(card) {
      if (card.services.includes(NON_IMSI_SUPI)) skip("the USIM's identity is not an IMSI");
      await checkFcp(card, EF_IMSI, 9, 9);
      const content = await card.content(EF_IMSI);
      const coded = EF_IMSI.encode(EF_IMSI.decode(content) ?? skip("EF_IMSI is blank"));
      checkEqual("EF_IMSI", hex(content), hex(coded));
    },
  },
  {
    id: "files.ad",
    clause: "TS 31.102 4.2.18",
    level: "shall",
    title: "EF_AD has at least 4 bytes, and gives the MNC a length of 2 or 3",
    needs: [USIM],
    async steps(card) {
      await checkFcp(card, EF_AD, 4);
      const length = (await card.content(EF_AD))[3] & 0x0f;
      if (card.services.includes(NON_IMSI_SUPI)) return;
      check(length === 2 || length === 3, "an MNC length of 2 or 3", String(length));
    },
  },
  {
    id: "files.sfi",
    clause: "TS 31.102 4.2.8",
    level: "shall",
    title: "The service table is transparent, and is read by its short file identifier too",
    async steps(card) {
      const { type } = card.profile;
      const table = SERVICE_TABLE[type];
      const { sfi = 0 } = await checkFcp(card, table);
      checkEqual(`the SFI of ${table.name}`, sfi, table.sfi);
      const content = copy(await card.content(table), 0, 0xff);
      await card.enter();
      const response = await card.send(makeCommand(INS.readBinary, 0x80 | sfi, 0, EMPTY, content.length));
      checkStatus("READ BINARY by SFI", response, SW.ok);
      checkEqual(table.name, response.data, content);
    },
  },
  {
    id: "files.gbabp",
    clause: "TS 31.102 4.2.79",
    level: "shall",
    title: "EF_GBABP is present and transparent, and the ME may update it",
    needs: [GBA],
    async steps(card) {
      const { size = 0 } = await checkFcp(card, EF_GBABP, 19);
      const last = copy(await card.content(EF_GBABP), size - 1);
      checkStatus("UPDATE BINARY with what it holds", await card.send(updateBinary(size - 1, last)), SW.ok);
      // RAND, base64(RAND) and "@", a dateTime, and their three lengths.
      if (size <= 64) return `its ${size} bytes are too few for a B-TID together with its lifetime`;
    },
  },
  {
    id: "files.gbanl",
    clause: "TS 31.102 4.2.83",
    level: "shall",
    title: "EF_GBANL is present and linear fixed, and its unused bytes are FF",
    needs: [GBA],
    async steps(card) {
      await checkFcp(card, EF_GBANL);
      for (const record of await card.records(EF_GBANL)) checkPadding(EF_GBANL.name, record, 2);
    },
  },
  {
    id: "files.nafkca",
    clause: "TS 31.102 4.2.87",
    level: "shall",
    title: "EF_NAFKCA is present and linear fixed, and each record is blank or an FQDN",
    needs: [LOCAL_KEYS],
    async steps(card) {
      await checkFcp(card, EF_NAFKCA);
      for (const record of await card.records(EF_NAFKCA)) {
        checkPadding(EF_NAFKCA.name, record, 1);
        const name = EF_NAFKCA.decode(record);
        if (name !== null) check(isFqdn(name), "an FQDN", quote(name));
      }
    },
  },
  {
    id: "files.adm-services",
    clause: "TS 31.102 4.2.8",
    level: "shall",
    title: "Without ADM, an update of the service table gets 6982",
    async steps(card) {
      // It writes what is there, so a card that allows it loses nothing.
      const first = copy(await card.content(SERVICE_TABLE[card.profile.type]), 0, 1);
      checkStatus("UPDATE BINARY", await card.send(updateBinary(0, first)), SW.accessDenied);
    },
  },
  {
    id: "files.adm-gbanl",
    clause: "TS 31.102 4.2.83",
    level: "shall",
    title: "Without ADM, an update of EF_GBANL gets 6982",
    needs: [GBA],
    async steps(card) {
      const [first] = await card.records(EF_GBANL);
      check(first, "EF_GBANL to have a record", "none");
      const update = makeCommand(INS.updateRecord, 1, RECORD_MODE.absolute, first);
      checkStatus("UPDATE RECORD", await card.send(update), SW.accessDenied);
    },
  },
];
