// The terminal's end of a secured APDU channel under a Ks_local.
import { exchangeChained } from "../apdu/chaining.js";
import { exchange } from "../apdu/exchange.js";
import { encodeKeyId } from "../apdu/local-key.js";
import type { Response } from "../apdu/response.js";
import * as wire from "../apdu/secure-channel.js";
import { SW, describeStatus, isOk } from "../apdu/status.js";
import { concat, equal } from "../core/bytes.js";
import type { CardLink } from "../apdu/card-link.js";
import { InputError, RefusedError, codeOf } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import { type Random, systemRandom } from "../core/random.js";
import { Mutex } from "../scheduling/mutex.js";
import type { LocalKeyId } from "../crypto/local-key.js";
import {
  type ConnectionKeys,
  MESSAGE_NONCE_BYTES,
  connectionKeys,
  masterSecret,
  masterTerminationMac,
  openMessage,
  sealMessage,
} from "../crypto/secure-channel.js";

export interface SecureChannelKey extends LocalKeyId {
  readonly ksLocal: Uint8Array;
  /** The 10 bytes of EF_ICCID. */
  readonly iccid: Uint8Array;
}

interface Master {
  readonly id: Uint8Array;
  readonly secret: Uint8Array;
}

interface Connection {
  readonly id: Uint8Array;
  readonly keys: ConnectionKeys;
  readonly session: number;
  counter: number;
}

function refusal(step: string, sw: number): RefusedError {
  const answer = `the card refused ${step} (${describeStatus(sw)})`;
  const hint = "Establish a new key with `simstrap local-key establish`.";
  if (sw === SW.associationExpired) {
    return new RefusedError("local-key-used-up", `${answer}: this Ks_local has reached its Counter Limit`, {
      hint,
    });
  }
  if (sw === SW.dataNotFound)
    return new RefusedError("local-key-missing", `${answer}: it does not hold this Ks_local`, { hint });
  return new RefusedError("secure-channel-refused", answer, {
    hint:
      sw === SW.noMemory
        ? "Reset the card to end its open channels. If its record of spent keys is full, bootstrap and establish a new key."
        : "The secure channel is known to work only with simstrap's own cards.",
  });
}

function forged(what: string): RefusedError {
  return new RefusedError("secure-channel-forged", `${what} does not verify under this Ks_local`, {
    hint: "The card holds another key, or something between the terminal and the card changed the message.",
  });
}

/** Runs `step`, and when the card says that its counter is spent, runs it once more after `renew`. */
async function renewing<T>(step: () => Promise<T>, renew: () => Promise<void>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    if (codeOf(error) !== "local-key-used-up") throw error;
    await renew();
    return step();
  }
}

class SecureChannel implements CardLink {
  /** Whole APDUs pass through the channel, whatever protocol lies under it. */
  readonly atr = undefined;
  #master: Master | undefined;
  #connection: Connection | undefined;
  /** The blocks of two messages must not mix. */
  readonly #mutex = new Mutex();

  constructor(
    private readonly link: CardLink,
    private readonly key: SecureChannelKey,
    private readonly random: Random,
  ) {}

  transmit(command: Uint8Array): Promise<Uint8Array> {
    return this.#mutex.run(() =>
      renewing(
        () => this.#transact(command),
        () => this.#endConnection(),
      ),
    );
  }

  reset(): Promise<void> {
    return this.#mutex.run(() => {
      this.#master = this.#connection = undefined;
      return this.link.reset();
    });
  }

  close(): Promise<void> {
    return this.#mutex.run(() => this.#endMaster());
  }

  async connect(): Promise<Connection> {
    return (this.#connection ??= await renewing(
      () => this.#newConnection(),
      () => this.#endMaster(),
    ));
  }

  async #manage(step: string, procedure: number, data: Uint8Array): Promise<wire.SecureChannelData> {
    const response = await exchangeChained(this.link, wire.manageSecureChannel(procedure, data));
    if (!isOk(response.sw)) throw refusal(step, response.sw);
    return wire.decodeSecureChannelData(response.data);
  }

  async #newMaster(): Promise<Master> {
    const { terminalId, terminalAppId, iccid, uiccAppId, ksLocal } = this.key;
    const fields = { keyAgreement: [wire.KEY_FROM_GBA], terminalId, terminalAppId, iccid, uiccAppId };
    // The Key Identifier is our addition: keys that differ only in RANDx could not be told apart without it.
    const request = wire.encodeSecureChannelData(fields, encodeKeyId(this.key));
    const id = (await this.#manage("a Master SA", wire.PROCEDURE.masterSa, request)).field("masterId");
    return { id, secret: masterSecret(ksLocal, id) };
  }

  async #newConnection(): Promise<Connection> {
    const { id: masterId, secret } = (this.#master ??= await this.#newMaster());
    const [algorithms, terminalNonce] = [wire.AES_ALGORITHMS, this.random(wire.SA_ID_BYTES)];
    const request = wire.encodeSecureChannelData({ algorithms, masterId, terminalNonce });
    const { field } = await this.#manage("a Connection SA", wire.PROCEDURE.connectionSa, request);
    const [connectionId, uiccNonce] = [field("connectionId"), field("uiccNonce")];
    const keys = connectionKeys(secret, {
      masterId,
      terminalNonce,
      offered: algorithms,
      connectionId,
      uiccNonce,
      chosen: algorithms,
    });
    if (!equal(keys.cardMac, field("cardMac"))) throw forged("the card's MAC for the Connection SA");
    const start = wire.encodeSecureChannelData({
      algorithms,
      connectionId,
      terminalMac: keys.terminalMac,
      containerSize: [0xff],
    });
    const started = await this.#manage("to start the channel", wire.PROCEDURE.start, start);
    return { id: connectionId, keys, session: started.field("session")[0] >> 6, counter: 0 };
  }

  async #transact(command: Uint8Array): Promise<Uint8Array> {
    const connection = await this.connect();
    const counter = ++connection.counter;
    const payload = wire.encodeSecuredApdu("command", command);
    const container = wire.encodeContainer(
      sealMessage(connection.keys, this.random(MESSAGE_NONCE_BYTES), { counter, payload }),
    );
    if (container.length > LIMITS.chainedDataBytes)
      throw overLimit(InputError, "the secured APDU", sizeText(LIMITS.chainedDataBytes));
    let response: Response | undefined;
    for (const block of wire.transactData(connection.session, container)) {
      response = await exchange(this.link, block);
      if (response.sw !== wire.BLOCK_TAKEN) break;
    }
    if (!response || !isOk(response.sw))
      throw refusal("the secured APDU", response?.sw ?? SW.technicalProblem);
    const message = openMessage(connection.keys, wire.decodeContainer(response.data));
    if (message?.counter !== counter) throw forged("the card's secured response");
    return wire.decodeSecuredApdu("response", message.payload);
  }

  /** A card that refuses has already forgotten the SA. */
  async #terminate(fields: wire.SecureChannelFields): Promise<void> {
    await exchangeChained(
      this.link,
      wire.manageSecureChannel(wire.PROCEDURE.terminate, wire.encodeSecureChannelData(fields)),
    );
  }

  async #endConnection(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    if (connection)
      await this.#terminate({ connectionEnd: concat(connection.id, connection.keys.terminationMac) });
  }

  async #endMaster(): Promise<void> {
    const master = this.#master;
    this.#master = this.#connection = undefined;
    if (master)
      await this.#terminate({ masterEnd: concat(master.id, masterTerminationMac(master.secret, master.id)) });
  }
}

/**
 * A link whose APDUs reach the card encrypted and authenticated. It spends one Master SA of the key, and sets up
 * new SAs as their counters run out. It fails with `local-key-used-up` or `local-key-missing` when a new key is
 * needed. Closing it ends the SAs, and leaves `link` open.
 */
export async function openSecureChannel(
  link: CardLink,
  key: SecureChannelKey,
  random: Random = systemRandom,
): Promise<CardLink> {
  const channel = new SecureChannel(link, key, random);
  try {
    await channel.connect();
  } catch (error) {
    if (error instanceof RefusedError) await channel.close();
    throw error;
  }
  return channel;
}
