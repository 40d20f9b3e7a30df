// The secure channel's framing, TS 102 221 8.9, 11.1.20 and 11.1.21. Nothing is written through a channel.
import { announcesSecureChannel } from "../../apdu/atr.js";
import { INS, LE_ALL, makeCommand } from "../../apdu/command.js";
import { openChannel, readBinary } from "../../apdu/file-commands.js";
import { EF_ICCID } from "../../apdu/catalogue/card-identity.js";
import type { Response } from "../../apdu/response.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { decodeTlvs, encodeTlv, needTlv } from "../../apdu/tlv.js";
import { EMPTY, hex, xor } from "../../core/bytes.js";
import { check, checkEqual, needOf, skip } from "../case.js";
import { IMPI, KEYS, LOCAL_KEYS, READER } from "./needs.js";
import { CONTAINER_BYTES, SELECT_ICCID, TestedConnection, manage } from "./secure-terminal.js";
import { type CardCase, type TestedCard, checkRefused, checkStatus } from "./tested-card.js";

const ANNOUNCED = needOf<TestedCard>(
  "secure channel",
  ({ access: { link } }) => link.atr && announcesSecureChannel(link.atr),
  "the ATR does not announce a secure channel",
);
const OFFERED = { level: "shall", needs: [READER, ANNOUNCED] } as const;

function askEndpoints(card: TestedCard, p1 = 0x00, p2 = 0xa0): Promise<Response> {
  return card.send(makeCommand(INS.manageSecureChannel, p1, p2, EMPTY, LE_ALL));
}

/** A case with a Connection SA. The card is reset after it, or a channel that it left up would refuse all the rest. */
function withConnection(
  name: string,
  clause: string,
  title: string,
  steps: (connection: TestedConnection, card: TestedCard) => Promise<void>,
  aidOf?: (card: TestedCard) => Uint8Array,
): CardCase {
  return {
    id: `secured-apdu.${name}`,
    clause: `TS 102 221 ${clause}`,
    level: "shall",
    title,
    needs: [...OFFERED.needs, LOCAL_KEYS, IMPI, KEYS],
    async steps(card) {
      try {
        await steps(await TestedConnection.establish(card, aidOf?.(card)), card);
      } finally {
        await card.reset();
      }
    },
  };
}

export const SECURE_CHANNEL_CASES: readonly CardCase[] = [
  {
    id: "secure-channel.atr",
    clause: "TS 102 221 8.9",
    level: "shall",
    title: "A card that has secure channel endpoints says so in its ATR",
    needs: [READER],
    async steps(card) {
      const { data, sw } = await askEndpoints(card);
      if (data.length === 0) skip(`the card lists no endpoints (${describeStatus(sw)})`);
      const { atr = EMPTY } = card.access.link;
      check(announcesSecureChannel(atr), "bits 8 and 4 in the first TB after T=15", hex(atr));
    },
  },
  {
    ...OFFERED,
    id: "secure-channel.endpoints",
    clause: "TS 102 221 11.1.20.2",
    title: "The endpoints come at once as a first block of response data, after the ICCID",
    async steps(card) {
      const response = await askEndpoints(card);
      checkStatus("Retrieve UICC Endpoints", response, SW.ok, SW.moreResponse);
      if (response.sw === SW.moreResponse) return "the list is longer than one block, and is not read";
      const objects = decodeTlvs(needTlv("the response", decodeTlvs(response.data), 0x73));
      checkEqual("UICC_ID", needTlv("the response", objects, 0x81), await card.content(EF_ICCID));
      for (const { value } of objects.filter(({ tag }) => tag === 0x82))
        check(
          value.length >= 7 && [1, 2].includes(value[0]),
          "an endpoint of type 01 or 02, with 7 bytes or more",
          hex(value),
        );
      return undefined;
    },
  },
  {
    ...OFFERED,
    id: "secure-channel.rfu",
    clause: "TS 102 221 11.1.20.1",
    title: "The RFU bits of P1 and P2 are ignored",
    async steps(card) {
      const [plain, marked] = [await askEndpoints(card), await askEndpoints(card, 0xf0, 0xbf)];
      checkStatus("P1 F0 and P2 BF", marked, isOk(plain.sw) ? SW.ok : plain.sw);
      checkEqual("the endpoints", marked.data, plain.data);
    },
  },
  {
    ...OFFERED,
    id: "secure-channel.unknown-sa",
    clause: "TS 102 221 11.1.20.6",
    title: "Terminating an SA that does not exist succeeds",
    async steps(card) {
      for (const [tag, name] of [
        [0x88, "Master"],
        [0x8b, "Connection"],
      ] as const)
        checkStatus(
          `terminating an unknown ${name} SA`,
          await manage(card, 0, 0x04, encodeTlv(tag, card.random(32))),
          SW.ok,
        );
    },
  },
  withConnection("start", "11.1.20.5", "Start Secure Channel answers with tag 53 alone", (connection) =>
    connection.start(),
  ),
  withConnection(
    "container-size",
    "11.1.20.5",
    "The container size is mandatory, and a larger block is refused",
    async (connection) => {
      checkRefused("a start with no tag 8E", await connection.tryStart(""));
      await connection.start();
      const block = encodeTlv(0x80, new Uint8Array(CONTAINER_BYTES + 1));
      const { sw } = await connection.transact(0x04, 1, block);
      check(
        sw >> 8 !== 0x92 && !isOk(sw),
        "a block over the container size to be refused",
        describeStatus(sw),
      );
    },
  ),
  withConnection(
    "transact",
    "11.1.21",
    "A command gets 92xx, and its response is fetched in blocks of one TLV",
    async (connection) => {
      await connection.start();
      await connection.checkCarries();
    },
  ),
  withConnection(
    "retransmit",
    "11.1.21",
    "The latest block of a response is sent again on request",
    async (connection) => {
      await connection.start();
      await connection.send(SELECT_ICCID);
      const [first, again] = [await connection.transact(0x00), await connection.transact(0x01)];
      check(first.data.length > 0, "a block of the response", describeStatus(first.sw));
      checkEqual("the retransmitted block", again.data, first.data);
    },
  ),
  withConnection(
    "abort",
    "11.1.21",
    "An abort drops the transaction, and leaves the Connection SA open",
    async (connection) => {
      await connection.start();
      await connection.send(SELECT_ICCID);
      const { sw } = await connection.transact(0x02);
      check(sw >> 8 === 0x92 || isOk(sw), "the abort to succeed", describeStatus(sw));
      checkEqual("the data left after the abort", (await connection.transact(0x00)).data, EMPTY);
      await connection.checkCarries();
    },
  ),
  withConnection(
    "plain",
    "8.9",
    "Plain commands are refused while a platform's channel is up, and only then",
    async (connection, card) => {
      await card.select(EF_ICCID);
      await connection.start();
      checkRefused("a plain READ BINARY", await card.send(readBinary(0, 1)));
      checkStatus("terminating the Connection SA", await connection.terminate(), SW.ok);
      await card.select(EF_ICCID);
    },
  ),
  withConnection(
    "terminate",
    "11.1.20.6",
    "Terminating an SA with a wrong MAC gets 9862",
    async (connection) => {
      const mac = xor(connection.keys.terminationMac, Uint8Array.of(1));
      checkStatus("the termination", await connection.terminate(mac), SW.wrongMac);
    },
  ),
  withConnection(
    "platform-channel",
    "8.9",
    "A platform's channel starts on logical channel 0 only",
    async (connection, card) => {
      const { data, sw } = await card.send(openChannel());
      if (!isOk(sw) || data.length !== 1) skip(`the card opens no logical channel (${describeStatus(sw)})`);
      checkRefused(`a start on logical channel ${data[0]}`, await connection.tryStart(undefined, data[0]));
    },
  ),
  withConnection(
    "application-channel",
    "8.9",
    "An application's channel does not start on logical channel 0",
    async (connection) => checkRefused("a start on logical channel 0", await connection.tryStart()),
    (card) => card.profile.aid,
  ),
];
