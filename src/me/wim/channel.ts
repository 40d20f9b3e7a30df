// The WIM on a logical channel of its own (WAP-260 13.1), so that GBA goes on beside it on the basic one.
import type { CardLink } from "../../apdu/card-link.js";
import { type Command, INS, LE_ALL, makeCommand, onChannel } from "../../apdu/command.js";
import { membersOf, utf8String } from "../../apdu/der.js";
import { exchange } from "../../apdu/exchange.js";
import { SELECT_BY, closeChannel, openChannel, readBinary, updateBinary } from "../../apdu/file-commands.js";
import type { Response } from "../../apdu/response.js";
import { describeStatus, isOk } from "../../apdu/status.js";
import { decodeTlvs, needTlv } from "../../apdu/tlv.js";
import { WIM_AID, WIM_FILES, WIM_MANUFACTURER, WIM_TAG } from "../../apdu/wim/layout.js";
import { padded } from "../../apdu/codecs/codec.js";
import { EMPTY, concat, copy, equal, fromUint, hex, toUint } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { cardRefused } from "../card/access.js";

const CHUNK = 255;

function noWim(problem: string): RefusedError {
  return new RefusedError("no-wim", problem, {
    hint: "Only simstrap's own WIM can make keys. docs/reference/wim.md shows how to make a card with one.",
  });
}

const nameOf = (id: number): string => `the WIM's file ${hex(fromUint(id, 2))}`;

export class WimChannel implements AsyncDisposable {
  private constructor(
    private readonly link: CardLink,
    private readonly number: number,
  ) {}

  /** 11.3.3. Another maker's WIM gets no PIN and no write, because the commands for keys are our own. */
  static async open(link: CardLink): Promise<WimChannel> {
    const { data, sw } = await exchange(link, openChannel());
    if (!isOk(sw) || data.length !== 1)
      throw noWim(`the card opens no logical channel for a WIM (${describeStatus(sw)})`);
    const channel = new WimChannel(link, data[0]);
    try {
      const selected = await exchange(
        link,
        onChannel(makeCommand(INS.select, SELECT_BY.aid, 0, WIM_AID), data[0]),
      );
      if (!isOk(selected.sw)) throw noWim("the card has no WIM");
      const tokenInfo = await channel.read(WIM_FILES.tokenInfo).catch((error: unknown) => {
        if (error instanceof RefusedError) return EMPTY;
        throw error;
      });
      if (!membersOf(tokenInfo).some((field) => equal(field, utf8String(WIM_MANUFACTURER))))
        throw noWim("the card's PKCS#15 application is another maker's");
      return channel;
    } catch (error) {
      await channel[Symbol.asyncDispose]();
      throw error;
    }
  }

  /** In class 8X, as 11.3 has it. */
  send(command: Command): Promise<Response> {
    return exchange(this.link, onChannel({ ...command, cla: 0x80 }, this.number));
  }

  async demand(command: Command, what: string): Promise<Uint8Array> {
    const { data, sw } = await this.send(command);
    if (isOk(sw)) return data;
    throw cardRefused(what, sw);
  }

  /** Resolves to the file's size. */
  async #select(id: number): Promise<number> {
    const command = makeCommand(INS.select, SELECT_BY.id, 0, fromUint(id, 2), LE_ALL);
    const answer = await this.demand(command, `to select ${nameOf(id)}`);
    return toUint(needTlv("the answer to SELECT", decodeTlvs(answer), WIM_TAG.fileSize, 2));
  }

  async read(id: number): Promise<Uint8Array> {
    const size = await this.#select(id);
    const parts: Uint8Array[] = [];
    for (let at = 0; at < size; at += CHUNK)
      parts.push(await this.demand(readBinary(at, Math.min(CHUNK, size - at)), `to read ${nameOf(id)}`));
    return concat(...parts);
  }

  /** With `blankRest`, what follows these bytes becomes FF. */
  async write(id: number, bytes: Uint8Array, { blankRest = false } = {}): Promise<void> {
    const size = await this.#select(id);
    if (bytes.length > size)
      throw new RefusedError("card-refused", `${nameOf(id)} has ${size} bytes, and needs ${bytes.length}`, {
        hint: "`simstrap card resize` makes a software card's file larger.",
      });
    const content = blankRest ? padded(bytes, size) : bytes;
    for (let at = 0; at < content.length; at += CHUNK)
      await this.demand(updateBinary(at, copy(content, at, at + CHUNK)), `to update ${nameOf(id)}`);
  }

  /** A card that has gone has no channel to close, and the error that said so is the one to report. */
  async [Symbol.asyncDispose](): Promise<void> {
    await exchange(this.link, closeChannel(this.number)).catch(() => undefined);
  }
}
