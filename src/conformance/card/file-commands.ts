// The commands on records, counters, data objects and a file's life cycle, TS 102 221 11.1 and 11.3.
import { ISIM_EF_ARR, USIM_EF_ARR } from "../../apdu/catalogue/arr.js";
import { EF_DIR } from "../../apdu/catalogue/card-identity.js";
import { ADM, type CardFile } from "../../apdu/catalogue/declare.js";
import { ADF_USIM } from "../../apdu/catalogue/directories.js";
import { treeOf } from "../../apdu/catalogue/index.js";
import { EF_PL } from "../../apdu/catalogue/master-file.js";
import { EF_ACM } from "../../apdu/catalogue/usim/calls.js";
import { type Command, INS, LE_ALL, makeCommand } from "../../apdu/command.js";
import type { Fcp } from "../../apdu/fcp.js";
import { RECORD_MODE, readRecord } from "../../apdu/file-commands.js";
import type { Response } from "../../apdu/response.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { tlvHeader } from "../../apdu/tlv.js";
import { EMPTY, concat, copy, equal, fromUint, hex, toUint } from "../../core/bytes.js";
import { check, checkEqual, skip } from "../case.js";
import { USIM } from "./needs.js";
import { type CardCase, type TestedCard, checkStatus, commandOf, skipIfUnknown } from "./tested-card.js";

const SEARCH_FORWARD = 0x04;
const FIRST_BLOCK = 0x80;
const TAG_LIST = 0x5c;
/** A context-specific tag of three bytes, which no specification gives to a file's object. */
const UNUSED_TAG = Uint8Array.of(0x9f, 0xff, 0x7e);

const increaseBy = (amount: number): Command => commandOf(INS.increase, 0, 0, fromUint(amount, 3), LE_ALL);
const retrieve = (tag: Uint8Array): Command => commandOf(INS.retrieveData, 0, FIRST_BLOCK, tag, LE_ALL);

/** An even life cycle status is that of a deactivated or terminated file (11.1.1.4.9). */
const isActive = ({ lifeCycle = 1 }: Fcp): boolean => lifeCycle % 2 === 1;

async function selectActive(card: TestedCard, file: CardFile): Promise<Fcp> {
  const fcp = await card.find(file);
  return fcp && isActive(fcp) ? fcp : skip(`${file.name} is absent or deactivated`);
}

async function dataOf(card: TestedCard, what: string, command: Command): Promise<Uint8Array> {
  const response = await card.send(command);
  checkStatus(what, response, SW.ok);
  return response.data;
}

/** Selects a BER-TLV file of the USIM that only ADM may update. */
async function selectDataObjects(card: TestedCard): Promise<void> {
  for (const file of treeOf(ADF_USIM)) {
    if (file.structure !== "ber-tlv" || file.access.update !== ADM) continue;
    const fcp = await card.find(file);
    if (fcp?.structure === "ber-tlv" && isActive(fcp)) return;
  }
  skip("the USIM has no BER-TLV file");
}

/** Sends ACTIVATE or DEACTIVATE FILE for the current file. */
const switchFile = (card: TestedCard, ins: number): Promise<Response> => card.send(makeCommand(ins, 0, 0));

export const FILE_COMMAND_CASES: readonly CardCase[] = [
  {
    id: "commands.sfi-pointer",
    clause: "TS 102 221 8.4.3",
    level: "shall",
    title: "READ RECORD with a short file identifier resets the record pointer",
    async steps(card) {
      const file = card.profile.type === "usim" ? USIM_EF_ARR : ISIM_EF_ARR;
      const { sfi, recordLength = 0, recordCount = 0 } = await selectActive(card, file);
      if (!sfi || recordCount < 2 || recordLength < 1) skip("EF_ARR has no SFI, or only one record");
      const read = (command: Command): Promise<Uint8Array> => dataOf(card, "READ RECORD", command);
      const next = (p2: number): Command =>
        makeCommand(INS.readRecord, 0, p2 | RECORD_MODE.next, EMPTY, recordLength);
      const [first, second] = [await read(next(0)), await read(readRecord(2, recordLength))];
      if (equal(first, second)) skip("the first two records of EF_ARR are the same");
      const again = await read(next(sfi << 3));
      check(equal(again, first), "record 1 again", equal(again, second) ? "record 2" : hex(again));
    },
  },
  {
    id: "commands.search",
    clause: "TS 102 221 11.1.7",
    level: "shall",
    title: "SEARCH RECORD finds a record by its content, and finds no other content",
    async steps(card) {
      const { recordLength = 0 } = await selectActive(card, EF_DIR);
      const record = await dataOf(card, "READ RECORD", readRecord(1, recordLength || LE_ALL));
      const search = (pattern: Uint8Array): Command =>
        makeCommand(INS.searchRecord, 1, SEARCH_FORWARD, pattern, LE_ALL);
      const found = await dataOf(card, "SEARCH RECORD", search(record));
      checkEqual("the first record that is found", found.at(0), 1);
      const missed = await card.send(search(card.random(Math.min(record.length, 16))));
      // Before Release 13 other status words were allowed, and cards give 6A83.
      checkStatus("a search for random bytes", missed, SW.ok, SW.endReached, SW.recordNotFound);
      checkEqual("the records with random bytes", missed.data, EMPTY);
    },
  },
  {
    id: "commands.increase-linear",
    clause: "TS 102 221 11.1.8",
    level: "shall",
    title: "INCREASE of a file that is not cyclic gets 6981 or 6982",
    async steps(card) {
      await selectActive(card, EF_DIR);
      // It adds nothing, so a card that allows it keeps its values.
      const response = await card.send(increaseBy(0));
      skipIfUnknown("INCREASE", response);
      checkStatus("INCREASE by 0", response, SW.wrongFileStructure, SW.accessDenied);
    },
  },
  {
    id: "commands.increase",
    clause: "TS 102 221 11.1.8",
    level: "shall",
    title: "INCREASE stores the sum as record 1 of EF_ACM, and returns it with the amount",
    needs: [USIM],
    destructive: true,
    async steps(card) {
      const { size } = EF_ACM;
      await selectActive(card, EF_ACM);
      const newest = (): Promise<Uint8Array> => dataOf(card, "READ RECORD", readRecord(1, size));
      const before = toUint(await newest());
      const response = await card.send(increaseBy(1));
      if (response.sw === SW.accessDenied) skip("the card wants PIN2 to increase EF_ACM");
      if (before === 0xffffff) return checkStatus("INCREASE of a full counter", response, SW.maximumReached);
      checkStatus("INCREASE", response, SW.ok);
      const sum = fromUint(before + 1, size);
      checkEqual("the sum and the amount", response.data, concat(sum, fromUint(1, size)));
      checkEqual("record 1", await newest(), sum);
    },
  },
  {
    id: "commands.activate",
    clause: "TS 102 221 11.1.15",
    level: "shall",
    title: "Without ADM, ACTIVATE FILE gets 6982",
    async steps(card) {
      // The file is active, so a card that allows it changes nothing.
      await selectActive(card, EF_PL);
      checkStatus("ACTIVATE FILE of EF_PL", await switchFile(card, INS.activateFile), SW.accessDenied);
    },
  },
  {
    id: "commands.deactivate",
    clause: "TS 102 221 11.1.14",
    level: "shall",
    title: "Without ADM, DEACTIVATE FILE gets 6982, and the file stays active",
    destructive: true,
    async steps(card) {
      await selectActive(card, EF_PL);
      const response = await switchFile(card, INS.deactivateFile);
      const after = await card.find(EF_PL);
      const stayed = after !== undefined && isActive(after);
      const restored = stayed || isOk((await switchFile(card, INS.activateFile)).sw);
      check(restored, "EF_PL to stay active", "a deactivated file, which now needs ADM to be activated");
      checkStatus("DEACTIVATE FILE of EF_PL", response, SW.accessDenied);
      check(stayed, "EF_PL to stay active", "a deactivated file, which was activated again");
    },
  },
  {
    id: "commands.retrieve-data",
    clause: "TS 102 221 11.3.1",
    level: "shall",
    title: "RETRIEVE DATA lists a BER-TLV file's tags, and gets 6A88 for a tag that it lacks",
    needs: [USIM],
    async steps(card) {
      await selectDataObjects(card);
      const list = await card.send(retrieve(Uint8Array.of(TAG_LIST)));
      checkStatus("RETRIEVE DATA of the list of tags", list, SW.ok, SW.moreResponse);
      const isList = list.data[0] === TAG_LIST;
      const isWhole =
        isList && (list.sw === SW.moreResponse || tlvHeader(list.data)?.end === list.data.length);
      check(
        isWhole,
        "one object with tag 5C",
        `${list.data.length} bytes from ${hex(copy(list.data, 0, 2))}`,
      );
      checkStatus("RETRIEVE DATA of an unused tag", await card.send(retrieve(UNUSED_TAG)), SW.dataNotFound);
    },
  },
  {
    id: "commands.set-data",
    clause: "TS 102 221 11.3.2",
    level: "shall",
    title: "Without ADM, SET DATA on the operator's BER-TLV file gets 6982",
    needs: [USIM],
    async steps(card) {
      await selectDataObjects(card);
      // A bare tag deletes its object. The file has none with this tag, so a card that allows it loses nothing.
      const { sw } = await card.send(retrieve(UNUSED_TAG));
      if (sw !== SW.dataNotFound)
        skip(`the card does not say that the tag is unused (${describeStatus(sw)})`);
      const deletion = commandOf(INS.setData, 0, FIRST_BLOCK, UNUSED_TAG);
      checkStatus("SET DATA", await card.send(deletion), SW.accessDenied);
    },
  },
];
