// The suite acts as the terminal of a secure channel. It spells out the bytes of TS 102 221 11.1.20 and 11.1.21,
// so that a fault in simstrap's own terminal cannot hide the same fault in a card.
import { exchangeChained } from "../../apdu/chaining.js";
import { INS, LE_ALL, makeCommand, onChannel } from "../../apdu/command.js";
import type { Response } from "../../apdu/response.js";
import { SW, describeStatus } from "../../apdu/status.js";
import { decodeTlvs, encodeTlv, needTlv } from "../../apdu/tlv.js";
import { EMPTY, concat, copy, equal, fromHex, hex } from "../../core/bytes.js";
import { PLATFORM } from "../../crypto/local-key.js";
import {
  type ConnectionKeys,
  connectionKeys,
  masterSecret,
  openMessage,
  sealMessage,
} from "../../crypto/secure-channel.js";
import { iccidBytes } from "../../gba/identities.js";
import { check, checkEqual, skip } from "../case.js";
import { establish, grant, newKeyCenter } from "./key-center.js";
import { type TestedCard, checkStatus } from "./tested-card.js";

const AES = fromHex("0404");
/** Small enough for a command and its response to need several blocks. */
export const CONTAINER_BYTES = 16;
/** SELECT of EF_ICCID by its path, with no FCP. */
export const SELECT_ICCID = "00a4080c022fe2";
const MAX_BLOCKS = 32;

/** MANAGE SECURE CHANNEL, with `objects` inside tag 73. */
export function manage(
  card: TestedCard,
  channel: number,
  p1: number,
  ...objects: Uint8Array[]
): Promise<Response> {
  const command = makeCommand(INS.manageSecureChannel, p1, 0x80, encodeTlv(0x73, ...objects));
  return exchangeChained(card.access.link, onChannel(command, channel));
}

function fieldsOf(what: string, response: Response): (tag: number, length: number) => Uint8Array {
  checkStatus(what, response, SW.ok);
  const objects = decodeTlvs(needTlv(what, decodeTlvs(response.data), 0x73));
  return (tag, length) => needTlv(what, objects, tag, length);
}

/** A Connection SA under a new Ks_local. */
export class TestedConnection {
  #session = 0;
  #counter = 0;

  private constructor(
    private readonly card: TestedCard,
    readonly id: Uint8Array,
    readonly keys: ConnectionKeys,
  ) {}

  /** The key is the platform's, unless `aid` names an application. */
  static async establish(card: TestedCard, aid?: Uint8Array): Promise<TestedConnection> {
    const users = { terminalAppId: aid ?? PLATFORM, uiccAppId: aid ?? PLATFORM };
    const granted = grant(card, await newKeyCenter(card), users);
    await establish(card, granted);
    const labels = [granted.keyId.terminalId, users.terminalAppId, iccidBytes(card.iccid), users.uiccAppId];
    const master = await manage(
      card,
      0,
      0x01,
      fromHex("870101"),
      ...labels.map((label, i) => encodeTlv(0x83 + i, label)),
    );
    if (master.sw !== SW.ok)
      skip(`the card makes no Master SA under a Ks_local (${describeStatus(master.sw)})`);
    const masterId = fieldsOf("the Master SA", master)(0x88, 16);
    const terminalNonce = card.random(16);
    const request = [encodeTlv(0x89, AES), encodeTlv(0x88, masterId), encodeTlv(0x8a, terminalNonce)];
    const connection = await manage(card, 0, 0x02, ...request);
    if (connection.sw !== SW.ok)
      skip(`the card makes no Connection SA with AES (${describeStatus(connection.sw)})`);
    const field = fieldsOf("the Connection SA", connection);
    const [connectionId, uiccNonce, chosen] = [field(0x8b, 16), field(0x8c, 16), field(0x89, 2)];
    const handshake = { masterId, terminalNonce, offered: AES, connectionId, uiccNonce, chosen };
    const keys = connectionKeys(masterSecret(granted.key, masterId), handshake);
    if (!equal(keys.cardMac, field(0x8f, 16)))
      skip(
        "the card's CSAMAC is not that of simstrap's key expansion, which is not checked against TS 102 484",
      );
    return new TestedConnection(card, connectionId, keys);
  }

  /** Start Secure Channel. `size` is the object 8E, in hex. */
  tryStart(size = `8e01${hex(Uint8Array.of(CONTAINER_BYTES))}`, channel = 0): Promise<Response> {
    const proof = [encodeTlv(0x89, AES), encodeTlv(0x8b, this.id), encodeTlv(0x8d, this.keys.terminalMac)];
    return manage(this.card, channel, 0x03, ...proof, fromHex(size));
  }

  async start(): Promise<void> {
    const response = await this.tryStart();
    checkStatus("Start Secure Channel", response, SW.ok);
    const text = hex(response.data);
    check(
      /^5301[048c]0$/.test(text),
      "5301 and the session number, with nothing around them",
      text || "none",
    );
    this.#session = response.data[2] >> 6;
  }

  terminate(mac = this.keys.terminationMac): Promise<Response> {
    return manage(this.card, 0, 0x04, encodeTlv(0x8b, this.id, mac));
  }

  /** TRANSACT DATA, with the low bits of P1. */
  transact(control: number, blocksLeft = 0, data = EMPTY): Promise<Response> {
    const le = control & 0x06 ? undefined : LE_ALL;
    return this.card.send(
      makeCommand(INS.transactData, (this.#session << 6) | control, blocksLeft, data, le),
    );
  }

  /** The blocks of a secured command. */
  blocksOf(apdu: string): Uint8Array[] {
    const message = { counter: ++this.#counter, payload: encodeTlv(0x82, fromHex(apdu)) };
    const whole = encodeTlv(0x81, sealMessage(this.keys, this.card.random(8), message));
    const count = Math.ceil(whole.length / CONTAINER_BYTES);
    const padded = concat(whole, new Uint8Array(count * CONTAINER_BYTES - whole.length));
    return Array.from({ length: count }, (_, i) =>
      encodeTlv(0x80, copy(padded, i * CONTAINER_BYTES, (i + 1) * CONTAINER_BYTES)),
    );
  }

  /** Sends a secured command, whose response then waits. */
  async send(apdu: string): Promise<void> {
    const blocks = this.blocksOf(apdu);
    for (const [i, block] of blocks.entries()) {
      const left = blocks.length - 1 - i;
      const { data, sw } = await this.transact(0x04, left, block);
      if (left > 0 && sw === SW.ok) continue;
      check(sw >> 8 === 0x92, "a block of TRANSACT DATA to get 92xx", describeStatus(sw));
      checkEqual("the data that answers a block", data, EMPTY);
      // Bit 4 of SW2 adds only that a proactive command is pending.
      if (left === 0) checkStatus("the last block", { sw: sw & ~0x08 }, 0x9201 | (this.#session << 1));
    }
  }

  /** Fetches the response that waits, and gives its APDU. */
  async fetch(): Promise<Uint8Array> {
    let whole = EMPTY;
    for (let count = 0, isPending = true; isPending; count++) {
      check(count < MAX_BLOCKS, "the response to end", `more than ${MAX_BLOCKS} blocks`);
      const { data, sw } = await this.transact(0x00);
      check(
        sw >> 8 === 0x92 || sw === SW.ok,
        "a block of the response to end in 92xx or 9000",
        describeStatus(sw),
      );
      const fits = data[0] === 0x80 && data[1] === data.length - 2 && data[1] <= CONTAINER_BYTES;
      check(fits, `each block to be one object 80 of at most ${CONTAINER_BYTES} bytes`, hex(data) || "none");
      whole = concat(whole, copy(data, 2));
      isPending = (sw & 0x01) === 1;
    }
    const message = openMessage(this.keys, needTlv("the response", decodeTlvs(whole), 0x81));
    if (!message)
      skip("the card does not protect messages as simstrap does, which is not checked against TS 102 484");
    return needTlv("the secured response", decodeTlvs(message.payload), 0x83);
  }

  /** Checks that the channel carries a command, which changes nothing on the card. */
  async checkCarries(): Promise<void> {
    await this.send(SELECT_ICCID);
    checkEqual("the response to a secured SELECT", await this.fetch(), "9000");
  }
}
